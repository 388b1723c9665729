"""A numerical search for equilibria, where algebra cannot find them. It may miss some.

It takes Newton's steps in the logarithms of the densities, from many starts and at every point of
a map at once. Arrays have the axes (species, start, point).
"""

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations._stability import Rates
from mimicry_core.populations.own_models._rounding import deepest

_LADDER = np.linspace(np.log(1e-12), np.log(1e4), 600)  # in units
_SPREAD = 2  # of the logarithms of several species' densities, about each rung of that ladder
_NEAR_UNITS = -3, 2.5  # the mean and spread of those logarithms, at some further starts
_STARTS = 12  # of each kind
_STEPS = 60
_LONGEST_STEP = 1
_NUDGE = 1e-7  # for slopes
_SETTLED = 1e-7  # of each density: how far Newton's method may still want to move a true root
_SINGULAR = 1e-8  # with a smaller determinant the roots form a line, or a density is all but 0
_TILT = _SINGULAR**1.5  # added to the slopes, so that a start on a plateau still moves
_SPOILT = 1e-6  # of a unit: rounding makes no roots above this
_SAME = 1e-5  # roots this close are one; a double root is found no better


def search(rates: Rates, units: Array, present: list[int]) -> list[Array]:
    """States in which just these species are present, and none grows. A missing one is NaN."""

    def states(logs: Array) -> Array:
        whole = np.zeros((len(units), *logs.shape[1:]))
        whole[present] = units[present, None] * np.exp(logs)
        return whole

    def growth(logs: Array) -> Array:
        return rates(states(logs))[present]

    logs = _starts(growth, len(present), units.shape[1])
    for _ in range(_STEPS):
        step, matrix = _newton(growth, logs)
        logs = logs - step.clip(-_LONGEST_STEP, _LONGEST_STEP)
        if not (abs(step) > _SETTLED**2).any():
            break
    is_root = (abs(step).max(axis=0) < _SETTLED) & (abs(np.linalg.det(matrix)) > _SINGULAR)
    at_units = states(np.zeros_like(logs[:, :1]))[:, 0]
    is_root &= ~_is_spoilt(rates, at_units, present, logs)
    found = []
    while is_root.any():
        first = np.take_along_axis(logs, is_root.argmax(axis=0)[None, None], axis=1)
        found.append(states(np.where(is_root.any(axis=0), first, np.nan))[:, 0])
        is_root &= abs(logs - first).max(axis=0) > _SAME
    return found


def _is_spoilt(rates: Rates, units: Array, present: list[int], logs: Array) -> Array:
    """Whether one species, or all, are so rare that rounding spoils g, and makes false roots."""

    def floor(falling: list[int]) -> Array:
        depth = deepest(lambda states: rates(states)[present], units, falling)
        return np.log(np.minimum(depth, _SPOILT))

    singly = np.array([floor([species]) for species in present])[:, None]
    return np.asarray((logs < singly).any(axis=0) | (logs < floor(present)).all(axis=0))


def _starts(growth: Rates, count: int, points: int) -> Array:
    """Of many states, those whose growth is nearest to 0; and for several species, others too."""
    spread = np.random.default_rng(0).normal(0, _SPREAD, (count, len(_LADDER))) * (count > 1)
    sample = np.repeat((_LADDER + spread)[..., None], points, axis=2)
    size = abs(growth(sample)).max(axis=0)
    if count == 1:  # only the bottom of each dip
        size[1:-1][(size[1:-1] >= size[:-2]) | (size[1:-1] > size[2:])] = np.inf
    best = np.take_along_axis(sample, size.argsort(axis=0)[None, :_STARTS], axis=1)
    if count == 1:
        return best
    near_units = np.random.default_rng(0).normal(*_NEAR_UNITS, (count, _STARTS * count, 1))
    evenly_spaced = sample[:, :: len(_LADDER) // _STARTS]
    return np.hstack([best, evenly_spaced, near_units.repeat(points, axis=2)])


def _newton(growth: Rates, logs: Array) -> tuple[Array, Array]:
    """Newton's step, and the slopes behind it, with each row scaled to a largest entry of 1."""
    here, identity = growth(logs), np.eye(len(logs))
    slopes = np.array([growth(logs + _NUDGE * one[:, None, None]) - here for one in identity])
    largest = abs(slopes).max(axis=0)
    matrix = np.moveaxis(slopes / largest, (0, 1), (-1, -2))
    wanted = np.moveaxis(here * _NUDGE / largest, 0, -1)[..., None]
    steadied = matrix + _TILT * identity
    is_regular = (abs(np.linalg.det(steadied)) > 0)[..., None, None]
    step = np.linalg.solve(np.where(is_regular, steadied, identity), wanted)
    return np.moveaxis(step[..., 0], -1, 0), matrix
