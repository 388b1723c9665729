"""The compiled loop of `FrogsAndButterflies`. Importing this loads Numba."""

import math

import numpy as np

from mimicry_core._checks import Array
from mimicry_core._compiled import compiled
from mimicry_core._replicates import Checkpoint

Rules = tuple[float, float, float, float, float, float, float]
# Plots along a side, the area of one, the diffusion coefficient, and self-crowding.
Meadow = tuple[int, float, float, bool]

_MODEL, _MIMIC, _FROG = range(3)
_CHANCE = 0.05  # the greatest chance of any event for one animal in one step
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


@compiled
def _advance(
    rules: Rules, meadow: Meadow, animals: Array, now: float, until: float, rng: np.random.Generator
) -> tuple[Array, float]:
    lambda1, lambda2, K1, K2, delta, c, mu = rules
    cells, plot_area, movement, self_crowding = meadow
    breeding, crowding = (lambda1 * K1, lambda2 * K2), (lambda1 / plot_area, lambda2 / plot_area)
    attack = delta / (K2 * plot_area**2)
    work = 0
    while now < until and work < _BURST:
        work += len(animals) + cells * cells
        heads, plots = np.zeros((cells * cells, 3), np.int64), np.empty(len(animals), np.int64)
        for i in range(len(animals)):
            row, column = int(animals[i, 0] * cells) % cells, int(animals[i, 1] * cells) % cells
            plots[i] = row * cells + column
            heads[plots[i], int(animals[i, 2])] += 1
        fastest = mu
        for plot in range(len(heads)):
            eaten = attack * heads[plot, _MIMIC] * heads[plot, _FROG]
            for kind in (_MODEL, _MIMIC):
                fastest = max(fastest, breeding[kind] + crowding[kind] * heads[plot, kind] + eaten)
        step = min(_CHANCE / fastest, until - now)
        now = until if step == until - now else now + step

        # copies: 0 for an animal that dies, 1 for one that lives, and more for one that breeds.
        copies, meals = np.ones(len(animals), np.int64), np.zeros((len(heads), 2), np.int64)
        for i in range(len(animals)):
            plot, kind = plots[i], int(animals[i, 2])
            if kind != _FROG:
                eaten = attack * heads[plot, _MIMIC] * heads[plot, _FROG]
                rivals = heads[plot, kind] if self_crowding else heads[plot, kind] - 1
                dying = eaten + crowding[kind] * rivals
                draw = rng.random() / step
                meals[plot, kind] += draw < c * eaten
                copies[i] = 0 if draw < dying else 1 + (draw < dying + breeding[kind])
        for i in range(len(animals)):
            if animals[i, 2] == _FROG:  # deal out the plot's meals among its frogs, at random
                plot, left = plots[i], heads[plots[i], _FROG]
                young, poison = meals[plot, _MIMIC], meals[plot, _MODEL]
                young = rng.binomial(young, 1 / left) if young else 0
                poison = rng.binomial(poison, 1 / left) if poison else 0
                meals[plot, _MIMIC] -= young
                meals[plot, _MODEL] -= poison
                heads[plot, _FROG] -= 1
                copies[i] = young + (poison == 0 and rng.random() >= mu * step)

        after, filled, stride = np.empty((copies.sum(), 3)), 0, math.sqrt(2 * movement * step)
        for i in range(len(animals)):
            for _ in range(copies[i]):
                for axis in (0, 1):
                    moved = animals[i, axis] + stride * rng.standard_normal()
                    after[filled, axis] = moved - math.floor(moved)
                after[filled, 2] = animals[i, 2]
                filled += 1
        animals = after
    return animals, now
