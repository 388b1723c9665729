"""A reader's own models, as textbooks write them."""

import math
import warnings
from dataclasses import dataclass, field, replace

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from own_models import chemostat, crowded_predator, expect, harvest, ivlev, listed, model_of, muller
from pytest import approx
from support import messages_of

from mimicry_core import BatesianLearning, BatesianPredator, PopulationModel
from mimicry_core.compendium import phase_portrait

pytestmark = pytest.mark.filterwarnings("ignore:algebra cannot find")
ORDER = ["stable", "sector stable", "marginal", "saddle", "unstable", "absent"]


@dataclass(frozen=True)
class HalfSaturation(PopulationModel):
    a: float = 1
    half: float = field(init=False)
    species = ("prey", "predator")

    def __post_init__(self):
        object.__setattr__(self, "half", 1 / self.a)

    def g(self, N, P):
        return 1 - N / 2 - P / (self.half + N), N / (self.half + N) - 0.5


def test_an_infinite_rate_of_an_absent_species_is_no_marginal_point():
    high, low = 50 + math.sqrt(1500), 50 - math.sqrt(1500)
    for q in (0, 1e-9):
        alone = [
            point for point in listed(model_of(muller, q=q)) if point[0][0] and not point[0][1]
        ]
        assert alone == expect(([low, 0], "saddle"), ([high, 0], "stable"))
    assert listed(model_of(muller, q=0))[0] == ([0, 0], "stable")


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


def test_an_origin_with_no_jacobian_is_judged_by_its_directions():
    model = model_of(lambda x, y: (1 - x - 3 * y / (x + y), x / (x + y) - 0.5))
    origin = model.equilibria()[0]
    assert origin.stability == "sector stable"
    assert origin.eigenvalues == approx([-0.5, 1], rel=1e-6)
    assert set(model.fates([(0.5, 0.1), (1, 2), (0.01, 0.1)])) == {"extinction"}
    with pytest.raises(ValueError, match="no Jacobian"):
        model.jacobian((0, 0))


@pytest.mark.parametrize(("r1", "word"), [(0.4, "stable"), (2.1, "sector stable"), (4, "unstable")])
def test_a_readers_yamauchi_has_the_origin_of_ours(r1, word):
    model = model_of(lambda N, M: (r1 * (1 - N / 100) - 3 * M / (N + M), 0.5 - M / (N + M)))
    assert model.equilibria()[0].stability == word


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


def test_slopes_are_right_where_an_imaginary_step_is_misread():
    assert model_of(lambda N: math.log(10 / N), 1).jacobian([10]) == approx(-1)
    assert model_of(lambda N: 1 - max(N, 0.5), 1).jacobian([1]) == approx(-1)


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


def test_a_parameter_worked_out_in_the_constructor_is_never_stale():
    words = HalfSaturation().stability_map(a=[0.25, 1, 4])["coexistence"]
    assert words.tolist() == ["absent", "stable", "unstable"]
    large = HalfSaturation().stability_map(a=np.tile([0.25, 1, 4], 50))["coexistence"]
    assert large.tolist() == words.tolist() * 50
    assert HalfSaturation().in_symbols("a").half == 1 / sp.Symbol("a", positive=True)


@pytest.mark.parametrize("size", [3, 201])
def test_a_map_is_right_where_a_formula_would_divide_by_zero(size):
    model = model_of(crowded_predator, c=0, death=0.2)
    assert model.equilibria()[-1].state == approx([1 / 4, 15 / 16])
    assert set(model.stability_map(c=np.linspace(0, 1, size))["coexistence"]) == {"stable"}


@pytest.mark.parametrize(
    ("model", "grids", "repeats"),
    [
        (model_of(ivlev, K=2), {"K": (0.25, 8)}, 1),
        (model_of(muller, q=0), {"q": (0, 1)}, 1),
        (model_of(crowded_predator, c=0, death=0.2), {"c": (0, 1), "death": (0.1, 0.7)}, 1),
        # Repeated, the grid is large enough to be mapped by formulas.
        (model_of(crowded_predator, c=0, death=0.2), {"c": (0, 1), "death": (0.1, 0.7)}, 9),
        (HalfSaturation(), {"a": (0.25, 4)}, 9),
        (
            model_of(lambda x, y, a, b: (1 - x - a * y, 1.5 - y - b * x), a=0, b=0),
            {"a": (-1, 2), "b": (-1, 2)},
            9,
        ),
        (model_of(lambda x, y, a, d: (1 - a * y, x - d), a=1, d=1), {"a": (0, 2), "d": (-1, 1)}, 9),
        (model_of(lambda N, h: 1 - N - h / N, 1, h=0.1), {"h": (-0.25, 0.5)}, 9),
    ],
)
def test_a_map_agrees_with_equilibria_at_every_point(model, grids, repeats):
    rng = np.random.default_rng(repeats)
    # Round values fall on bifurcations and on zeros, and random ones do not.
    axes = {
        name: np.append(
            rng.permutation(np.linspace(*ends, 13))[:7], [ends[0], *rng.uniform(*ends, 4)]
        )
        for name, ends in grids.items()
    }
    maps = model.stability_map(**{name: np.tile(axis, repeats) for name, axis in axes.items()})
    for index in range(12):
        points = replace(model, **{name: axis[index] for name, axis in axes.items()}).equilibria()
        for kind, words in maps.items():
            own = [e.stability for e in points if e.name.rstrip(" 1234") == kind]
            assert words[index] == min([*own, "absent"], key=ORDER.index), (kind, index)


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


def test_a_portrait_draws_its_flow_and_isoclines_whatever_else_fails():
    ax = Figure().subplots()
    with pytest.warns(UserWarning) as remarks:
        phase_portrait(ax, model_of(lambda x, y: (x + y - 1, x + y - 1)), 2, starts=[(1, 1)])
    of_the_path, of_the_equilibria = messages_of(remarks)
    assert "a path" in of_the_path
    assert "isolated" in of_the_equilibria
    assert len(ax.lines) == 2 and ax.collections

    phase_portrait(ax := Figure().subplots(), model_of(ivlev, K=2), 3)
    assert {"x isocline", "y isocline", "stable"} <= {line.get_label() for line in ax.lines}


def test_a_subclass_with_its_own_g_does_not_inherit_our_equilibria():
    class Harvested(BatesianPredator):
        def g(self, x, y, p):
            model, mimic, predator = super().g(x, y, p)
            return model - 100, mimic, predator

    assert Harvested().equilibria()[1].state == approx([250, 0, 0])


def test_a_start_may_come_to_rest_on_a_line_along_an_axis():
    model = BatesianLearning(K2=math.inf, beta=1)
    assert model.fates([(10, 50), (0, 50)]).tolist() == ["line of equilibria"] * 2
    assert model.trajectory((10, 50), [1000])[0] == approx([0, 121.70], abs=0.005)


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


def test_a_jacobian_that_is_smooth_where_g_is_not():
    def sir(S, sick, R):
        return 0.1 / S - 3 * sick - 0.1, 3 * S - 1.1, sick / R - 0.1

    by_hand = np.array([[-0.1, -3, 0], [0, 1.9, 0], [0, 1, -0.1]])
    assert model_of(sir, 3).jacobian([1, 0, 0]) == approx(by_hand, abs=1e-6)
    with pytest.raises(ValueError, match="no Jacobian"):
        model_of(lambda N: 1 / (N - 1), 1).jacobian([1])


def test_a_large_map_with_cubic_equilibria_needs_few_points_solved_afresh(solved_singly):
    def budworm(N, r, K):
        return r * (1 - N / K) - N / (1 + N**2)

    grids = {"r": np.linspace(0.31, 0.63, 15), "K": np.linspace(8.1, 20, 15)[:, None]}
    assert (model_of(budworm, 1, r=0.5, K=10).stability_map(**grids)["x only"] == "stable").all()
    assert len(solved_singly) < 8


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


def test_a_map_refuses_to_convert_a_parameter_twice():
    class Harvested(PopulationModel):
        species = ("fish",)

        def __init__(self, r, percent):
            self.r, self.percent = r, percent / 100

        def g(self, N):
            return self.r - self.percent - N

    with pytest.raises(ValueError, match="the constructor changes percent"):
        Harvested(0.5, 30).stability_map(r=[0.2])
    words = Harvested(0.5, 30).stability_map(percent=[30, 70])
    assert words["extinction"].tolist() == ["unstable", "stable"]
