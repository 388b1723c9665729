"""How samples scatter about a cline. Each site has a sum `k` over `n` animals or alleles.

A site's own frequency may have drifted from the curve, by a beta distribution. Its count is then
beta-binomial. `drift` is rho / (1 - rho), and at 0 the count is binomial.
"""

import numpy as np
from scipy.special import digamma, gammaln, xlogy

from mimicry_core._checks import Array

EDGE = 1e-9  # frequencies stay this far from 0 and 1, where a logarithm would be infinite
_SLIGHT = 1e-3  # below this, a series is more exact than a difference of gamma functions


class Counts:
    """Counts of the thing whose frequency is p."""

    end_bounds = wide_end_bounds = (EDGE, 1 - EDGE)

    def held(self, ends: tuple[float, float]) -> Array:
        """Fixed ends, as the loss can take them."""
        return np.clip(ends, EDGE, 1 - EDGE)

    def shares(self, p: Array) -> tuple[Array, Array, Array | float]:
        """The expected k / n, one minus that, and its derivative by p."""
        return p, 1 - p, 1.0

    def unseen(self, share: Array) -> Array:
        """The p that gives this k / n."""
        return share

    def loss(self, p: Array, k: Array, n: Array) -> tuple[Array, Array]:
        """Minus twice each site's log likelihood, up to a constant, and its derivative by p."""
        hit, miss, by_p = self.shares(p)
        lost = -2 * (k * np.log(hit) + (n - k) * np.log(miss))
        return lost, 2 * by_p * ((n - k) / miss - k / hit)

    def least_loss(self, k: Array, n: Array) -> Array:
        """The loss of a curve through every sample."""
        return -2 * (xlogy(k, k / n) + xlogy(n - k, 1 - k / n))

    def loss_from_drift(self, p: Array, k: Array, n: Array, drift: float) -> tuple[Array, ...]:
        """What drift adds to the loss, and the derivatives of that by p and by the drift."""
        hit, miss, by_p = self.shares(p)
        hits, by_hits = _log_product(drift / hit, k)
        misses, by_misses = _log_product(drift / miss, n - k)
        trials, by_trials = _log_product(np.full(n.shape, drift), n)
        return (
            -2 * (hits + misses - trials),
            2 * by_p * drift * (by_hits / hit**2 - by_misses / miss**2),
            -2 * (by_hits / hit + by_misses / miss - by_trials),
        )


class Dominant(Counts):
    """Counts of animals that show a dominant pattern, whose allele has frequency p."""

    def shares(self, p: Array) -> tuple[Array, Array, Array]:
        return p * (2 - p), (1 - p) ** 2, 2 * (1 - p)  # by Hardy-Weinberg

    def unseen(self, share: Array) -> Array:
        return 1 - np.sqrt(1 - share)


class Normal(Counts):
    """Measurements with one variance, scaled to run from 0 to 1. The loss is a sum of squares."""

    end_bounds = (-10, 11)  # an end that was never reached may lie far beyond the data
    wide_end_bounds = (-1e5, 1e5)

    def held(self, ends: tuple[float, float]) -> Array:
        return np.array(ends)

    def loss(self, p: Array, k: Array, n: Array) -> tuple[Array, Array]:
        return n * (k / n - p) ** 2, 2 * (n * p - k)

    def least_loss(self, k: Array, n: Array) -> Array:
        return np.zeros_like(k)


def _log_product(t: Array, k: Array) -> tuple[Array, Array]:
    """The logarithm of (1 + t)(1 + 2t)...(1 + (k - 1)t), and its derivative by t."""
    plain = k * (k - 1) / 2  # the sums of 1 to k - 1, of their squares and of their cubes
    squares, cubes = plain * (2 * k - 1) / 3, plain**2
    value = t * (plain - t * (squares / 2 - t * cubes / 3))
    slope = plain - t * (squares - t * cubes)

    is_large = (t * (k + 1) > _SLIGHT) & (plain != 0)
    if is_large.any():
        z, k = 1 / t[is_large], (k + np.zeros(t.shape))[is_large]
        value[is_large] = gammaln(z + k) - gammaln(z) - k * np.log(z)
        slope[is_large] = z * (k - z * (digamma(z + k) - digamma(z)))
    return value, slope
