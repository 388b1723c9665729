"""The densities at which to look at a reader's model, so that its units do not matter.

States here have a column for each point of a map, or a single column.
"""

import numpy as np
from scipy.ndimage import convolve1d

from mimicry_core._checks import Array
from mimicry_core.populations.analysis._stability import Rates

_LADDER = np.logspace(-36, 24, 121)[:, None]
_LEAST = 1e-24  # the least unit: the rungs below this only show where constants cancel
_FAINT = 1e-140  # far below the ladder
_SPARSE = 1e-60  # so low that only the ratios of densities matter
_INSIDE = 0.77  # of a unit: not a round density, at which the terms of g might cancel
_BESIDE_NOISE = 10  # rungs: five powers of ten, within which a bend is the work of rounding too
_SHARP, _STRAIGHT = 0.2, 1e-3  # a bend counts if it is this sharp beside the sharpest, and at all
_DEPTHS = _INSIDE * 10.0 ** -np.r_[3:25, 36:121:12]  # not round, or a kink in g might lie on one
_STRETCHES = 1 + 1e-3 * np.arange(6)
_ROUGH = 1e-8  # fourth differences over those stretches are far less than this, but for rounding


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
    factors = np.ones((len(states), len(_LADDER), len(_STRETCHES), 1))
    factors[climbing] = np.outer(_LADDER, _STRETCHES)[..., None]
    stretched = rates(factors * states[:, None, None])
    growth = stretched[:, :, 0]
    # A constant or a power has a steady relative change from rung to rung.
    with np.errstate(all="ignore"):
        change = abs(np.diff(growth, axis=1)) / (abs(growth[:, 1:]) + abs(growth[:, :-1]))
    bend = np.nan_to_num(abs(np.diff(change, axis=1)))
    bend[_is_near_noise(stretched)[:, 1:-1]] = 0
    counts = bend > np.maximum(_SHARP * bend.max(axis=(0, 1)), _STRAIGHT)
    return np.where(counts & (_LADDER[1:-1] >= _LEAST), _LADDER[1:-1], _FAINT).max(axis=1)


@np.errstate(all="ignore")
def _is_near_noise(stretched: Array) -> Array:
    """Where terms cancel, as in 1 - exp(-x), g grows rough and then bends as its digits run out."""
    second, fourth = (abs(np.diff(stretched, order, axis=2)).max(axis=2) for order in (2, 4))
    is_rough = (fourth >= second) & (fourth > _ROUGH * abs(stretched[:, :, 0]))
    nearby = convolve1d(is_rough * 1, np.ones(2 * _BESIDE_NOISE + 1), axis=1, mode="constant")
    return np.asarray(nearby > 1)  # one rough rung alone may be a jump in g


def deepest(rates: Rates, states: Array, falling: list[int]) -> Array:
    """The least factor by which these species can be cut before rounding spoils g.

    It is 1e-120 or so for most models, but near 1e-7 for a term such as (1 - exp(-x)) / x.
    """
    factors = np.ones((len(states), len(_DEPTHS), len(_STRETCHES), 1))
    factors[falling] = np.outer(_DEPTHS, _STRETCHES)[..., None]
    growth = rates(factors * states[:, None, None])
    with np.errstate(all="ignore"):
        size = np.maximum(abs(growth[:, :, 0]), abs(rates(states))[:, None])
        is_smooth = (abs(np.diff(growth, 4, axis=2)).max(axis=2) <= _ROUGH * size).all(axis=0)
    is_spoilt = ~is_smooth[1:-1] & ~is_smooth[2:]  # one rough rung alone may be a jump in g
    return _DEPTHS[np.where(is_spoilt.any(axis=0), is_spoilt.argmax(axis=0), -1)]
