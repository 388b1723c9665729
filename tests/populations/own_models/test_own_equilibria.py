"""The equilibria of a reader's model, and the messages for a faulty one."""

import functools
import math
import warnings
from dataclasses import dataclass

import numpy as np
import pytest
import sympy as sp
from pytest import approx
from textbook import (
    expect,
    harvest,
    ivlev,
    listed,
    model_of,
)

from mimicry_core import (
    BatesianLearning,
    BatesianPredator,
    MullerianCompetition,
    PopulationModel,
)

pytestmark = pytest.mark.filterwarnings("ignore:algebra cannot find")


def test_holling_tanner():
    model = model_of(lambda x, y: (1 - x - y / (x + 0.2), 0.1 * (1 - y / x)))
    with warnings.catch_warnings(action="error"):  # algebra finds them all
        found = listed(model)
    assert [state for state, _ in found] == [[0, 0], [1, 0], approx([0.35826] * 2, rel=1e-5)]
    assert [word for _, word in found[:2]] == ["unstable", "saddle"]


def test_a_numerical_search_finds_ivlevs_points_and_says_that_it_may_miss_some():
    with pytest.warns(UserWarning, match="may be incomplete"):
        found = listed(model_of(ivlev, K=2))
    assert found == expect(([0, 0], "saddle"), ([2, 0], "saddle"), ([0.6931, 0.9058], "stable"))


@pytest.mark.parametrize(
    ("rates", "points"),
    [
        (lambda N: math.log(10 / N), [([0], "unstable"), ([10], "stable")]),
        (lambda N: 1 - (N / 5000) ** 0.3, [([0], "unstable"), ([5000], "stable")]),
        (lambda N: 1 - N / 10, [([0], "unstable"), ([10], "stable")]),
        (lambda N: np.exp(-N), [([0], "unstable")]),
        (lambda N: 1 if N < 1 else 2 - N, [([0], "unstable"), ([2], "stable")]),
        (lambda N: 1 - abs(N - 3), [([0], "stable"), ([2], "unstable"), ([4], "stable")]),
    ],
)
def test_one_species_however_it_is_written(rates, points):
    assert listed(model_of(rates, 1)) == expect(*points)


def test_vectors_and_matrices_as_parameters():
    A = np.array([[1, 0.5, 0.2], [0.3, 1, 0.4], [0.1, 0.2, 1]])
    model = model_of(lambda *z, r, A: r * (1 - A @ np.array(z)), 3, r=np.array([1, 2, 3]), A=A)
    last = model.equilibria()[-1]
    assert last.state == approx(np.linalg.solve(A, np.ones(3))) and last.stability == "stable"
    starts = np.array([(1, 1, 1), (0.1, 2, 0.5), (3, 0.2, 0.1)])  # as many starts as species
    assert model.fates(starts).tolist() == ["coexistence"] * 3
    assert model.growth(starts.T) == approx((model.r * (1 - starts @ A.T)).T)
    assert model.in_symbols().growth((1, 0, 0))[0] == sp.sympify("r_1 * (1 - A_1)").subs(
        {name: sp.Symbol(name, positive=True) for name in ("r_1", "A_1")}
    )


def test_a_subclass_with_its_own_g_does_not_inherit_our_equilibria():
    class Harvested(BatesianPredator):
        def g(self, x, y, p):
            model, mimic, predator = super().g(x, y, p)
            return model - 100, mimic, predator

    assert Harvested().equilibria()[1].state == approx([250, 0, 0])


@pytest.mark.parametrize("ours", [BatesianPredator, BatesianLearning, MullerianCompetition])
def test_a_g_that_wraps_ours_is_not_taken_for_ours(ours):
    class Halved(ours):
        @functools.wraps(ours.g)
        def g(self, first, *others):
            return ours.g(self, 2 * first, *others)

    alone = ours().equilibria()[1].state
    assert Halved().equilibria()[1].state == approx(alone / 2)


def test_a_subclass_with_its_own_g_has_its_own_jacobian():
    class Crowded(BatesianLearning):
        def g(self, N, M):
            model, mimic = super().g(N, M)
            return model - 0.01 * M, mimic

    assert Crowded(s=2).jacobian((300, 0)) == approx(np.array([[-1, -3], [0, 1]]))
    with pytest.raises(ValueError, match="no Jacobian.*infinite"):  # the slope of a square root
        Crowded(s=0.5).jacobian((300, 0))


class Unannotated(PopulationModel):
    K = 10
    species = ("only",)

    def g(self, N):
        return (1 - N / self.K,)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: model_of(lambda x, y: (1 - x,)).equilibria(), "must return 2 rates.*not 1"),
        (lambda: model_of(lambda x, y: None).fates((1, 1)), "must return 2 rates"),
        (lambda: model_of(lambda N: "1", 1).equilibria(), "must return numbers"),
        (lambda: model_of(lambda *z: np.ones((2, 3)) @ z).equilibria(), "g fails at every state"),
        (lambda: model_of(lambda N: 1, 1)._with(g=2).equilibria(), "a parameter named g"),
        (lambda: Unannotated(K=5), "K is a constant.*K: float"),
        (lambda: dataclass(Unannotated)().stability_map(K=[1]), "K is a constant"),
        (lambda: type("M", (Unannotated,), {"species": "prey"})().equilibria(), "species must be"),
        (lambda: model_of(ivlev, K=2).growth(sp.symbols("x y")), "g cannot take symbols"),
    ],
)
def test_a_fault_in_a_model_is_named(call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call()


@pytest.mark.parametrize(("r", "K", "H"), [(1, 1, 0.25), (0.4, 1e6, 1e5), (0.3, 7, 0.525)])
def test_the_maximum_sustainable_yield_is_marginal(r, K, H):
    fishery = model_of(harvest, 1, r=r, K=K, H=H)
    assert listed(fishery) == expect(([0], "stable"), ([K / 2], "marginal"))
    assert fishery.fates([0.4 * K]) == "extinction"
    words = fishery.stability_map(H=[0.9 * H, H, 1.1 * H] * 40)["x only"]
    assert words[:3].tolist() == ["stable", "marginal", "absent"]


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("product", [np.matmul, np.dot])
def test_competition_may_be_written_as_a_matrix_product(count, product):
    A = np.eye(count) + np.random.default_rng(0).uniform(0, 0.3, (count, count))

    class Rivals(PopulationModel):
        species = tuple("wxyz"[:count])

        def g(self, *N):
            return 1 - product(A, np.array(N))

    balance = np.linalg.solve(A, np.ones(count))
    assert listed(Rivals())[-1:] == expect((balance.tolist(), "stable"))
    assert Rivals().jacobian(balance) == approx(-balance[:, None] * A)
    assert Rivals().fates([0.1] * count) == "coexistence"


def test_a_search_finds_what_our_own_algebra_does_for_any_power():
    def typed(N, M, r1, r2, alpha, beta, s):
        attack = (M / (N + M)) ** s
        return r1 * (1 - N / 300) - alpha * attack, r2 * (1 - M / 100) - beta * attack

    for drawn in np.random.default_rng(0).uniform(0.2, 2.5, (25, 5)).tolist():
        values = dict(zip(["r1", "r2", "alpha", "beta", "s"], drawn, strict=True))
        assert listed(model_of(typed, **values)) == expect(*listed(BatesianLearning(**values)))


@pytest.mark.filterwarnings("ignore:probing")
def test_a_branch_for_an_absent_species_is_taken():
    model = model_of(lambda x, y, r: (r - x - (0.5 if y else 0), 1 - y), r=1)
    assert [state for state, _ in listed(model)] == [[0, 0], [1, 0], [0, 1], [0.5, 1]]
    r = np.linspace(-0.995, 0.995, 110)
    assert ((model.stability_map(r=r)["x only"] == "absent") == (r < 0)).all()


def test_a_readers_model_gets_the_same_analysis():
    @dataclass(frozen=True)
    class Copy(PopulationModel):
        K2: float = 400
        species = BatesianPredator.species

        def g(self, x, y, p):
            return BatesianPredator.g(BatesianPredator()._with(K2=self.K2), x, y, p)

    for mine, theirs in zip(Copy().equilibria(), BatesianPredator().equilibria(), strict=True):
        assert (mine.name, mine.stability) == (theirs.name, theirs.stability)
        assert mine.state == approx(theirs.state)
    grid = np.linspace(301, 501, 50)
    built_in = BatesianPredator().stability_map(K2=grid)
    for name, words in Copy().stability_map(K2=grid).items():
        assert words.tolist() == list(built_in.get(name, ["absent"] * len(grid)))
