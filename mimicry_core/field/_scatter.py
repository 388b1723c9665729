"""How a trait scatters about its fitted cline, and what that does to the intervals."""

import numpy as np
from scipy.special import fdtrc, fdtri

from mimicry_core._checks import Array
from mimicry_core.field._likelihood import Likelihood, curve

_EXACT = 1e-10  # a trait's least variance, on its scale of 0 to 1, as if it had been rounded
_ENOUGH_ROWS, _ENOUGH_SITES = 12, 3  # in mid-zone, from which to judge how a trait scatters there
_MISSED = 0.01  # the level at which the curve is taken to miss the sites' means
_UNEVEN = 0.05  # the level at which the variance is taken to change along the cline


class Scatter:
    """The misses of rows that are each the mean of `n` animals, from the site of index `site`."""

    def __init__(self, likelihood: Likelihood, means: Array, n: Array, site: Array) -> None:
        self.unknowns = likelihood.unknowns
        fitted, slopes = curve(likelihood.best, likelihood.x[site])
        self.site, self.n, self.misses = site, n, np.sqrt(n) * (means - fitted)
        self.spare = len(n) - self.unknowns
        self.variance = max(self.misses @ self.misses / self.spare, _EXACT)
        self.rise = self.variance * fdtri(1, self.spare, 0.95)  # F, as the variance is estimated
        design = np.sqrt(n) * slopes[: self.unknowns]
        self.pulls = np.linalg.pinv(design)  # of each row on each coordinate
        self.freedom = (1 - np.vecdot(self.pulls, design.T)).clip(0.01)  # less each row's leverage
        self.squares = self.misses**2 / self.freedom  # each an estimate of its own variance
        self.in_mid_zone = site[abs(slopes[3] - 0.5) < 0.45]  # each such row's site: 5 to 95% risen
        self.is_uneven = self._chance_of_even(slopes[3]) < _UNEVEN

    def rise_for(self, gradient: Array) -> float:
        """The rise that bounds a quantity, given its gradient by the four coordinates.

        If the scatter is uneven, each row's variance counts as far as the row sways the quantity.
        That is the sandwich estimate HC2, with Satterthwaite's degrees of freedom. It may only
        widen an interval, since a few skewed scores often show far less scatter than they have.
        """
        sway = (self.pulls @ gradient[: self.unknowns]) ** 2
        if not self.is_uneven or sway.sum() < 1e-100:
            return self.rise
        shares = sway / sway.sum()
        spare = np.clip(1 / (shares**2 / self.freedom).sum(), 1, self.spare)
        return float(max(shares @ self.squares * fdtri(1, spare, 0.95), self.rise))

    def doubt(self) -> str:
        """A caution if the curve misses the data, or their scatter cannot be judged."""
        ratio, among, within = self._misfit()
        if fdtrc(among, within, ratio) < _MISSED:
            return (
                f"The curve misses the sites' means: F({among}, {within}) = {ratio:.3g}. "
                "The shape may be wrong, or the intervals too narrow."
            )
        if len(self.in_mid_zone) < _ENOUGH_ROWS:
            return (
                "Too few rows lie in mid-zone to show the scatter there. If it is greater "
                "than elsewhere, as for ancestry scores, the intervals are too narrow."
            )
        if self.is_uneven and len(set(self.in_mid_zone)) < _ENOUGH_SITES:
            return (
                "The scatter changes along the cline, and too few sites lie in mid-zone to allow "
                "for it well. The intervals may be too narrow."
            )
        return ""

    def _misfit(self) -> tuple[float, int, int]:
        """F for the sites' means against the scatter within sites, and its degrees of freedom."""
        sites = self.site.max() + 1
        # Where few sites have a second row, some neighbours stand for one site.
        group = self.site // (1 if len(self.n) >= 1.5 * sites else max(2, round(sites**0.5 / 2)))
        sums = np.bincount(group, np.sqrt(self.n) * self.misses)
        between = (sums**2 / np.bincount(group, self.n)).sum()
        among, within = len(sums) - self.unknowns, len(self.n) - len(sums)
        own = max((self.misses @ self.misses - between) / within, _EXACT)
        return between / among / own if among > 0 else 0, max(among, 1), within

    def _chance_of_even(self, risen: Array) -> float:
        """Breusch and Pagan's test of a variance that peaks in mid-zone, or differs by side."""
        terms = np.column_stack([risen**0, risen, risen * (1 - risen)])
        explained = terms @ np.linalg.lstsq(terms, self.squares)[0]
        left, spare = np.var(self.squares - explained), max(len(risen) - 3, 1)
        return float(fdtrc(2, spare, np.var(explained) / 2 * spare / (left + _EXACT**2)))
