"""Which attractor each start reaches.

The starts are followed together in stages, each twice as long as the last. After each stage
those that have arrived are named and dropped.
"""

import warnings
from functools import partial
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from mimicry_core._checks import Array
from mimicry_core.populations import _flow, _stability
from mimicry_core.populations._stability import LINE, Equilibrium, Rates

UNDECIDED = "undecided"
_LOST = "lost"  # undecided too, but with a warning
_TOLERANCE = 1e-9  # of a step: a start this near the edge of a basin may be given either fate
_NEAR = 1e-4  # relative distance at which a start has arrived
_AT_REST = 1e-13  # a start this near an equilibrium differs from it by rounding alone
_NO_SPEED = 1e-9  # an eigenvalue this small beside the largest sets no time scale
_RESTING = 1e-8  # growth this small beside the slowest rate would move nothing within our patience
_STEADY = 1e-6  # a rate that changes less than this in a whole stage has reached its limit
_CLOSED = 1e-6  # of an orbit's size: a spiral comes back less exactly than this
_ON_ORBIT = 1e-3  # of an orbit's size: well above the spacing of the points that stand for it
_GONE = -60.0  # a logarithm of density that counts as extinct
_PATIENCE = 3000  # in units of the slowest time scale
_BATCH = 10_000  # starts that are followed together
_FIRST_STEPS = 10_000  # the solver's allowance for a stage, on top of what earlier stages suggest
_CHAOS = 20_000  # evaluations of g in a stage in which nothing arrives: some hundred oscillations
_LIVELY = 100  # growth rate times stage; with less, the effort went on stiffness and not on swings


def fates(analysis: Any, starts: Array) -> Array:
    """The name of the fate of each column of `starts`."""
    equilibria = analysis.equilibria()
    rates, starts = analysis.flow_from(starts)
    names = np.full(starts.shape[1], UNDECIDED, dtype=object)
    names[~starts.any(axis=0)] = "extinction"
    for point in equilibria:
        names[np.isclose(starts.T, point.state, rtol=_AT_REST, atol=0).all(axis=1)] = point.name
    waiting = names == UNDECIDED
    while waiting.any():
        face = starts[:, waiting.argmax()] > 0  # which species are present
        members = np.flatnonzero(waiting & ((starts.T > 0) == face).all(axis=1))
        waiting[members] = False
        reachable = [e for e in equilibria if e.state.any() and not e.state[~face].any()]
        attractors = [
            e
            for e in reachable
            if (_stability.signs(analysis.eigenvalues(e.state))[face] < 0).all()
        ]
        settle = partial(_settle, rates, equilibria, reachable, attractors)
        for first in range(0, len(members), _BATCH):
            batch = members[first : first + _BATCH]
            names[batch] = settle(starts[:, batch], _FIRST_STEPS)
        # A stiff start may only need more steps. Once that fails, trying the rest would stall.
        for member in members[names[members] == _LOST]:
            (names[member],) = settle(starts[:, [member]], _flow.MOST_STEPS)
            if names[member] == _LOST:
                example = f"{starts[:, member].tolist()} did: {analysis.why_lost()}"
                break
    if (lost := names == _LOST).any():
        warnings.warn(f"{lost.sum()} of the starts stayed undecided, as {example}", stacklevel=3)
    return np.where(lost, UNDECIDED, names).astype(str)


def _settle(
    model_rates: Rates,
    equilibria: list[Equilibrium],
    reachable: list[Equilibrium],
    attractors: list[Equilibrium],
    starts: Array,
    steps: int,
) -> Array:
    """The fates of starts that all have the same species present."""
    evaluations = 0

    def rates(states: Array) -> Array:
        nonlocal evaluations
        evaluations += 1
        return model_rates(states)

    face = starts[:, 0] > 0
    lines = [e.state[face] > 0 for e in reachable if e.name == LINE]
    speeds = [abs(v) for e in equilibria for v in e.eigenvalues if np.isfinite(v)]
    speeds = [speed for speed in speeds if speed > _NO_SPEED * max(speeds)] or [1.0]
    stage, horizon = 16 / float(np.median(speeds)), _PATIENCE / min(speeds)

    names = np.full(starts.shape[1], UNDECIDED, dtype=object)
    waiting, logs = np.arange(len(names)), _flow.logarithm(starts)
    growth, elapsed, effort = _flow.rates_at(rates, logs)[face], 0.0, 0
    while waiting.size and elapsed < horizon:
        evaluations, allowance = 0, steps + 4 * min(effort, 5 * _FIRST_STEPS)
        logs = _flow.follow(rates, logs, np.array([stage]), _TOLERANCE, allowance)[0]
        lost, effort = np.isnan(logs).any(axis=0), evaluations
        names[waiting[lost]] = _LOST
        waiting, logs, before = waiting[~lost], logs[:, ~lost], growth[:, ~lost]
        growth = _flow.rates_at(rates, logs)[face]
        elapsed, stage = elapsed + stage, 2 * stage
        # In the end a start may also rest on a saddle or a marginal point.
        for point in attractors if elapsed < horizon else reachable:
            shrinking = (growth[point.state[face] == 0] <= 0).all(axis=0)
            names[waiting[_near(logs, point, equilibria) & shrinking]] = point.name
        for on_line in lines:
            resting = (abs(growth[on_line]) < _RESTING * min(speeds)).all(axis=0)
            gone = ((logs[face] < _GONE) & (growth < 0))[~on_line].all(axis=0)
            names[waiting[resting & gone]] = LINE
        names[waiting[_collapsed(logs[face], growth, before)]] = "extinction"
        names[waiting[logs.max(axis=0) > _flow.BOUNDLESS]] = "unbounded"
        # Chaos takes three species. It would use up our patience only after minutes.
        is_lively = effort > _CHAOS and abs(growth).max(initial=0) * stage > _LIVELY
        restless = face.sum() > 2 and is_lively and (names[waiting] == UNDECIDED).all()
        if restless or elapsed * min(speeds) > 100:
            _name_cycles(rates, logs, growth, stage / 2 if restless else stage, names, waiting)
        still = names[waiting] == UNDECIDED
        if restless and still.all():
            break
        waiting, logs, growth = waiting[still], logs[:, still], growth[:, still]
    return names


def _near(logs: Array, point: Equilibrium, equilibria: list[Equilibrium]) -> Array:
    """Which starts are close to `point`, and much closer than any other equilibrium is."""
    # An absent species is measured against the least density that it has at any equilibrium.
    states = np.array([e.state for e in equilibria])
    least = states.min(axis=0, where=states > 0, initial=np.inf)
    scale = np.where(point.state > 0, point.state, least)
    others = [abs((e.state - point.state) / scale).max() for e in equilibria if e is not point]
    densities = np.exp(np.minimum(logs, _flow.BOUNDLESS)).T
    reach = min(_NEAR, min(others, default=1) / 10)
    return abs((densities - point.state) / scale).max(axis=1) < reach


def _collapsed(logs: Array, growth: Array, before: Array) -> Array:
    """Which starts are tiny and shrinking steadily, with no rare species gaining on the rest."""
    commonest = np.take_along_axis(growth, logs.argmax(axis=0)[None], axis=0)[0]
    steady = (abs(growth - before) <= _STEADY * abs(growth)).all(axis=0)
    leading = growth.max(axis=0) <= commonest * (1 - _STEADY)
    return (logs.max(axis=0) < _GONE) & (commonest < 0) & steady & leading


def _name_cycles(
    rates: Rates, logs: Array, growth: Array, window: float, names: Array, waiting: Array
) -> None:
    """See if the liveliest start is on a closed orbit, and name all that are on the same one."""
    while (still := names[waiting] == UNDECIDED).any():
        face = np.isfinite(logs[:, 0])
        probe = int(np.argmax(abs(growth).max(axis=0) * still - ~still))
        orbit = _closed_orbit(rates, logs[:, [probe]], growth[:, probe], window)
        if orbit is None:
            return
        distance = KDTree(orbit).query(logs[face].T)[0]
        names[waiting[still & (distance < _ON_ORBIT * np.ptp(orbit, axis=0).max())]] = "cycle"


def _closed_orbit(rates: Rates, start: Array, heading: Array, window: float) -> Array | None:
    """Points along the orbit from `start`, if it comes back to `start` within `window`."""
    face, samples = np.isfinite(start[:, 0]), 8001
    times = np.linspace(0, window, samples)
    path = _flow.follow(rates, start, times)[:, face, 0]
    if np.isnan(path).any() or np.ptp(path, axis=0).max() < 10 * _NEAR:
        return None
    # Returns through the plane that the orbit crosses squarely at its start.
    ahead = (path - path[0]) @ heading
    turns = np.flatnonzero((ahead[:-1] < 0) & (ahead[1:] >= 0))
    if len(turns) > 16:  # too few samples to each turn
        return _closed_orbit(rates, start, heading, times[turns[7] + 1])
    curve = CubicSpline(times, path)
    for turn in turns:
        piece = slice(max(turn - 3, 0), turn + 5)
        returns = CubicSpline(times[piece], ahead[piece]).roots(extrapolate=False)
        for period in returns[returns >= times[turn]][:1]:
            orbit = curve(np.linspace(0, period, 4 * samples))
            size = np.ptp(orbit, axis=0).max()
            if size > 10 * _NEAR and abs(orbit[-1] - orbit[0]).max() < _CLOSED * size:
                return orbit
    return None
