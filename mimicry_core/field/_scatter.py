"""How a trait scatters about its fitted cline, and what that does to the intervals."""

import math

import numpy as np
from scipy.special import fdtrc, fdtri

from mimicry_core._checks import Array
from mimicry_core.field._likelihood import Likelihood, curve

_EXACT = 1e-10  # a trait's least variance, on its scale of 0 to 1, as if it had been rounded
_LEAST_FREEDOM = 1e-4  # of a mean through which the curve must pass
_FEWEST_SPARE = 1.5  # degrees of freedom for sites: in simulations 1 is too wary, and 2 too bold
_MOST_SITES = 30  # with more, some neighbours stand for one site
_LEVEL = 0.05  # of the two tests that decide whether the sites' means are to be heard too


class Misses:
    """By how much means of `n` animals miss the curve, whose `slopes` there are known."""

    def __init__(self, misses: Array, slopes: Array, n: Array) -> None:
        self.spare = len(n) - len(slopes)
        self.squares = n * misses**2
        self.variance = max(self.squares.sum() / self.spare, _EXACT)
        self.rise = float(self.variance * fdtri(1, self.spare, 0.95))  # if the scatter is even
        design = np.sqrt(n) * slopes
        self.pulls = np.linalg.pinv(design)  # of each mean on each coordinate
        self.freedom = (1 - np.vecdot(self.pulls, design.T)).clip(_LEAST_FREEDOM)  # 1 - leverage
        self.variances = self.squares / self.freedom  # each mean's estimate of its own

    def rise_for(self, gradient: Array, fewest_spare: float) -> float:
        """The rise that bounds a quantity, given its gradient by the four coordinates.

        Each mean's variance counts as far as that mean sways the quantity. That is the sandwich
        estimate HC2, with Satterthwaite's degrees of freedom. It may only widen an interval,
        since a few skewed scores often show far less scatter than they have.
        """
        sway = (self.pulls @ gradient[: self.pulls.shape[1]]) ** 2
        if sway.sum() < 1e-100:
            return self.rise
        shares = sway / sway.sum()
        spare = np.clip(1 / (shares**2 / self.freedom).sum(), fewest_spare, self.spare)
        return max(float(shares @ self.variances * fdtri(1, spare, 0.95)), self.rise)


class Scatter:
    """The misses of rows that are each the mean of `n` animals, from the site of index `site`."""

    def __init__(self, likelihood: Likelihood, means: Array, n: Array, site: Array) -> None:
        fitted, slopes = curve(likelihood.best, likelihood.x[site])
        misses, risen, slopes = means - fitted, slopes[3], slopes[: likelihood.unknowns]
        self.rows = Misses(misses, slopes, n)

        site = site * min(len(likelihood.x), _MOST_SITES) // len(likelihood.x)
        animals = np.bincount(site, n)
        pooled = np.array([np.bincount(site, n * each) for each in (misses, *slopes)]) / animals
        self.sites = Misses(pooled[0], pooled[1:], animals)
        # Whole sites may have drifted from the curve. If the scatter is uneven, they may have done
        # so in mid-zone alone, where the curve bends to meet them and hides it.
        self.may_drift = min(self._chance_of_no_drift(), self._chance_of_even(risen)) < _LEVEL

    def stretch_for(self, gradient: Array) -> float:
        """How many times longer a quantity's interval must be than if the scatter were even."""
        rise = self.rows.rise_for(gradient, 1)
        if self.may_drift:
            rise = max(rise, self.sites.rise_for(gradient, _FEWEST_SPARE))
        return math.sqrt(rise / self.rows.rise)

    def _chance_of_no_drift(self) -> float:
        """An F test of the sites' means against the scatter within sites."""
        spare = max(self.rows.spare - self.sites.spare, 1)
        within = max((self.rows.squares.sum() - self.sites.squares.sum()) / spare, _EXACT)
        return float(fdtrc(self.sites.spare, spare, self.sites.variance / within))

    def _chance_of_even(self, risen: Array) -> float:
        """Breusch and Pagan's test of a variance that peaks in mid-zone, or differs by side."""
        terms = np.column_stack([risen**0, risen, risen * (1 - risen)])
        variances = self.rows.variances
        explained = terms @ np.linalg.lstsq(terms, variances)[0]
        left, spare = np.var(variances - explained), max(len(risen) - 3, 1)
        return float(fdtrc(2, spare, np.var(explained) / 2 * spare / (left + _EXACT**2)))
