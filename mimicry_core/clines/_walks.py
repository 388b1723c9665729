"""Compiled, exact simulations of boundaries on a line. Importing this loads Numba.

A compiled loop cannot hear Ctrl-C. So each returns after `_BURST` events, with its state in its
arguments, and is called again.
"""

import math

import numpy as np

from mimicry_core._checks import Array
from mimicry_core._compiled import compiled
from mimicry_core._replicates import Checkpoint

_BURST = 1 << 20


def two_boundaries(
    rates: Array, times: Array, rng: np.random.Generator, checkpoint: Checkpoint
) -> Array:
    """The positions of both boundaries at `times`, from a row of `Steps` for each of GAPS."""
    sums = rates.cumsum(axis=1)
    total = np.maximum(sums[:, 3], 1e-300)  # where every rate underflows, wait for ever
    shares = np.ascontiguousarray(sums[:, :3] / total[:, None])
    waits = 1 / total
    path = np.empty((len(times), 2), np.int64)
    state = (0, 0, 0, rng.standard_exponential() * waits[2])
    while state[0] < len(times):
        checkpoint()
        state = _advance_two(shares, waits, times, path, rng, *state)
    return path


@compiled
def _advance_two(
    shares: Array,
    waits: Array,
    times: Array,
    path: Array,
    rng: np.random.Generator,
    seen: int,
    first: int,
    second: int,
    due: float,
) -> tuple[int, int, int, float]:
    row = min(max(first - second, -2), 2) + 2
    for _ in range(_BURST):
        while times[seen] < due:
            path[seen, 0], path[seen, 1] = first, second
            seen += 1
            if seen == len(times):
                return seen, first, second, due
        # Arithmetic in place of branches: a processor cannot predict a random choice.
        draw = rng.random()
        first_goes_right = int(draw < shares[row, 0])
        first_moves = int(draw < shares[row, 1])
        second_does_not_go_left = int(draw < shares[row, 2])
        first += 2 * first_goes_right - first_moves
        second += 2 * second_does_not_go_left - first_moves - 1
        row = min(max(first - second, -2), 2) + 2
        due += rng.standard_exponential() * waits[row]
    return seen, first, second, due


def one_boundary(
    trough: tuple[float, float, float, float],
    start: int,
    ends: tuple[float, float],
    times: Array,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> tuple[Array, float, int]:
    """Follow a boundary in a trough (a, half_width, d_A, d_B) until the last time, or an end.

    Returns its positions at `times`, and the time and place at which it stopped.
    """
    path = np.zeros(len(times), np.int64)
    state = (0, start, 0.0)
    while state[0] < len(times) and ends[0] < state[1] < ends[1]:
        checkpoint()
        state = _advance_one(trough, ends, times, path, rng, *state)
    return path, state[2], state[1]


@compiled
def _advance_one(
    trough: tuple[float, float, float, float],
    ends: tuple[float, float],
    times: Array,
    path: Array,
    rng: np.random.Generator,
    seen: int,
    x: int,
    now: float,
) -> tuple[int, int, float]:
    a, half_width, death_A, death_B = trough

    def share(parent: int, rival: int) -> float:
        """The chance that `parent` fills the empty site between the two (Eq. 15)."""
        lift = min(abs(rival), half_width) ** 2 - min(abs(parent), half_width) ** 2
        return 1 / (1 + math.exp(min(a * lift, 700.0)))

    for _ in range(_BURST):
        right, left = death_B * share(x, x + 2), death_A * share(x + 1, x - 1)
        now += rng.standard_exponential() / max(right + left, 1e-300)
        while times[seen] < now:
            path[seen] = x
            seen += 1
            if seen == len(times):
                return seen, x, now
        x += 1 if rng.random() * (right + left) < right else -1
        if not ends[0] < x < ends[1]:
            break
    return seen, x, now
