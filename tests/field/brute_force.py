"""A slow, literal twin of the profiles: the likelihood of every curve on a fine grid."""

import numpy as np
from scipy import stats
from surveys import sigmoid

from mimicry_core import Transect

RHOS = np.geomspace(0.002, 0.9, 14)


def made_up(seed):
    """A survey of 6 to 14 uneven sites, and its ends if they are known. Many are sharp."""
    rng = np.random.default_rng(seed)
    x = np.sort(rng.choice(101, rng.integers(6, 15), replace=False))
    n = rng.choice([10, 30, 100], len(x))
    ends = (rng.uniform(0, 0.15), rng.uniform(0.85, 1))
    p = sigmoid(x, rng.uniform(*np.quantile(x, [0.3, 0.7])), rng.choice([3, 8, 15, 40]), *ends)
    if seed % 3 == 0:
        p = rng.beta(20 * p, 20 * (1 - p))
    return Transect(distance=x, count=rng.binomial(n, p), total=n), ends if seed % 2 else None


def every_curve(data, ends, binomial):
    """The centres, the widths and the log likelihoods of some 20,000 curves."""
    x, k, n = data.distance, data.count, data.total
    pairs = []
    for width in np.geomspace(0.02, 200, 50):
        beside_sites = np.add.outer(x, width * np.linspace(-1, 1, 21)).ravel()
        pairs += [(centre, width) for centre in [*np.linspace(x[0], x[-1], 201), *beside_sites]]
    centres, widths = np.transpose(pairs)
    risen = sigmoid(x, centres[:, None], widths[:, None])
    left, right = ends or best_ends(risen, k, n)
    p = (left + (right - left) * risen).clip(1e-9, 1 - 1e-9)
    scores = [stats.binom.logpmf(k, n, p)]
    for rho in [] if binomial else RHOS:
        scores.append(stats.betabinom.logpmf(k, n, p * (1 / rho - 1), (1 - p) * (1 / rho - 1)))
    return centres, widths, np.sum(scores, axis=-1).max(axis=0)


def best_ends(risen, k, n):
    """The binomial's, by sharing out the hits and the misses between the two ends."""
    shares, ends = np.array([1 - risen, risen]) + 1e-12, np.full((2, len(risen), 1), 0.5)
    for _ in range(40):
        p = (shares * ends).sum(axis=0)
        hits = (shares * ends * k / p).sum(axis=-1, keepdims=True)
        misses = (shares * (1 - ends) * (n - k) / (1 - p)).sum(axis=-1, keepdims=True)
        ends = (hits / (hits + misses)).clip(1e-9, 1 - 1e-9)
    return ends


def limits(data, ends, binomial, top):
    """The best log likelihood, and the range of centres and of widths that come near `top`."""
    centres, widths, scores = every_curve(data, ends, binomial)
    spare = max(len(data.distance) - (3 if ends else 5), 4)
    rise = stats.chi2.ppf(0.95, 1) if binomial else stats.f.ppf(0.95, 1, spare)
    fits = 2 * (top - scores) < rise
    return scores.max(), *[(each[fits].min(), each[fits].max()) for each in (centres, widths)]
