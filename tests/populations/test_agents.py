"""Frogs and butterflies as individuals, against exact results."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support import error_of

from mimicry_core import (
    BatesianLearning,
    BatesianPredator,
    FrogsAndButterflies,
)

SLOW = BatesianPredator(lambda1=0.002, lambda2=0.003, delta=0.005, c=0.25)


def test_many_well_mixed_agents_follow_the_equations():
    start, times, area, cells = (40, 150, 200), [0.5, 2, 6], 40, 2
    meadow = FrogsAndButterflies(equations=SLOW, area=area, cells=cells, movement=1)
    runs = meadow.simulate(start, times, 16)
    # Counting oneself adds one animal to a plot, which biases a density by about that much.
    allowed = 4 * error_of(runs) + 2 * cells**2 / area
    assert np.all(abs(runs.mean(axis=0) - SLOW.trajectory(start, times)) < allowed)
    assert allowed.max() < 3


def test_a_few_agents_die_out_when_the_birth_death_chain_does():
    meadow = FrogsAndButterflies(equations=replace(SLOW, K2=100), area=0.01)
    alive = meadow.simulate((0, 100, 0), np.arange(0.05, 80, 0.1), 400)[..., 1] > 0
    lives = 0.1 * alive.sum(axis=1)
    exact = sum(1 / (0.3 * n * math.factorial(n)) for n in range(1, 20))
    assert abs(lives.mean() - exact) < 4 * error_of(lives)


def test_agents_that_do_not_crowd_themselves_settle_to_a_poisson_law_without_zero():
    # Births n b balance deaths (n + 1) n b / R, so p(n + 1) / p(n) = R / (n + 1).
    room, equations = 2, replace(SLOW, K2=100)
    meadow = FrogsAndButterflies(equations=equations, area=room / 100, self_crowding=False)
    heads = meadow.area * meadow.simulate((0, 100, 0), [40], 2000)[:, 0, 1]
    assert abs(heads.mean() - room / (1 - math.exp(-room))) < 4 * error_of(heads)


def test_agents_wander_at_the_stated_rate():
    still = BatesianPredator(lambda1=1e-12, lambda2=1e-12, delta=0, mu=1e-12)
    meadow = FrogsAndButterflies(equations=still, movement=1e-3)
    before, after = meadow.snapshots((4000, 0, 0), [0, 2])
    squares = (((after - before)[:, :2] + 0.5) % 1 - 0.5).ravel() ** 2
    assert abs(squares.mean() - 2 * 1e-3 * 2) < 4 * error_of(squares)


def test_snapshots_are_the_first_replicate():
    meadow = FrogsAndButterflies(equations=SLOW, area=0.5, cells=3)
    frame = meadow.snapshots((100, 100, 100), [3], seed=4)[0]
    heads = np.bincount(frame[:, 2].astype(int))
    assert (heads / 0.5).tolist() == meadow.simulate((100, 100, 100), [3], 2, 4)[0, 0].tolist()


@pytest.mark.parametrize(
    "settings",
    [
        {"area": 0},
        {"cells": 1.5},
        {"movement": -1},
        {"equations": BatesianLearning()},
        {"self_crowding": "false"},
    ],
)
def test_bad_meadows_are_named(settings):
    with pytest.raises((ValueError, TypeError), match=next(iter(settings))):
        FrogsAndButterflies(**{"equations": SLOW} | settings)


def test_agents_refuse_equations_with_another_g():
    class Harvested(BatesianPredator):
        def g(self, x, y, p):
            return [rate - 1 for rate in super().g(x, y, p)]

    with pytest.raises(TypeError, match="a g of its own"):
        FrogsAndButterflies(equations=Harvested())
