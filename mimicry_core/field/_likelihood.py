"""The likelihood of a sigmoid, its maximum and its profiles.

Distances here run from 0 to 1. A point is (centre, log width, left end, right end, drift). Its
deviance is twice the log likelihood that it loses against a curve through every sample.
"""

import math
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import brentq, minimize
from scipy.special import expit

from mimicry_core._checks import Array
from mimicry_core.field._errors import Counts
from mimicry_core.field._grid import Grid

CENTRE, LOG_WIDTH, DRIFT = 0, 1, 4
ENDS = slice(2, 4)
_PRECISION = 1e-5  # of a limit, as a share of the first step towards it
_FAR = 1e5  # the bound on a coordinate that a profile leaves free: far beyond any limit
_MOST_DRIFT = 1e3  # rho is then 0.999
_MOST_PEAKS, _MOST_STEPS = 6, 3  # of the grid, from which to climb


def curve(point: Array, x: Array) -> tuple[Array, Array]:
    """The sigmoid at `x`, and its derivatives by the first four coordinates of `point`."""
    centre, log_width, left, right, _ = point
    steepness = 4 * math.exp(-log_width)
    z = steepness * (x - centre)
    rise = expit(z)
    by_z = (right - left) * rise * (1 - rise)
    return left + (right - left) * rise, np.array([-steepness * by_z, -z * by_z, 1 - rise, rise])


class Likelihood:
    """Samples at distinct, rising distances `x`. `ends` fixes the two ends of the curve."""

    def __init__(
        self,
        x: Array,
        k: Array,
        n: Array,
        errors: Counts,
        ends: tuple[float, float] | None,
        may_drift: bool,
    ) -> None:
        self.x, self.k, self.n, self.errors, self.may_drift = x, k, n, errors, may_drift
        self.perfect, self.trials = errors.least_loss(k, n), n.sum()
        self.ends = None if ends is None else errors.held(ends)
        self.unknowns = 4 if ends is None else 2  # of the curve

        narrowest = math.log(max(np.diff(x).min(), 1e-6) / 20)  # a step, for all the data can tell
        widths, drifts = (narrowest, math.log(1e3)), (0, _MOST_DRIFT if may_drift else 0)
        # The best fit and the limits are sought within the first bounds. All else has the second.
        self.bounds = np.array([(-2, 3), widths, *[errors.end_bounds] * 2, drifts])
        self.wide = np.array([(-_FAR, _FAR), widths, *[errors.wide_end_bounds] * 2, drifts])
        if self.ends is not None:
            self.bounds[ENDS] = self.wide[ENDS] = self.ends[:, None]
        self.log_widths = np.append(np.linspace(narrowest, math.log(4), 24), math.log(30))
        self.drifts = np.array([0, 0.02, 0.15] if may_drift else [0.0])

        self.visited: list[tuple[Array, float]] = []  # each top that was climbed, and its deviance
        self._climb_every_peak(around=0.5)
        if len(self.grid.x) < len(x):  # sites were pooled, so look again where it matters
            self._climb_every_peak(around=self.best[CENTRE])

    def deviance(self, point: Array) -> tuple[float, Array]:
        """The deviance and its gradient."""
        p, slopes = curve(point, self.x)
        lost, by_p = self.errors.loss(p, self.k, self.n)
        gradient = np.zeros(5)
        if self.may_drift:
            added, more_by_p, by_drift = self.errors.loss_from_drift(
                p, self.k, self.n, point[DRIFT]
            )
            lost, by_p, gradient[DRIFT] = lost + added, by_p + more_by_p, by_drift.sum()
        gradient[:DRIFT] = slopes @ by_p
        return float((lost - self.perfect).sum()), gradient

    def interval(self, axis: int, rise: float, stretch: float = 1) -> Array:
        """The least and the greatest CENTRE or LOG_WIDTH whose profile is within `rise`.

        `stretch` lengthens both arms. An end that is open, or is stretched out of bounds, is
        infinite.
        """
        arms = np.array([self._limit(axis, way, rise) for way in (-1, 1)]) - self.best[axis]
        limits = self.best[axis] + stretch * arms
        return np.where(limits == limits.clip(*self.bounds[axis]), limits, [-np.inf, np.inf])

    def within(self, rise: float) -> list[Array]:
        """The tops that have been climbed so far, and are within `rise` of the best."""
        return [point for point, height in self.visited if height <= self.least + rise]

    def scale(self, point: Array) -> Array:
        """Steps in the five coordinates that each cost about as much."""
        sites = len(self.x)
        variance = sites / self.trials + point[DRIFT]  # of a site's share, over p (1 - p)
        of_curve = np.array([min(math.exp(point[LOG_WIDTH]), 1), 4, 0.5, 0.5]) * variance**0.5
        return np.append(of_curve, 2 * variance) / sites**0.5

    def _climb_every_peak(self, around: float) -> None:
        """Start from the grid's highest peaks, and from its best steps."""
        self.grid = Grid(self.x, self.k, self.n, self.errors, self.ends, around)
        centres = self.grid.centres(self.log_widths)
        points, losses = self.grid.survey(centres, self.log_widths, self.drifts)
        neighbours = sliding_window_view(np.pad(losses, 1, mode="edge"), (3, 3))
        is_peak = losses <= neighbours.min(axis=(2, 3))
        peaks = _best_of(points[is_peak], losses[is_peak], _MOST_PEAKS)
        steps = _best_of(points[:, 0], losses[:, 0], _MOST_STEPS)
        for start in np.unique([*peaks, *steps], axis=0):
            self._climb(start.clip(*self.bounds.T))
        # Of tops that fit equally well, as around a step, prefer the widest.
        self.best, self.least = min(self.visited, key=lambda top: top[1] - 1e-6 * top[0][LOG_WIDTH])

    def _limit(self, axis: int, way: int, rise: float) -> float:
        """Follow the farthest peak that fits, and then any other that still fits where it ends."""
        step = way * (min(math.exp(self.best[LOG_WIDTH]) / 8, 0.1) if axis == CENTRE else 0.3)
        point = max(self.within(rise), key=lambda top: way * top[axis])
        while True:
            point = self._follow(point, axis, step, rise)
            if way * point[axis] >= way * self.bounds[axis, int(way > 0)]:
                return way * math.inf
            other, height = self._best_at(axis, point[axis] + 100 * _PRECISION * step)
            if height > self.least + rise:
                return self._true_centre_limit(point, way) if axis == CENTRE else point[axis]
            point = other

    def _follow(self, point: Array, axis: int, step: float, rise: float) -> Array:
        """The last point within `rise` on this point's peak, as one coordinate is moved on."""

        @cache
        def excess(value: float) -> float:
            """Nearly straight in the held value, and 0 at the limit."""
            nonlocal point
            top, height = self._climb(np.where(np.arange(5) == axis, value, point), hold=axis)
            if height <= self.least + rise + _PRECISION * rise:
                point = top
            return math.sqrt(max(height - self.least, 0) / rise) - 1

        precision = _PRECISION * abs(step)
        while True:
            inside = point[axis]
            outside = float(np.clip(inside + step, *self.bounds[axis]))
            if (outside - inside) * step <= 0:
                return point
            if excess(outside) > 0:
                if excess(inside) < 0:
                    brentq(excess, inside, outside, xtol=precision)  # it leaves `point` there
                return point
            step *= 2

    def _best_at(self, axis: int, value: float) -> tuple[Array, float]:
        """The best point that has this centre or log width, on whichever peak it lies."""
        held = np.array([value])
        if axis == CENTRE:
            centres, log_widths = held, np.linspace(self.log_widths[0], self.log_widths[-1], 80)
        else:
            centres, log_widths = self.grid.centres(held)[:, 0], held
        points, losses = self.grid.survey(centres, log_widths, self.drifts)
        beside = np.pad(losses, 1, mode="edge")
        is_peak = losses <= np.minimum(beside[:-2], beside[2:])
        tops = [self._climb(start, axis) for start in _best_of(points[is_peak], losses[is_peak], 2)]
        return min(tops, key=lambda top: top[1])

    def _true_centre_limit(self, point: Array, way: int) -> float:
        """A limit of the centre, moved on if it was only the edge of our search that set it."""
        if (point[ENDS] != point[ENDS].clip(*self.bounds[ENDS].T)).any():
            return way * math.inf  # the data are on an exponential tail, which fixes no centre
        onward = self.x[way * self.x >= way * point[CENTRE]][::way]  # a true step could go on
        is_step = point[LOG_WIDTH] < self.bounds[LOG_WIDTH, 0] + _PRECISION
        return float(onward[0] if is_step and onward.size else point[CENTRE])

    def _climb(self, start: Array, hold: int | None = None) -> tuple[Array, float]:
        """The nearest maximum of the likelihood, with one coordinate held if asked."""
        low, high = (self.bounds if hold is None else self.wide).T.copy()
        if hold is not None:
            low[hold] = high[hold] = start[hold]
        scale = self.scale(start)

        def point(step: Array) -> Array:
            return np.minimum(np.maximum(start + step * scale, low), high)

        def scaled(step: Array) -> tuple[float, Array]:
            value, slope = self.deviance(point(step))
            return value, slope * scale

        steps = np.column_stack([(low - start) / scale, (high - start) / scale])
        # Gamma functions round more coarsely, and a finer climb would only chase their errors.
        options = {"ftol": 1e-13, "gtol": 1e-4 if self.may_drift else 1e-7}
        found = minimize(scaled, np.zeros(5), jac=True, bounds=steps, options=options)
        self.visited.append((point(found.x), float(found.fun)))
        return self.visited[-1]


def _best_of(points: Array, losses: Array, count: int) -> Array:
    """The points with the least losses. Of those that tie, as on a plateau, the last."""
    _, order = np.unique(losses[::-1].round(6), return_index=True)
    return points[::-1][order[:count]]
