"""The row of demes."""

import math
from dataclasses import replace

import numpy as np
import pytest
import twins
from pytest import approx
from support import assert_same_mean, error_of

from mimicry_core import SteppingStones

UNEVEN = SteppingStones(
    s_A=0.1,
    s_B=0.2,
    dominance=1,
    migration=0.4,
    size=(100, 100, 40, 100, 100),
    emigration=(1, 1, 1.5, 1, 1),
    settlement=(1, 1, 0.5, 1, 1),
)
START = (1, 0.9, 0.5, 0.1, 0)


def test_one_generation_worked_by_hand():
    first, second = UNEVEN.trajectory(START, [0, 1])
    assert first.tolist() == list(START)
    assert second == approx([0.980356, 0.875717, 0.506838, 0.126893, 0.019270], abs=5e-7)


def test_asking_for_more_generations_changes_no_row_and_not_the_start():
    start = np.array(START)
    assert (UNEVEN.trajectory(start, range(9))[[3, 8]] == UNEVEN.trajectory(start, [3, 8])).all()
    assert (UNEVEN.simulate(start, range(9))[:, [3, 8]] == UNEVEN.simulate(start, [3, 8])).all()
    assert start.tolist() == list(START)


@pytest.mark.parametrize("dominance", [0.3, 1])
def test_it_matches_a_twin_that_follows_individuals(dominance):
    stones = replace(UNEVEN, s_A=0.4, s_B=0.8, dominance=dominance, size=(6, 6, 3, 6, 6))
    rng = np.random.default_rng(0)
    literal = np.array([twins.stepping_stones(stones, START, 4, rng) for _ in range(400)])
    fast = stones.simulate(START, [4], replicates=4000)[:, 0]
    assert_same_mean(literal, fast)
    assert_same_mean((literal - literal.mean(axis=0)) ** 2, (fast - fast.mean(axis=0)) ** 2)


def test_a_lone_neutral_deme_loses_heterozygosity_at_one_over_2n():
    p = SteppingStones(s_A=0, s_B=0, size=10).simulate([0.5], [15], replicates=4000)[:, 0, 0]
    assert abs(np.mean(2 * p * (1 - p)) - 0.5 * 0.95**15) < 4 * error_of(2 * p * (1 - p))


def test_neutral_dispersal_has_the_variance_m_e_c():
    stones = SteppingStones(s_A=0, s_B=0, migration=0.4, emigration=1.5, settlement=0.5)
    x = np.arange(-20, 21)
    assert stones.trajectory(1.0 * (x == 0), [10])[0] @ x**2 == approx(10 * 0.4 * 1.5 * 0.5)


@pytest.mark.parametrize(
    ("s_A", "s_B", "dominance", "speed"),
    [(0.018, 0.022, 0.5, 0.00503), (0.005, 0.005, 1, 0.1123 * math.sqrt(0.5 * 0.005))],
)
def test_the_speeds_of_the_classical_cline(s_A, s_B, dominance, speed):
    x = np.arange(-600, 200)
    stones = SteppingStones(s_A=s_A, s_B=s_B, dominance=dominance)
    early, late = stones.trajectory(1.0 * (x < 0), [6000, 10_000])
    moved = np.interp(-0.5, -late, x) - np.interp(-0.5, -early, x)
    assert moved / 4000 == approx(speed, rel=0.003)


def test_the_width_of_the_classical_cline():
    (p,) = SteppingStones(s_A=0.01, s_B=0.01).trajectory([1] * 99 + [0.5] + [0] * 99, [3000])
    assert 1 / abs(np.diff(p)).max() == approx(28.33, abs=0.01)


@pytest.mark.parametrize("replicates", [1, 33, 64])
def test_one_seed_gives_one_result_and_replicates_differ(replicates):
    runs = UNEVEN.simulate(START, [0, 5, 9], replicates, seed=3)
    assert runs.shape == (replicates, 3, 5) and (runs[:, 0] == START).all()
    assert (runs == UNEVEN.simulate(START, [0, 5, 9], replicates, seed=3)).all()
    assert (runs != UNEVEN.simulate(START, [0, 5, 9], replicates, seed=4)).any()
    assert len(np.unique(runs, axis=0)) == replicates


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: SteppingStones(s_A=1.5), "s_A must be"),
        (lambda: SteppingStones(dominance="1"), "dominance must be"),
        (lambda: SteppingStones(size=[10, 0]), "size must be above 0"),
        (lambda: SteppingStones(settlement=[1, math.nan]), "settlement must hold"),
        (lambda: SteppingStones(emigration=[[1, 1]]), "emigration must be one number"),
        (lambda: SteppingStones(size=[9, 9], emigration=[1] * 3), "'size': 2, 'emigration': 3"),
        (lambda: SteppingStones(emigration=3), "would send out 150 emigrants, but holds 100"),
        (lambda: SteppingStones(emigration=[1, 1, 3, 1]), "deme 2 would send out"),
        (lambda: SteppingStones(migration=1, settlement=[1, 0, 1]), "deme 1 is left empty"),
        (lambda: UNEVEN.trajectory([1, 0], [1]), "start has 2 demes, but size has 5"),
        (lambda: UNEVEN.trajectory([2] * 5, [1]), "frequencies"),
        (lambda: UNEVEN.trajectory(START, [1.5]), "whole number"),
        (lambda: UNEVEN.trajectory(START, [5, 1]), "rising order"),
        (lambda: UNEVEN.trajectory(START, 10), "generations must be a list"),
        (lambda: UNEVEN.simulate(START, [1], replicates=0), "replicates"),
        (lambda: SteppingStones(size=0.2).simulate(START, [1]), "whole genes"),
    ],
)
def test_bad_values_are_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


def test_demes_refuse_more_generations_than_can_be_counted():
    with pytest.raises(ValueError, match="generations"):
        SteppingStones().trajectory([1, 0], [1e19])
