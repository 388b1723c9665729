"""Where each start ends up.

The starts are followed together in stages, each twice as long as the last. After each stage, those
that meet one of these rules are named and dropped:

- `_has_arrived`: it is very near an equilibrium that attracts.
- `_rests_on_line`: it has stopped on a line of equilibria.
- `_has_collapsed`: every species is tiny, and shrinks at a steady rate.
- `_is_unbounded`: a density is beyond any real population's.
- `_cycles.on_cycles`: it is on a closed orbit.

The rest are undecided once our patience is used up, or sooner if they look chaotic. Arrays have
the axes (species, start), and `growth` has only the species that are present.
"""

import warnings
from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations import _cycles, _flow, _stability
from mimicry_core.populations._stability import LINE, Equilibrium, Rates

UNDECIDED = "undecided"
_LOST = "lost"  # the solver failed: undecided too, but with a warning

_AT_REST = 1e-13  # a start this near an equilibrium differs from it by rounding alone
_NEAR = 1e-4  # the relative distance at which a start has arrived
_RESTING = 1e-8  # growth this small beside the slowest rate would move nothing within our patience
_STEADY = 1e-6  # a rate that changes less than this in a whole stage has reached its limit
_GONE = -60.0  # a logarithm of density that counts as extinct

_NO_SPEED = 1e-11  # an eigenvalue this small beside the largest sets no time scale
_FIRST_STAGE = 16  # in units of the median time scale
_BEFORE_CYCLES = 100  # in units of the slowest time scale: cycles are sought from then on
_PATIENCE = 3000  # in the same units

_TOLERANCE = 1e-9  # of a step: a start this near the edge of a basin may be given either fate
_BATCH = 10_000  # starts that are followed together
_FIRST_STEPS = 10_000  # the solver's allowance for a stage, on top of what earlier stages suggest
_MOST_EFFORT = 50_000  # evaluations of g in a stage, beyond which that allowance stops growing
_CHAOS = 20_000  # evaluations of g in a stage in which nothing arrives: some hundred oscillations
_LIVELY = 100  # growth rate times stage; with less, the effort went on stiffness and not on swings


def fates(analysis: Any, starts: Array) -> Array:
    """The name of each start's fate. `analysis` is a `ClosedForm` or a `General`."""
    equilibria = analysis.equilibria()
    rates, starts = analysis.flow_from(starts)
    names = np.full(starts.shape[1], UNDECIDED, dtype=object)
    names[~starts.any(axis=0)] = "extinction"
    for point in equilibria:
        names[np.isclose(starts.T, point.state, rtol=_AT_REST, atol=0).all(axis=1)] = point.name

    waiting, lost_because = names == UNDECIDED, ""
    for present in _stability.communities(len(starts)):
        has_species = np.isin(range(len(starts)), present)
        members = np.flatnonzero(waiting & ((starts.T > 0) == has_species).all(axis=1))
        if members.size:
            community = _Community(analysis, rates, equilibria, has_species)
            names[members] = community.fates(starts[:, members])
            lost_because = community.lost_because or lost_because
    lost = names == _LOST
    if lost.any():
        message = f"{lost.sum()} of the starts stayed undecided, as {lost_because}"
        warnings.warn(message, stacklevel=3)
    return np.where(lost, UNDECIDED, names).astype(str)


class _Community:
    """The ends that are open to starts with just the species that are `present`."""

    def __init__(
        self, analysis: Any, rates: Rates, equilibria: list[Equilibrium], present: Array
    ) -> None:
        self.model_rates, self.equilibria, self.present = rates, equilibria, present
        self.reachable = [e for e in equilibria if e.state.any() and not e.state[~present].any()]
        self.attractors = []
        for point in self.reachable:
            if (_stability.signs(analysis.eigenvalues(point.state))[present] < 0).all():
                self.attractors.append(point)
        speeds = _speeds_of(equilibria)
        self.slowest, self.median_speed = min(speeds), float(np.median(speeds))
        self.analysis, self.lost_because = analysis, ""
        self.calls = 0  # of g, so far

    def rates(self, states: Array) -> Array:
        self.calls += 1
        return self.model_rates(states)

    def fates(self, starts: Array) -> Array:
        batches = np.split(starts, range(_BATCH, starts.shape[1], _BATCH), axis=1)
        names = np.concatenate([self._settle(batch, _FIRST_STEPS) for batch in batches])
        # A stiff start may only need more steps. Once that fails, trying the rest would stall.
        for index in np.flatnonzero(names == _LOST):
            (names[index],) = self._settle(starts[:, [index]], _flow.MOST_STEPS)
            if names[index] == _LOST:
                self.lost_because = f"{starts[:, index].tolist()} did: {self.analysis.why_lost()}"
                break
        return names

    def _settle(self, starts: Array, steps: int) -> Array:
        """Follow the starts in stages. The solver is allowed `steps` for the first."""
        names = np.full(starts.shape[1], UNDECIDED, dtype=object)
        waiting, logs = np.arange(len(names)), _flow.logarithm(starts)
        growth = _flow.rates_at(self.rates, logs)[self.present]
        stage, horizon = _FIRST_STAGE / self.median_speed, _PATIENCE / self.slowest
        elapsed, allowance = 0.0, steps
        while waiting.size and elapsed < horizon:
            calls_before = self.calls
            logs = _flow.follow(self.rates, logs, np.array([stage]), _TOLERANCE, allowance)[0]
            elapsed += stage
            effort = self.calls - calls_before
            allowance = steps + 4 * min(effort, _MOST_EFFORT)  # the next stage is longer

            lost = np.isnan(logs).any(axis=0)
            if lost.any() and elapsed > stage:
                # Once a fast species has settled, a solver that begins there may not see that the
                # equations are stiff. From the very start it does.
                first, until = _flow.logarithm(starts[:, waiting[lost]]), np.array([elapsed])
                logs[:, lost] = _flow.follow(self.rates, first, until, _TOLERANCE, _FIRST_STEPS)[0]
                lost = np.isnan(logs).any(axis=0)
            names[waiting[lost]] = _LOST
            waiting, logs, before = waiting[~lost], logs[:, ~lost], growth[:, ~lost]
            growth = _flow.rates_at(self.rates, logs)[self.present]

            found = self._by_the_rules(logs, growth, before, is_last=elapsed >= horizon)
            still = found == UNDECIDED
            restless = still.all() and self._may_be_chaos(growth, effort, 2 * stage)
            if restless or elapsed * self.slowest > _BEFORE_CYCLES:
                window = stage if restless else 2 * stage
                found[_cycles.on_cycles(self.rates, logs, growth, still, window)] = "cycle"
                still = found == UNDECIDED
            names[waiting] = found
            if restless and still.all():
                break
            waiting, logs, growth = waiting[still], logs[:, still], growth[:, still]
            stage *= 2
        return names

    def _by_the_rules(self, logs: Array, growth: Array, before: Array, is_last: bool) -> Array:
        """The fates that can be told at the end of a stage. `before` is the growth at its start."""
        names = np.full(logs.shape[1], UNDECIDED, dtype=object)
        # After the last stage, a start may also rest on a saddle or a marginal point.
        for point in self.reachable if is_last else self.attractors:
            names[self._has_arrived(point, logs, growth)] = point.name
        for point in self.reachable:
            if point.name == LINE:
                names[self._rests_on_line(point, logs, growth)] = LINE
        names[_has_collapsed(logs[self.present], growth, before)] = "extinction"
        names[_is_unbounded(logs)] = "unbounded"
        return names

    def _has_arrived(self, point: Equilibrium, logs: Array, growth: Array) -> Array:
        """Near `point`, far nearer than any other equilibrium is, and with no invader growing."""
        # An absent species is measured against the least density that it has at any equilibrium.
        states = np.array([other.state for other in self.equilibria])
        least = states.min(axis=0, where=states > 0, initial=np.inf)
        scale = np.where(point.state > 0, point.state, least)

        def distance(densities: Array) -> Array:
            return abs((densities - point.state) / scale).max(axis=-1)

        others = [distance(other.state) for other in self.equilibria if other is not point]
        reach = min(_NEAR, min(others, default=1) / 10)
        is_near = distance(np.exp(np.minimum(logs, _flow.BOUNDLESS)).T) < reach
        invaders = point.state[self.present] == 0
        return is_near & (growth[invaders] <= 0).all(axis=0)

    def _rests_on_line(self, point: Equilibrium, logs: Array, growth: Array) -> Array:
        """The species of the line through `point` have stopped changing, and the rest are gone."""
        on_line = point.state[self.present] > 0
        is_resting = abs(growth) < _RESTING * self.slowest
        is_gone = (logs[self.present] < _GONE) & (growth < 0)
        return np.asarray(is_resting[on_line].all(axis=0) & is_gone[~on_line].all(axis=0))

    def _may_be_chaos(self, growth: Array, effort: int, next_stage: float) -> bool:
        """Chaos takes three species. It would use up our patience only after minutes."""
        is_lively = abs(growth).max(initial=0) * next_stage > _LIVELY
        return bool(self.present.sum() > 2 and effort > _CHAOS and is_lively)


def _speeds_of(equilibria: list[Equilibrium]) -> list[float]:
    """The sizes of the eigenvalues that set the model's time scales."""
    sizes = [abs(value) for point in equilibria for value in point.eigenvalues]
    finite = [size for size in sizes if size < np.inf]
    return [size for size in finite if size > _NO_SPEED * max(finite)] or [1.0]


def _has_collapsed(logs: Array, growth: Array, before: Array) -> Array:
    """Tiny and shrinking steadily, with no rare species gaining on the commonest."""
    of_commonest = _flow.of_commonest(growth, logs)
    is_tiny = logs.max(axis=0) < _GONE
    is_steady = (abs(growth - before) <= _STEADY * abs(growth)).all(axis=0)
    none_gains = growth.max(axis=0) <= of_commonest * (1 - _STEADY)
    return is_tiny & (of_commonest < 0) & is_steady & none_gains


def _is_unbounded(logs: Array) -> Array:
    return logs.max(axis=0) > _flow.BOUNDLESS
