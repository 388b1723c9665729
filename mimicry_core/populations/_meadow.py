"""The inner loop of `FrogsAndButterflies`. Importing this loads Numba.

`animals` has a row for each: two coordinates and a kind. The models come first, and the frogs last.
"""

import math

import numpy as np

from mimicry_core._checks import Array
from mimicry_core._compiled import compiled, compiled_or
from mimicry_core._replicates import Checkpoint

Rules = tuple[float, float, float, float, float, float, float]
# Plots along a side, the area of one, the diffusion coefficient, and self-crowding.
Meadow = tuple[int, float, float, bool]

_MODEL, _MIMIC, _FROG = range(3)
CHANCE = 0.05  # the greatest chance of any event for one animal in one step
_BURST = 1 << 20  # animal-steps between two chances to hear Ctrl-C


def live(
    rules: Rules,
    meadow: Meadow,
    counts: Array,
    times: Array,
    whole: bool,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> list[Array]:
    """At each time, the table of all animals if `whole`, or else the three head counts."""
    kinds = np.repeat([_MODEL, _MIMIC, _FROG], counts)
    animals, now, records = np.column_stack([rng.random((len(kinds), 2)), kinds]), 0.0, []
    for time in times:
        while now < time:
            checkpoint()
            animals, now = _advance(rules, meadow, animals, now, time, rng)
        records.append(animals if whole else np.bincount(animals[:, 2].astype(int), minlength=3))
    return records


def _step_by_arrays(
    rules: Rules, meadow: Meadow, animals: Array, now: float, until: float, rng: np.random.Generator
) -> tuple[Array, float]:
    """One step of `_advance`, with the same random numbers, for all animals at once."""
    lambda1, lambda2, K1, K2, delta, c, mu = rules
    cells, plot_area, movement, self_crowding = meadow
    breeding = np.array([lambda1 * K1, lambda2 * K2])
    crowding = np.array([lambda1 / plot_area, lambda2 / plot_area])
    rows, columns = np.minimum((animals[:, :2] * cells).astype(int).T, cells - 1)
    plots, kinds = rows * cells + columns, animals[:, 2].astype(int)
    groups = 3 * plots + kinds
    heads = np.bincount(groups, minlength=3 * cells**2).reshape(-1, 3)
    attacks = delta / (K2 * plot_area**2) * heads[:, _MIMIC] * heads[:, _FROG]
    fastest = max(mu, (breeding + crowding * heads[:, :_FROG] + attacks[:, None]).max())
    step = min(CHANCE / fastest, until - now)

    prey = slice(kinds.searchsorted(_FROG))
    kind, group, eaten = kinds[prey], groups[prey], attacks[plots[prey]]
    dying = eaten + crowding[kind] * (heads.take(group) - (0 if self_crowding else 1))
    draw = rng.random(len(kind)) / step
    meals = np.bincount(group[draw < c * eaten], minlength=heads.size).reshape(-1, 3)
    copies = np.empty_like(kinds)
    copies[prey] = np.where(draw < dying, 0, 1 + (draw < dying + breeding[kind]))
    _feed_frogs(copies, plots, heads, meals, prey.stop, mu * step, rng)

    after = animals.repeat(copies, axis=0)
    moved = after[:, :2] + math.sqrt(2 * movement * step) * rng.standard_normal((len(after), 2))
    after[:, :2] = moved - np.floor(moved)
    return after, until if step == until - now else now + step


@compiled_or(_step_by_arrays)
def _advance(
    rules: Rules, meadow: Meadow, animals: Array, now: float, until: float, rng: np.random.Generator
) -> tuple[Array, float]:
    lambda1, lambda2, K1, K2, delta, c, mu = rules
    cells, plot_area, movement, self_crowding = meadow
    breeding, crowding = (lambda1 * K1, lambda2 * K2), (lambda1 / plot_area, lambda2 / plot_area)
    attack = delta / (K2 * plot_area**2)
    # Making an array costs more than a small meadow's step, so these are made once, with room.
    count, work = len(animals), 0
    room = 2 * count + min(2 * count, _BURST)
    before, after = np.empty((room, 3)), np.empty((room, 3))
    plots, copies = np.empty(room, np.int64), np.empty(room, np.int64)
    heads, meals = np.empty((cells * cells, 3), np.int64), np.empty((cells * cells, 3), np.int64)
    for i in range(count):
        before[i, 0], before[i, 1], before[i, 2] = animals[i, 0], animals[i, 1], animals[i, 2]
    while now < until and work < _BURST and 2 * count <= room:  # numbers can at most double
        work += count + cells * cells
        for plot in range(len(heads)):
            for kind in range(3):
                heads[plot, kind] = meals[plot, kind] = 0
        prey = 0
        for i in range(count):
            row = min(int(before[i, 0] * cells), cells - 1)  # rounding can put it on the far edge
            column = min(int(before[i, 1] * cells), cells - 1)
            plots[i] = row * cells + column
            heads[plots[i], int(before[i, 2])] += 1
            prey += before[i, 2] != _FROG
        fastest = mu
        for plot in range(len(heads)):
            eaten = attack * heads[plot, _MIMIC] * heads[plot, _FROG]
            for kind in (_MODEL, _MIMIC):
                fastest = max(fastest, breeding[kind] + crowding[kind] * heads[plot, kind] + eaten)
        step = min(CHANCE / fastest, until - now)
        now = until if step == until - now else now + step

        # copies: 0 for an animal that dies, 1 for one that lives, and more for one that breeds.
        for i in range(prey):
            plot, kind = plots[i], int(before[i, 2])
            eaten = attack * heads[plot, _MIMIC] * heads[plot, _FROG]
            rivals = heads[plot, kind] if self_crowding else heads[plot, kind] - 1
            dying = eaten + crowding[kind] * rivals
            draw = rng.random() / step
            meals[plot, kind] += draw < c * eaten
            copies[i] = 0 if draw < dying else 1 + (draw < dying + breeding[kind])
        _feed_frogs(copies[:count], plots, heads, meals, prey, mu * step, rng)

        filled, stride = 0, math.sqrt(2 * movement * step)
        for i in range(count):
            for _ in range(copies[i]):
                x = before[i, 0] + stride * rng.standard_normal()
                y = before[i, 1] + stride * rng.standard_normal()
                after[filled, 0], after[filled, 1] = x - np.floor(x), y - np.floor(y)
                after[filled, 2] = before[i, 2]
                filled += 1
        before, after, count = after, before, filled
    return before[:count], now


@compiled
def _feed_frogs(
    copies: Array,
    plots: Array,
    heads: Array,
    meals: Array,
    first_frog: int,
    old_age: float,
    rng: np.random.Generator,
) -> None:
    """Deal out each plot's meals among its frogs at random, and fill in their `copies`."""
    for i in range(first_frog, len(copies)):
        plot = plots[i]
        young, poison, left = meals[plot, _MIMIC], meals[plot, _MODEL], heads[plot, _FROG]
        young = rng.binomial(young, 1 / left) if young else 0
        poison = rng.binomial(poison, 1 / left) if poison else 0
        meals[plot, _MIMIC] -= young
        meals[plot, _MODEL] -= poison
        heads[plot, _FROG] -= 1
        copies[i] = young + (poison == 0 and rng.random() >= old_age)
