"""A natural density for each species of a reader's model, so that no answer depends on its units.

A species' unit is a density at which g bends. For 1 - N / 500 that is near 500: far below it the
rate is a constant, and far above it the rate is a power of N. To find the highest bend, we
raise the density up a ladder of rungs, and watch how the rates change from one rung to the next.

States have the axes (species, point), with one point or with many points of a map.
"""

import numpy as np
from scipy.ndimage import convolve1d

from mimicry_core._checks import Array
from mimicry_core.populations._stability import Rates
from mimicry_core.populations.own_models._rounding import NOT_ROUND, is_noisy, multiplied

_LADDER = np.logspace(-36, 24, 121)  # two rungs to each power of ten
_LEAST_UNIT = 1e-24  # the rungs below this only show where constants cancel
_FAINT = 1e-140  # far below the ladder: a species that is all but absent
_NO_BEND = 0.0
_SPARSE = 1e-60  # so low that only the ratios of the densities matter
_STRAIGHT = 1e-3  # a slighter bend is none at all
_SHARP = 0.2  # and a bend counts only if it is this sharp beside the sharpest
_BESIDE_NOISE = 10  # rungs: within this many of rounding noise, a bend is the work of rounding too


def units_of(rates: Rates, shape: tuple[int, ...]) -> Array:
    """The unit of each species at each point. It is 1 if nothing sets one."""
    count = shape[0]
    alone, limits_itself = np.empty(shape), np.empty(shape, bool)
    for species in range(count):
        bends = _bends_among(rates, np.full(shape, _FAINT), species)
        alone[species] = bends.max(axis=0)
        limits_itself[species] = bends[species] > _NO_BEND

    # A predator, say, bends no rate until it has prey. So measure it beside the others too. They
    # may have the same need, so we go round twice.
    units = np.maximum(alone, _FAINT)
    dependent = np.flatnonzero(~limits_itself.all(axis=1))
    for species in [*dependent, *dependent]:
        among_others = _bends_among(rates, NOT_ROUND * units, species).max(axis=0)
        lower = _lower_bend(alone[species], among_others)
        units[species] = np.where(limits_itself[species], alone[species], lower)

    has_no_scale = (alone == _NO_BEND).all(axis=0)
    if has_no_scale.any():
        units[:, has_no_scale] = _shared_units(rates, shape)[:, has_no_scale]
    return units


def _bends_among(rates: Rates, others: Array, species: int) -> Array:
    """Where each rate bends, as one species climbs the ladder and the others stay as they are."""
    states = others.copy()
    states[species] = 1
    return _highest_bends(rates, states, [species])


def _lower_bend(first: Array, second: Array) -> Array:
    """The lower of two bends, or the only one, or 1 if there is neither."""
    both = np.array([first, second])
    lower = both.min(axis=0, where=both > _NO_BEND, initial=np.inf)
    return np.where(lower < np.inf, lower, 1)


def _shared_units(rates: Rates, shape: tuple[int, ...]) -> Array:
    """For species that set no scale singly: find their ratios first, and then raise them as one."""

    def raised_to_bend(states: Array, climbing: list[int]) -> Array:
        factor = _highest_bends(rates, states, climbing).max(axis=0)
        raised = states.copy()
        raised[climbing] *= np.where(factor > _NO_BEND, factor, 1)
        return raised

    everyone = list(range(shape[0]))
    units = np.full(shape, _SPARSE)
    for species in everyone[1:]:
        units = raised_to_bend(units, [species])
    return raised_to_bend(units / units[0], everyone)


def _highest_bends(rates: Rates, states: Array, climbing: list[int]) -> Array:
    """Multiply the `climbing` species by each rung, and find the last at which each rate bends."""
    growth = multiplied(rates, states, climbing, _LADDER)  # on the axes (species, rung, point)
    # A constant or a power changes by the same share from each rung to the next. A bend does not.
    with np.errstate(all="ignore"):
        change = abs(np.diff(growth, axis=1)) / (abs(growth[:, 1:]) + abs(growth[:, :-1]))
    bend = np.zeros(growth.shape)
    bend[:, 1:-1] = np.nan_to_num(abs(np.diff(change, axis=1)))

    # Where terms cancel, as in 1 - exp(-x), g grows noisy and then bends as its digits run out.
    is_near_bend = _count_nearby(bend.max(axis=(0, 2)) > _STRAIGHT, axis=0) > 0
    noise = np.zeros(growth.shape, bool)
    noise[:, is_near_bend] = is_noisy(rates, states, climbing, _LADDER[is_near_bend])
    bend[_count_nearby(noise, axis=1) > 1] = 0  # one noisy rung alone may be a jump in g

    rungs = _LADDER[:, None]
    is_sharp = bend > np.maximum(_SHARP * bend.max(axis=(0, 1)), _STRAIGHT)
    return np.where(is_sharp & (rungs >= _LEAST_UNIT), rungs, _NO_BEND).max(axis=1)


def _count_nearby(flags: Array, axis: int) -> Array:
    """At each rung, how many of those around it are flagged."""
    window = np.ones(2 * _BESIDE_NOISE + 1)
    return convolve1d(flags.astype(int), window, axis=axis, mode="constant")
