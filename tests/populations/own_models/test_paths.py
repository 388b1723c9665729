"""The trajectories and fates of a reader's model."""

import math

import numpy as np
import pytest
from pytest import approx
from textbook import (
    chemostat,
    expect,
    listed,
    model_of,
    muller,
)

pytestmark = pytest.mark.filterwarnings("ignore:algebra cannot find")


@pytest.mark.parametrize(
    ("model", "start", "time"),
    [
        (model_of(muller, q=1), (2, 2), 0.51),
        (model_of(lambda N: 1 - N - 0.1 / N, 1), (0.05,), 0.682),
    ],
)
def test_extinction_in_finite_time_is_a_fate(model, start, time):
    assert model.fates(start) == "extinction"
    before, after, later = model.trajectory(start, [time - 0.006, time + 0.006, 100])
    assert before.min() > 1e-5 and not after.any() and not later.any()


def test_one_species_can_die_in_finite_time_while_the_other_goes_on():
    model = model_of(muller, q=0)
    assert model.fates([(50, 2), (2, 30), (50, 30)]).tolist() == [
        "x only 2",
        "y only 2",
        "coexistence 4",
    ]


def test_a_basin_map_with_many_sudden_extinctions():
    starts = np.linspace(0.001, 1, 300)
    fates = model_of(lambda N: 1 - N - 0.1 / N, 1).fates(starts[:, None])
    assert (
        fates.tolist()
        == np.where(starts < 0.5 - math.sqrt(0.15), "extinction", "x only 2").tolist()
    )


def test_an_inflow_is_no_equilibrium_and_fills_an_empty_vessel():
    model = model_of(chemostat)
    assert listed(model) == expect(([0, 3], "saddle"), ([4, 1], "stable"))
    assert model.trajectory((0, 0), [1])[0] == approx([0, 3 * (1 - math.exp(-1))])
    assert model.fates([(0, 0), (1, 0)]).tolist() == ["y only", "coexistence"]


@pytest.mark.parametrize(
    "gain",
    [
        lambda x, rate: 0 if x <= 0 else rate / x,
        lambda x, rate: 0 if x == 0 else rate / x,
        lambda x, rate: np.where(x > 0, rate / x, 0),
    ],
)
def test_a_guard_at_zero_keeps_an_empty_vessel_empty(gain):
    model = model_of(lambda x, y, rate: (gain(x, rate) - 1, 1 - y - x / 4), rate=2)
    assert listed(model) == expect(
        ([0, 0], "unstable"), ([2, 0], "saddle"), ([0, 1], "saddle"), ([2, 0.5], "stable")
    )
    assert model.trajectory((0, 0.5), [3])[0] == approx([0, 1 / (1 + math.exp(-3))])
    assert model.fates([(0, 0.5), (1e-9, 0.5)]).tolist() == ["y only", "coexistence"]
    with pytest.raises(ValueError, match="g jumps when an absent species arrives"):
        model.jacobian((0, 1))


def test_a_guarded_inflow_may_be_large():
    model = model_of(lambda x, y: ((1e12 / x if x else 0) - 1, 1 - y))
    assert model.trajectory((0, 0.5), [3])[0] == approx([0, 1 / (1 + math.exp(-3))])


def test_chaos_is_undecided_after_a_bounded_effort():
    calls = []

    def hastings_powell(x, y, z):
        calls.append(1)
        first, second = 5 / (1 + 3 * x), 0.1 / (1 + 2 * y)
        return 1 - x - first * y, first * x - second * z - 0.4, second * y - 0.01

    assert model_of(hastings_powell, 3).fates((0.8, 0.2, 8)) == "undecided"
    assert len(calls) < 200_000


def test_one_hard_start_spoils_no_other():
    model = model_of(lambda N: 1 - N + 0 * np.sqrt(5 - N), 1)
    with pytest.warns(UserWarning, match=r"1 of the starts stayed undecided, as \[9.0\] did"):
        fates = model.fates([[0.1], [9], [2], [4]])
    assert fates.tolist() == ["x only", "undecided", "x only", "x only"]


def test_an_absent_species_stays_absent_in_a_share():
    model = model_of(lambda x, y, z: (1 - x, 0.4 - y - 0.5 * y / (x + y), 1 - z), 3)
    assert model.fates((0, 1, 0.5)) == "z only"


@pytest.mark.filterwarnings("ignore:probing")
@pytest.mark.parametrize("a", [0.3, 0.6])
def test_a_path_takes_the_branch_for_an_absent_species(a):
    def guarded(x, y):
        share = 0 if x == 0 else y / (x + y)
        return 1 - x - a * share, 0.5 - y - a * share

    logistic = 0.5 / (1 - 0.5 * math.exp(-0.5 * 5))
    assert model_of(guarded).trajectory((0, 1), [5])[0] == approx([0, logistic])
    assert model_of(guarded).fates((0, 1)) == "y only"


@pytest.mark.filterwarnings("error:probing")
def test_a_predator_dies_out_with_prey_that_a_toll_wipes_out():
    # The prey falls by over 0.05 in a unit of time, and then y/x is infinite.
    model = model_of(lambda x, y: (1 - x - 0.1 / x, 1 - y / x))
    assert model.fates([(0.05, 1), (0.9, 0.5)]).tolist() == ["extinction", "coexistence 2"]
