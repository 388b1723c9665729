"""A transect pooled by site and scaled for fitting, and the tests that are made on a fit."""

import math

import numpy as np
from scipy.special import betaln, chdtrc, chdtri, fdtrc, fdtri

from mimicry_core._checks import Array, pair
from mimicry_core.field._errors import EDGE, Counts, Dominant, Normal
from mimicry_core.field._likelihood import Likelihood, curve
from mimicry_core.field._scatter import Scatter
from mimicry_core.field._transect import Transect

_SCATTERED = 0.01  # the level at which sites are taken to scatter more than sampling explains
_FEWEST_SPARE = 4  # degrees of freedom. Sampling sets a floor to the scatter, so fewer overdo it.


class Survey:
    """At each site `x`, from 0 to 1, the sum `k` of `n` observations that each run from 0 to 1."""

    def __init__(self, transect: Transect, dominant: bool, binomial: bool) -> None:
        if not isinstance(transect, Transect):
            raise TypeError(f"transect must be a Transect, not {type(transect).__name__}")
        for name, flag in [("dominant", dominant), ("binomial", binomial)]:
            if not isinstance(flag, bool | np.bool_):
                raise TypeError(f"{name} must be True or False, not {flag!r}")
        if len(set(transect.group or ())) > 1:
            raise ValueError("transect has several groups: fit each of transect.groups().values()")
        self.transect, self.dominant = transect, dominant
        self.is_trait = transect.trait is not None
        if self.is_trait and (dominant or binomial):
            name = "dominant" if dominant else "binomial"
            raise ValueError(f"{name} is for counts, and not for a trait")
        self.lowest, self.unit = _range_of(transect.trait) if self.is_trait else (0.0, 1.0)
        self.errors = Normal() if self.is_trait else Dominant() if dominant else Counts()
        n = np.ones(len(transect.distance)) if transect.total is None else transect.total
        k = n * (transect.trait - self.lowest) / self.unit if self.is_trait else transect.count
        self.rows = k[n > 0], n[n > 0]
        places, self.site = np.unique(transect.distance[n > 0], return_inverse=True)
        self.k, self.n = (np.bincount(self.site, values) for values in self.rows)
        self.origin, self.span = _range_of(places)
        self.x = self.scaled(places)
        self.has_totals_of_2 = bool((n[n > 0] == 2).all())
        self.may_drift = not (self.is_trait or binomial) and _can_show_drift(self.k, self.n)
        self.kept = transect
        if not self.is_trait:
            self.kept = Transect(distance=places, count=self.k, total=self.n, line=transect.line)

    def scaled(self, distance: Array) -> Array:
        """Distances on the scale of 0 to 1."""
        return (distance - self.origin) / self.span

    def place(self, x: float) -> float:
        """A scaled distance, in the transect's own units."""
        return float(self.origin + self.span * x)

    def in_units(self, p: Array) -> Array:
        """Scaled values of the curve, in the trait's own units."""
        return self.lowest + self.unit * p

    def fitted(self, ends: tuple[float, float] | None, may_drift: bool) -> Likelihood:
        """The likelihood and its maximum, with these ends, or with free ones."""
        unknowns = 4 if ends is None else 2
        if len(self.x) <= unknowns:
            raise ValueError(
                f"too few sites: {len(self.x)}, and the fit needs at least {unknowns + 1}"
            )
        if ends is not None:
            limits = () if self.is_trait else (0, 1)
            low, high = sorted(
                (end - self.lowest) / self.unit for end in pair("ends", ends, *limits)
            )
            if low == high:
                raise ValueError(f"ends must be two different values, not {ends!r}")
            rising = self.x @ (self.k - self.n * self.k.sum() / self.n.sum()) >= 0
            ends = (low, high) if rising else (high, low)
        return Likelihood(self.x, self.k, self.n, self.errors, ends, may_drift)

    def rise(self, likelihood: Likelihood) -> float:
        """The rise of the deviance at the end of a 95% interval."""
        if self.is_trait:
            return self._misses(likelihood).rows.rise
        if not likelihood.may_drift:
            return float(chdtri(1, 0.05))
        # The drift is estimated, so F takes the place of chi-square. It does so even if the
        # estimate is 0, for it is the surveys which hide their drift that would miss the truth.
        return float(fdtri(1, max(self._spare(likelihood) - 1, _FEWEST_SPARE), 0.95))

    def stretches(self, likelihood: Likelihood, gradients: Array) -> Array:
        """By how much to widen the interval of each quantity, from a row of its gradient."""
        if not self.is_trait:
            return np.ones(len(gradients))
        return np.array(list(map(self._misses(likelihood).stretch_for, gradients)))

    def flat_deviance(self) -> float:
        """The deviance of the best constant."""
        p = self.errors.unseen(np.clip(self.k.sum() / self.n.sum(), EDGE, 1 - EDGE))
        lost, _ = self.errors.loss(p, self.k, self.n)
        return float((lost - self.errors.least_loss(self.k, self.n)).sum())

    def scatter(self, likelihood: Likelihood) -> float:
        """The variance about a binomial fit over its own, or 1 if chance explains the excess."""
        p = self.errors.shares(curve(likelihood.best, self.x)[0])[0].clip(EDGE, 1 - EDGE)
        pearson = float(((self.k - self.n * p) ** 2 / (self.n * p * (1 - p))).sum())
        # In small samples either statistic can be far too large, but seldom both.
        misfit = max(min(likelihood.least, pearson), 0)
        spare = self._spare(likelihood)
        return misfit / spare if chdtrc(spare, misfit) < _SCATTERED else 1.0

    def chance(self, simpler_deviance: float, likelihood: Likelihood, extra: int) -> float:
        """The P value of the gain over a simpler curve, which has `extra` fewer parameters.

        Both are fitted with no drift. If counts scatter too much for that, the test allows for it.
        """
        gain = max(simpler_deviance - likelihood.least, 0)
        if self.is_trait:
            misses = self._misses(likelihood).rows
            return float(fdtrc(extra, misses.spare, gain / extra / misses.variance))
        if (scatter := self.scatter(likelihood)) > 1:
            return float(fdtrc(extra, self._spare(likelihood), gain / extra / scatter))
        return float(chdtrc(extra, gain))

    def log_likelihood(self, likelihood: Likelihood) -> float:
        k, n = self.rows
        if self.is_trait:
            misses = self._misses(likelihood).rows
            mean_square = self.unit**2 * misses.variance * misses.spare / len(n)
            return float(-(np.log(2 * math.pi * mean_square / n) + 1).sum() / 2)
        ways = -np.log1p(n) - betaln(k + 1, n - k + 1)  # the logarithm of n choose k
        return float(ways.sum() - (likelihood.least + likelihood.perfect.sum()) / 2)

    def _misses(self, likelihood: Likelihood) -> Scatter:
        k, n = self.rows
        return Scatter(likelihood, k / n, n, self.site)

    def _spare(self, likelihood: Likelihood) -> int:
        return len(self.x) - likelihood.unknowns


def _can_show_drift(k: Array, n: Array) -> bool:
    """Single trials cannot. Nor can a clean step between pure samples, which any drift fits."""
    if (n <= 1).all():
        return False
    is_step = np.isin(k / n, [0, 1]).all() and np.count_nonzero(np.diff(k / n)) == 1
    return not (is_step and np.median(n) > 2)  # one animal's two alleles may be alike by descent


def _range_of(values: Array) -> tuple[float, float]:
    """The least value and the span, which is taken as 1 if there is none."""
    if len(values) == 0:
        return 0.0, 1.0
    return float(values.min()), float(np.ptp(values)) or 1.0
