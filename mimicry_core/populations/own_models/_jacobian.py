"""The Jacobian of a reader's z g(z), also at an edge where g itself has no value."""

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations._stability import Rates
from mimicry_core.populations.own_models import _edges, _paths, _rates
from mimicry_core.populations.own_models._approach import Approach
from mimicry_core.populations.own_models._units import units_of

_DEPTHS = np.logspace(-3, -90, 88)  # of a unit: the distances from an edge at which we look
_DIRECTIONS, _LEAST_SHARE = 12, 0.01  # of the random mixtures in which we go there
_SMOOTH = 1e-3  # Jacobians beside an edge that agree this well have one limit
_LONGER, _STEEPER = 100, 1.1  # a slope that eases this much over longer steps may be infinite


@np.errstate(all="ignore")
def jacobian(rates: Rates, state: Array) -> Array:
    """Raises ValueError, with the cause, where there is none."""
    z, absent = state[:, None], np.flatnonzero(state == 0).tolist()
    units = units_of(rates, z.shape)
    (matrix,) = _at(rates, z, np.where(z > 0, z, _DEPTHS[0] * units))
    (by_longer_steps,) = _at(rates, z, np.where(z > 0, z, _LONGER * _DEPTHS[0] * units))
    is_finite = np.isfinite(matrix) & ~(abs(matrix) > _STEEPER * abs(by_longer_steps))
    is_guarded = _paths.has_steady_gain(rates, z) & ~_paths.inflows(rates, z)
    if _edges.jumps(rates, z).any() or is_guarded.any():
        cause = "g jumps when an absent species arrives"
    elif is_finite.all() and _edges.is_continuous(rates, z, absent):
        return matrix
    elif not absent:
        cause = "g is not finite there"
    elif _paths.has_steady_gain(lambda states: -rates(states), z).any():
        cause = "a steady loss stops dead there"
    elif (limit := _limit(rates, z, absent, units)) is None:
        cause = "it is infinite, depends on the direction of approach, or settles too slowly"
    else:
        return limit
    raise ValueError(f"there is no Jacobian at {state.tolist()}: {cause}")


def _limit(rates: Rates, z: Array, absent: list[int], units: Array) -> Array | None:
    """Go towards the edge from many directions, until rounding stops their Jacobians closing in."""
    approach = Approach(rates, z, absent)  # which also looks along the axes
    if not (approach.g_has_limit | approach.has_jacobian).all():
        return None
    shares = np.random.default_rng(0).uniform(_LEAST_SHARE, 1, (len(z), _DIRECTIONS))
    best, least = None, _SMOOTH
    before = np.full((1, len(z), len(z)), np.inf)
    for depth in _DEPTHS[approach.depth < _DEPTHS]:
        inside = np.where(z > 0, z, depth * units * shares)
        matrices = _at(rates, inside, inside)
        middle = np.median(matrices, axis=0)
        usual_rate = np.sqrt(abs(middle * middle.T)).max()  # which is the same in any units
        sizes = np.maximum(abs(middle), usual_rate * units / units.T)
        spread = (np.ptp([*matrices, *before], axis=0) / sizes).max()
        if spread < least:
            best, least = middle, spread
        elif best is not None:
            break
        before = matrices
    return best


def _at(rates: Rates, states: Array, sizes: Array) -> Array:
    """diag(g) + z dg/dz at each state, by steps in proportion to `sizes`."""
    slopes = _rates.slopes(rates, states, list(range(len(states))), sizes)
    z, growth = states.T[..., None], rates(states).T[..., None]
    return np.where(np.eye(len(states)), growth, 0) + z * np.where(z, slopes, 0)
