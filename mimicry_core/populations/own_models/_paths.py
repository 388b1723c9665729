"""A reader's rates in a form that a solver can follow, and the reason when it cannot."""

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations._stability import TINY, Rates
from mimicry_core.populations.own_models._rates import ReadersRates
from mimicry_core.populations.own_models._rounding import deepest
from mimicry_core.populations.own_models._units import units_of

_TRACE, _FAINTER = 1e-100, 1e-120  # so small that only an inflow leaves N g(N) unchanged
_SEED = 1e-12  # of its unit: the density that a species with an inflow is given in place of 0
_SPARSE = 1e-3  # of its unit: the least density at which we take a rate to be a usual one
_FASTEST = 1e8  # times the usual rates: a faster decline counts as dying out at once


def inflows(rates: Rates, states: Array) -> Array:
    """Which absent species appear anyway. If g guards against dividing by 0, they do not."""
    return has_steady_gain(rates, states) & ~np.isfinite(rates(states))


def has_steady_gain(rates: Rates, states: Array) -> Array:
    """For which absent species N g(N) stays positive as N falls to 0."""
    flows = np.zeros(states.shape, bool)
    for i in np.flatnonzero((states == 0).any(axis=1)):
        flux = []
        for density in (_TRACE, _FAINTER):
            probe = states.copy()
            probe[i] = density
            flux.append(density * rates(probe)[i])
        at_trace, at_fainter = flux
        flows[i] = (states[i] == 0) & (at_trace > 0) & (at_fainter > at_trace / 2)
    return flows


class Flow:
    """Rates that can be followed through an inflow, a sudden extinction and a long collapse."""

    def __init__(self, rates: ReadersRates, starts: Array) -> None:
        self.rates, self.units = rates, units_of(rates, (len(starts), 1))
        for _ in range(len(starts)):  # one inflow may feed the next
            starts = np.where(inflows(rates, starts), _SEED * self.units, starts)
        typical = np.maximum(starts, _SPARSE * self.units)
        usual = abs(np.array([rates(typical / 2), rates(2 * typical)]))
        usual = usual[np.isfinite(usual) & (usual > 0)]
        self.fastest = _FASTEST * (np.quantile(usual, 0.75) if usual.size else 1)
        self.floor = self.units * deepest(rates, self.units, list(range(len(starts))))
        self.starts, self.last, self.met_nan = starts, starts, False

    def __call__(self, states: Array) -> Array:
        is_absent, states = states == 0, np.maximum(states, TINY)
        # Where rounding would spoil g, all the densities are raised alike, which keeps the shares.
        raised = states / np.minimum((states / self.floor).max(axis=0), 1)
        growth = self.rates(raised)
        if is_absent.any():  # g's own value at an edge comes before its limit there
            at_edge = self.rates(np.where(is_absent, 0, raised))
            growth = np.where(np.isfinite(at_edge), at_edge, growth)
        if states.size and not self.met_nan:
            self.last, self.met_nan = states, bool(np.isnan(growth).any())
        return np.maximum(growth, -self.fastest)

    def why_lost(self) -> str:
        """What stopped the solver, judged at the place where it stopped."""
        at_fault = np.isnan(self.rates(self.last)).any(axis=0).argmax()
        state = self.last[:, [at_fault]]
        place = ", ".join(f"{density:.3g}" for density in state[:, 0])
        if self.met_nan:
            return f"g is not a number at ({place}){self.rates.overflows()}"
        for i in range(len(state)):
            if _TRACE < state[i] < self.units[i] * deepest(self.rates, self.units, [i]):
                return f"rounding spoils g at ({place}). Write np.expm1(x) in place of exp(x) - 1"
        return f"near ({place}), g jumps or the densities swing too often"
