"""Where our models go, and where they end."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from mimicry_core import (
    BatesianLearning,
    BatesianPredator,
    MullerianCompetition,
    PopulationModel,
)

SYSTEM_I = BatesianLearning(r2=0.5, alpha=3, beta=1, K1=100, K2=math.inf)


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


def test_a_start_may_come_to_rest_on_a_line_along_an_axis():
    model = BatesianLearning(K2=math.inf, beta=1)
    assert model.fates([(10, 50), (0, 50)]).tolist() == ["line of equilibria"] * 2
    assert model.trajectory((10, 50), [1000])[0] == approx([0, 121.70], abs=0.005)
