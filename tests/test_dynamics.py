"""Trajectories, fates and agents."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from support import error_of

from mimicry_core import (
    BatesianLearning,
    BatesianPredator,
    FrogsAndButterflies,
    MullerianCompetition,
    PopulationModel,
)

SYSTEM_I = BatesianLearning(r2=0.5, alpha=3, beta=1, K1=100, K2=math.inf)
SLOW = BatesianPredator(lambda1=0.002, lambda2=0.003, delta=0.005, c=0.25)


def test_a_lone_species_is_logistic_and_an_absent_one_stays_absent():
    times = np.linspace(0, 10, 11)
    path = BatesianLearning().trajectory((3, 0), times)
    assert path[:, 0] == approx(300 / (1 + 99 * np.exp(-times)), rel=1e-8)
    assert not path[:, 1].any()
    assert not BatesianLearning().trajectory((0, 0), times).any()
    assert BatesianLearning().trajectory((3, 1), [0]).tolist() == [[3, 1]]


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (BatesianPredator(), (120, 280, 70)),
        (BatesianLearning(s=0.7), (40, 3)),
        (MullerianCompetition(benefit="density"), (0.1, 0.3)),
    ],
)
def test_trajectories_match_another_solver_on_raw_densities(model, start):
    times = np.linspace(0, 30, 7)
    other = solve_ivp(
        lambda _, z: z * np.array(model.g(*z)), (0, 30), start, "Radau", times, rtol=1e-9, atol=1e-9
    )
    assert model.trajectory(start, times) == approx(other.y.T, rel=1e-6)


@pytest.mark.slow
def test_the_stiff_model_settles_from_wild_starts():
    rng = np.random.default_rng(0)
    for _ in range(24):
        model = BatesianPredator(K2=rng.uniform(100, 1000), delta=rng.uniform(0.2, 10))
        start = 10 ** rng.uniform(-8, 5, 3)
        path = model.trajectory(start, [1e-3, 1, 1e6])
        (reached,) = [e for e in model.equilibria() if e.name == model.fates(start)]
        assert (path >= 0).all()
        assert reached.stability == "stable"
        assert path[-1] == approx(reached.state, rel=1e-5, abs=1e-5)


def test_a_collapse_is_followed_past_the_smallest_float():
    path = replace(SYSTEM_I, r1=1.9).trajectory((32, 24), [400, 500, 1e4, 1e6])
    assert path[1, 1] / path[0, 1] == approx(math.exp(-0.5 * 100), rel=1e-5, abs=0)
    assert not path[2:].any()


def test_growth_without_bound_is_reported():
    with pytest.raises(OverflowError, match="mimic population grows without bound"):
        replace(SYSTEM_I, r2=1.5).trajectory((50, 1), [1e4])
    assert replace(SYSTEM_I, r2=1.001).fates((50, 1)) == "unbounded"
    assert MullerianCompetition(benefit="density", bk=1, p2=1).fates((10, 10)) == "unbounded"


def test_growth_to_infinity_in_a_finite_time_is_reported():
    class Partners(PopulationModel):
        species = ("first", "second")

        def g(self, x, y):
            return 1 - x + 1.1 * y, 1 - y + 1.1 * x

    assert Partners().fates([(1, 1), (0.01, 5), (1, 0)]).tolist() == [
        *["unbounded"] * 2,
        "first only",
    ]
    with pytest.raises(OverflowError, match="without bound"):
        Partners().trajectory((1, 3), [1, 100])


def test_a_solver_failure_is_an_error():
    class Broken(PopulationModel):
        species = ("only",)

        def g(self, z):
            return (np.sqrt(2 - z) + 1,)

    with pytest.raises(RuntimeError, match="solver failed"):
        Broken().trajectory([1], [10])


def test_fates_match_a_plain_loop():
    model = BatesianLearning()
    starts = np.random.default_rng(0).random((60, 2)) * (40, 120)
    ends = [
        solve_ivp(lambda _, z: z * model.g(*z), (0, 500), z, rtol=1e-8).y[0, -1] for z in starts
    ]
    expected = ["coexistence 2" if end > 100 else "mimic only" for end in ends]
    assert model.fates(starts).tolist() == expected
    assert len(set(expected)) == 2
    assert model.fates(starts.reshape(5, 12, 2)).ravel().tolist() == expected
    assert model.fates(np.empty((0, 2))).shape == (0,)


@pytest.mark.parametrize(
    ("model", "start", "fate"),
    [
        (BatesianLearning(), (0, 0), "extinction"),
        (BatesianLearning(), (5, 0), "model only"),
        (BatesianLearning(), (15.50, 50), "mimic only"),
        (BatesianLearning(), (15.51, 50), "coexistence 2"),
        (BatesianPredator(), (120, 280, 59.98), "model-mimic"),
        (BatesianPredator(), (120, 280, 60.0), "coexistence 1"),
        (BatesianPredator(), (0, 280, 5), "mimic-predator"),
        (BatesianPredator(), (5, 0, 5), "model only"),
        (BatesianPredator(), (0, 0, 5), "extinction"),
        (replace(SYSTEM_I, r1=2.1), (32, 24), "coexistence"),
        (replace(SYSTEM_I, r1=2), (25, 24), "undecided"),
        (replace(SYSTEM_I, r1=1.98), (32, 24), "cycle"),
        (replace(SYSTEM_I, r1=1.9), (32, 24), "extinction"),
        # It shrinks by thirty powers of ten, until the rare model takes over.
        (BatesianLearning(r1=1, r2=0.5, alpha=1.6, beta=1.5), (1e-25, 1), "coexistence"),
        (MullerianCompetition(alpha=2, benefit="none"), (1, 1), "coexistence"),
        (MullerianCompetition(alpha=1, benefit="none"), (1, 2), "line of equilibria"),
    ],
)
def test_fates(model, start, fate):
    assert model.fates([start]).tolist() == [fate]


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
