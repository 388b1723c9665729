"""A reader's model where some species are absent, and g may have no value.

A term such as 3/C is an inflow, 10/N is a toll, and y/(x + y) depends on the direction from which
the origin is approached. So g is looked at from just inside.
"""

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations.analysis import _flow, _stability
from mimicry_core.populations.analysis._stability import Rates

#: Two small densities, relative to the others. Below them 1 - exp(-x) loses too many digits.
_RARE, _RARER = 1e-7, 1e-9
_TRACE, _FAINTER = 1e-100, 1e-120  # so small that only an inflow leaves N g(N) unchanged
_SEED = 1e-12  # the density that a species with an inflow is given in place of 0
_FASTEST = 1e8  # times the usual rates: a faster decline counts as dying out at once
_SAME = 1e-4  # rates that agree this well are one rate
_LEAST_SHARE = 1e-12  # of a rare species among the rare, so that no ratio becomes 0/0
_ROUGH = 1e-6  # of a step in following shares, whose end decides only a sign
_IMPURITY = 1e-3  # of the other rare species in a nearly pure mixture, so that they can invade
_DIRECTIONS = 12  # of approach, when several species are absent


def inflows(rates: Rates, states: Array) -> Array:
    """Which absent species appear anyway, because N g(N) stays positive as N falls to 0."""
    flows = np.zeros(states.shape, bool)
    for i in np.flatnonzero((states == 0).any(axis=1)):
        flux = []
        for density in (_TRACE, _FAINTER):
            probe = states.copy()
            probe[i] = density
            flux.append(density * rates(probe)[i])
        flows[i] = (states[i] == 0) & (flux[1] > flux[0] / 2) & (flux[0] > 0)
    return flows


def flow_from(rates: Rates, starts: Array) -> tuple[Rates, Array]:
    """Rates that a solver can follow through an extinction in finite time, and their starts."""
    for _ in range(len(starts)):  # one inflow may feed the next
        starts = np.where(inflows(rates, starts), _SEED, starts)
    typical = np.maximum(starts, starts.max(initial=0) / 1000)
    usual = abs(np.array([rates(typical / 2), rates(2 * typical)]))
    usual = usual[np.isfinite(usual) & (usual > 0)]
    fastest = _FASTEST * (np.quantile(usual, 0.75) if usual.size else 1)

    def bounded(states: Array) -> Array:
        return np.maximum(rates(np.maximum(states, _stability.TINY)), -fastest)

    return bounded, starts


def growth_when_rare(rates: Rates, state: Array) -> Array:
    """The growth rates beside `state`, with a column for each direction of approach.

    There is one column if the direction does not matter. A rate may be infinite.
    """
    absent, growth = state == 0, rates(state)
    if absent.sum() < 2 and np.isfinite(growth).all():
        return growth[:, None]
    directions = _directions(absent.sum())
    near, nearer = (rates(_with_rare(state, size * directions)) for size in (_RARE, _RARER))
    with np.errstate(invalid="ignore"):
        diverging = (abs(nearer) > (1 + _SAME) * abs(near)) & (abs(nearer - near) > _SAME)
        limits = np.where(diverging, np.copysign(np.inf, nearer), nearer)
        scale = _SAME * np.nan_to_num(abs(limits), posinf=0).max()
        alike = np.isclose(limits, limits[:, :1], rtol=0, atol=scale).all()
    if np.isnan(limits[absent]).any():
        raise ValueError(f"g is not a number beside the equilibrium {state.tolist()}")
    if not alike:
        return limits
    exact = np.isclose(growth, limits[:, 0], rtol=0, atol=max(scale, _SAME))
    return np.where(exact, growth, limits[:, 0])[:, None]


def final_growth(rates: Rates, state: Array) -> Array:
    """For each direction, the rate at which the rare species' total grows in the end."""
    absent, limits = state == 0, growth_when_rare(rates, state)
    if (limits[absent] < 0).all() or (limits[absent] > 0).all():
        return limits[absent].max(axis=0)

    def among_the_rare(densities: Array) -> Array:
        """Their rates with their total held tiny, so that only their shares matter."""
        shares = np.maximum(densities / densities.max(axis=0), _LEAST_SHARE)
        growth = rates(_with_rare(state, _RARER * shares))[absent]
        return growth - (growth * densities).sum(axis=0) / densities.sum(axis=0)

    finite = abs(limits[absent][np.isfinite(limits[absent])])
    duration = 200 / (np.median(finite[finite > 0]) if finite.any() else 1)
    starts = np.log(_directions(absent.sum()))
    (logs,) = _flow.follow(among_the_rare, starts, np.array([duration]), tolerance=_ROUGH)
    if np.isnan(logs).any():
        raise ValueError(f"g changes too abruptly beside {state.tolist()} to judge its stability")
    shares = np.maximum(np.exp(logs - logs.max(axis=0)), _LEAST_SHARE)
    growth = rates(_with_rare(state, _RARER * shares))[absent]
    return (growth * shares).sum(axis=0) / shares.sum(axis=0)


def verdict(resident: Array, final: Array) -> int:
    """The index into WORDS, from the residents' eigenvalues and the rare species' final growth."""
    worst = int(_stability.verdict(np.append(resident, final.max())))
    best = int(_stability.verdict(np.append(resident, final.min())))
    return _stability.SECTOR_STABLE if best == _stability.STABLE and worst != best else worst


def just_inside(state: Array) -> Array:
    """States beside `state`, in many directions and at two distances, as columns."""
    directions = _directions(int((state == 0).sum()))
    return _with_rare(state, np.hstack([_RARER * directions, _RARER / 10 * directions]))


def _directions(count: int) -> Array:
    """Shares of `count` rare species: first some mixtures, and then each one nearly pure."""
    mixed = np.random.default_rng(0).dirichlet(np.ones(count), _DIRECTIONS).T
    return np.hstack([mixed, np.eye(count) + _IMPURITY])


def _with_rare(state: Array, amounts: Array) -> Array:
    """A state for each column of `amounts`, which are relative to the scarcest species present."""
    states = np.tile(state[:, None], amounts.shape[1])
    states[state == 0] = amounts * (state[state > 0].min() if state.any() else 1)
    return states
