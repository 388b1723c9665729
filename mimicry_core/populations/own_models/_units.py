"""The densities at which to look at a reader's model, so that its units do not matter.

States here have a column for each point of a map, or a single column.
"""

from typing import Any

import numpy as np
from scipy.ndimage import convolve1d

from mimicry_core._checks import Array
from mimicry_core.populations._stability import Rates

_LADDER = np.logspace(-36, 24, 121)[:, None]
_LEAST = 1e-24  # the least unit: the rungs below this only show where constants cancel
_FAINT = 1e-140  # far below the ladder
_SPARSE = 1e-60  # so low that only the ratios of densities matter
_INSIDE = 0.77  # of a unit: not a round density, at which the terms of g might cancel
_BESIDE_NOISE = 10  # rungs: five powers of ten, within which a bend is the work of rounding too
_SHARP, _STRAIGHT = 0.2, 1e-3  # a bend counts if it is this sharp beside the sharpest, and at all
_DEPTHS = _INSIDE * 10.0 ** -np.r_[3:25, 36:121:12]  # not round, or a kink in g might lie on one
_OFFSETS = np.sqrt([0, 2, 7, 13, 23, 37])  # uneven, or rounding errors may fall on a line
_STRETCHES = 1 + 1e-3 * _OFFSETS
_ROUGH = 1e-9  # over those stretches g strays less than this from a cubic, but for rounding


def units_of(rates: Rates, shape: tuple[int, ...]) -> Array:
    """A natural density for each species: the highest at which g bends, as at a capacity."""
    faint, each = np.full(shape, _FAINT), np.eye(shape[0], dtype=bool)
    bends = [_highest_bends(rates, np.where(one[:, None], 1, faint), one) for one in each]
    is_own = np.array(bends)[each] > _FAINT
    alone = np.max(bends, axis=1)
    units = alone.copy()
    # One that does not limit itself is also measured beside the others, which may take two rounds.
    for species in 2 * np.flatnonzero(~is_own.all(axis=1)).tolist():
        others = np.where(each[species, :, None], 1, _INSIDE * units)
        both = np.array([alone[species], _highest_bends(rates, others, each[species]).max(axis=0)])
        lesser = both.min(axis=0, where=both > _FAINT, initial=np.inf)
        units[species] = np.select([is_own[species], lesser < np.inf], [alone[species], lesser], 1)
    has_no_scale = (alone == _FAINT).all(axis=0)
    if has_no_scale.any():
        units[:, has_no_scale] = _shared_units(rates, shape)[:, has_no_scale]
    return units


def _shared_units(rates: Rates, shape: tuple[int, ...]) -> Array:
    """For species that set no scale singly: find their ratios first, and then raise them as one."""

    def raised(states: Array, climbing: Array) -> Array:
        factor = _highest_bends(rates, states, climbing).max(axis=0)
        return states * np.where(climbing[:, None] & (factor > _FAINT), factor, 1)

    units = np.full(shape, _SPARSE)
    for one in np.eye(shape[0], dtype=bool)[1:]:
        units = raised(units, one)
    return raised(units / units[0], np.ones(shape[0], bool))


def _highest_bends(rates: Rates, states: Array, climbing: Array) -> Array:
    """Multiply the `climbing` species by each rung, and find the last at which each rate bends."""
    growth = _stretched(rates, states, climbing, _LADDER, _STRETCHES[:1])[:, :, 0]
    # A constant or a power has a steady relative change from rung to rung.
    with np.errstate(all="ignore"):
        change = abs(np.diff(growth, axis=1)) / (abs(growth[:, 1:]) + abs(growth[:, :-1]))
    bend = np.nan_to_num(abs(np.diff(change, axis=1)))
    # Where terms cancel, as in 1 - exp(-x), g grows rough and then bends as its digits run out.
    is_tried = _nearby(np.pad((bend > _STRAIGHT).any(axis=(0, 2)), 1), axis=0) > 0
    is_rough = np.zeros(growth.shape, bool)
    is_rough[:, is_tried] = _is_noisy(_stretched(rates, states, climbing, _LADDER[is_tried]))
    bend[_nearby(is_rough, axis=1)[:, 1:-1] > 1] = 0  # one rough rung alone may be a jump in g
    counts = bend > np.maximum(_SHARP * bend.max(axis=(0, 1)), _STRAIGHT)
    return np.where(counts & (_LADDER[1:-1] >= _LEAST), _LADDER[1:-1], _FAINT).max(axis=1)


def _nearby(flags: Array, axis: int) -> Array:
    """At each rung, how many of those around it are flagged."""
    return convolve1d(flags * 1, np.ones(2 * _BESIDE_NOISE + 1), axis=axis, mode="constant")


def _stretched(
    rates: Rates, states: Array, which: Any, rungs: Array, stretches: Array = _STRETCHES
) -> Array:
    """g with some species multiplied, on the axes (species, rung, stretch, point)."""
    factors = np.ones((len(states), len(rungs), len(stretches), 1))
    factors[which] = np.outer(rungs, stretches)[..., None]
    return rates(factors * states[:, None, None])


@np.errstate(all="ignore")
def _misfit(stretched: Array, degree: int) -> Array:
    """How far g strays from a polynomial over the stretches."""
    powers = np.vander(_OFFSETS, degree + 1)
    changes = stretched - stretched[:, :, :1]
    return abs(changes - powers @ np.linalg.pinv(powers) @ changes).max(axis=2)


def _is_noisy(stretched: Array) -> Array:
    """A steep g is rough too, but unlike noise it is far closer to a cubic than to a line."""
    misfit = _misfit(stretched, 3)
    return (misfit > _ROUGH * abs(stretched[:, :, 0])) & (misfit > _misfit(stretched, 1) / 10)


def deepest(rates: Rates, states: Array, falling: list[int]) -> Array:
    """The least factor by which these species can be cut before rounding spoils g.

    It is 1e-120 or so for most models, but near 1e-7 for a term such as (1 - exp(-x)) / x.
    """
    growth = _stretched(rates, states, falling, _DEPTHS)
    size = np.maximum(abs(growth[:, :, 0]), abs(rates(states))[:, None])
    is_smooth = (_misfit(growth, 3) <= _ROUGH * size).all(axis=0)
    is_spoilt = ~is_smooth[1:-1] & ~is_smooth[2:]  # one rough rung alone may be a jump in g
    return _DEPTHS[np.where(is_spoilt.any(axis=0), is_spoilt.argmax(axis=0), -1)]
