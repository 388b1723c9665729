"""Telling a closed orbit from a spiral. Densities are logarithms, on the axes (species, start)."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from mimicry_core._checks import Array
from mimicry_core.populations import _flow
from mimicry_core.populations._stability import Rates

_SMALLEST = 1e-3  # a smaller orbit cannot be told from a start that has arrived
_CLOSED = 1e-6  # of an orbit's size: a spiral comes back less exactly than this
_ON_ORBIT = 1e-3  # of an orbit's size: well above the spacing of the points that stand for it
_SAMPLES = 8001  # along a path
_MOST_TURNS = 16  # with more than this among those samples, each turn has too few


def on_cycles(rates: Rates, logs: Array, growth: Array, waiting: Array, window: float) -> Array:
    """Which of the `waiting` starts are on closed orbits, whose periods are within `window`."""
    found = np.zeros_like(waiting)
    while (untried := waiting & ~found).any():
        # Follow the liveliest start. If its orbit closes, any other on that orbit is done too.
        liveliest = np.where(untried, abs(growth).max(axis=0), -1).argmax()
        orbit = _closed_orbit(rates, logs[:, [liveliest]], growth[:, liveliest], window)
        if orbit is None:
            break
        present = np.isfinite(logs[:, 0])
        distance, _ = KDTree(orbit).query(logs[present].T)
        found |= untried & (distance < _ON_ORBIT * _size_of(orbit))
    return found


def _closed_orbit(rates: Rates, start: Array, heading: Array, window: float) -> Array | None:
    """Points along the orbit from `start`, if it comes back to `start` within `window`."""
    times = np.linspace(0, window, _SAMPLES)
    # Begun on a slow path, the solver may not see that it is stiff, and crawl. So try a hundredth.
    trial = times[[1, _SAMPLES // 100]]
    if np.isnan(_flow.follow(rates, start, trial, most_steps=_flow.MOST_STEPS // 100)).any():
        return None
    path = _flow.follow(rates, start, times)[:, np.isfinite(start[:, 0]), 0]
    if np.isnan(path).any() or _size_of(path) < _SMALLEST:
        return None
    # A turn ends as the path comes back through the plane that it crossed squarely at its start.
    ahead = (path - path[0]) @ heading
    turns = np.flatnonzero((ahead[:-1] < 0) & (ahead[1:] >= 0))
    if len(turns) > _MOST_TURNS:
        half_as_many = times[turns[_MOST_TURNS // 2 - 1] + 1]
        return _closed_orbit(rates, start, heading, half_as_many)
    curve = CubicSpline(times, path)
    for turn in turns:
        around = slice(max(turn - 3, 0), turn + 5)
        crossings = CubicSpline(times[around], ahead[around]).roots(extrapolate=False)
        for period in crossings[crossings >= times[turn]][:1]:
            orbit = curve(np.linspace(0, period, 4 * _SAMPLES))
            size, miss = _size_of(orbit), abs(orbit[-1] - orbit[0]).max()
            if size > _SMALLEST and miss < _CLOSED * size:
                return orbit
    return None


def _size_of(path: Array) -> float:
    return float(np.ptp(path, axis=0).max())
