"""The stability maps of a reader's model."""

from dataclasses import InitVar, dataclass, field, replace

import numpy as np
import pytest
import sympy as sp
from pytest import approx
from textbook import (
    HalfSaturation,
    crowded_predator,
    ivlev,
    model_of,
    muller,
    ring,
    yamauchi,
)

from mimicry_core import BatesianLearning, PopulationModel

pytestmark = pytest.mark.filterwarnings("ignore:algebra cannot find")
ORDER = ["stable", "sector stable", "marginal", "saddle", "unstable", "absent"]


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


def test_a_large_map_with_cubic_equilibria_needs_few_points_solved_afresh(solved_singly):
    def budworm(N, r, K):
        return r * (1 - N / K) - N / (1 + N**2)

    grids = {"r": np.linspace(0.31, 0.63, 15), "K": np.linspace(8.1, 20, 15)[:, None]}
    assert (model_of(budworm, 1, r=0.5, K=10).stability_map(**grids)["x only"] == "stable").all()
    assert len(solved_singly) < 8


@pytest.mark.parametrize("slots", [False, True])
def test_a_map_refuses_to_convert_a_parameter_twice(slots):
    @dataclass(slots=slots)
    class Harvested(PopulationModel):
        r: float
        percent: float
        species = ("fish",)

        def __post_init__(self):
            self.percent /= 100

        def g(self, N):
            return self.r - self.percent - N

    with pytest.raises(ValueError, match="the constructor changes percent"):
        Harvested(0.5, 30).stability_map(r=[0.2])
    words = Harvested(0.5, 30).stability_map(percent=[30, 70])
    assert words["extinction"].tolist() == ["unstable", "stable"]


def test_a_map_refuses_a_model_whose_values_it_could_not_carry_over():
    class Plain(PopulationModel):
        species = ("fish",)

        def __init__(self, rate, K):
            self.r, self.K = rate, K

        def g(self, N):
            return self.r - N / self.K

    @dataclass
    class Forgetful(PopulationModel):
        K: float
        rate: InitVar[float] = 1.0
        species, g = Plain.species, Plain.g

        def __post_init__(self, rate):
            self.r = rate

    class Slotted(Plain):
        __slots__ = ("K", "r")

    @dataclass
    class Renamed(Plain):
        r: float
        K: float
        __init__ = Plain.__init__

    @dataclass
    class Insistent(Forgetful):
        rate: InitVar[float] = field()

    with pytest.raises(TypeError, match="make Slotted a dataclass"):
        Slotted(-1, K=10).stability_map(K=[10])
    for model in Renamed(-1, K=10), Insistent(10, -1):
        with pytest.raises(TypeError, match="each argument of its constructor a field"):
            model.stability_map(K=[10])
    assert Plain(-1, K=10).fates([5]) == "extinction"
    with pytest.raises(TypeError, match="make Plain a dataclass"):
        Plain(-1, K=10).stability_map(K=[10])
    with pytest.raises(ValueError, match="the constructor changes r"):
        Forgetful(10, -1).stability_map(K=[10])


def test_a_dataclass_with_slots_has_maps_and_symbols():
    @dataclass(slots=True)
    class Slotted(PopulationModel):
        r: float
        K: float
        crowding: float = field(init=False)
        species = ("fish",)

        def __post_init__(self):
            self.crowding = 1 / self.K

        def g(self, N):
            return (self.r - self.crowding * N,)

    for repeats in (1, 60):
        words = Slotted(1, 10).stability_map(K=[-5, 5] * repeats)["fish only"]
        assert words.tolist() == ["absent", "stable"] * repeats
    r, K = sp.symbols("r K", positive=True)
    assert Slotted(1, 10).in_symbols().growth([3])[0] == r - 3 / K


@pytest.mark.parametrize("second", [{"beta": (0.11, 1.93)}, {"s": (0.31, 2.9)}])
def test_a_large_map_of_shares_is_ours_and_few_points_are_solved_singly(second, solved_singly):
    ((name, ends),) = second.items()
    grids = {"alpha": np.linspace(0.13, 2.9, 50), name: np.linspace(*ends, 40)[:, None]}
    ours = BatesianLearning().stability_map(**grids)
    typed = model_of(yamauchi, alpha=1.2, beta=0.5, s=1).stability_map(**grids)
    kinds = ["extinction", "model only", "mimic only", "coexistence"]
    for kind, words in zip(kinds, typed.values(), strict=True):
        assert words.tolist() == ours[kind].tolist(), kind
    assert len(solved_singly) < 20


@pytest.mark.parametrize(
    "rate",
    [lambda x, a: (-1 if a == 50 else a) - x, lambda x, a: np.where(a == 50, -1, 1) * a - x],
)
def test_a_large_map_sees_a_branch_for_one_value_of_a_parameter(rate, solved_singly):
    a = np.arange(1, 301)
    words = model_of(rate, 1, a=1).stability_map(a=a)["x only"]
    assert words.tolist() == np.where(a == 50, "absent", "stable").tolist()
    assert len(solved_singly) < 20


def test_a_guard_against_dividing_by_zero_leaves_a_map_quick(solved_singly):
    def guarded(x, y, a):
        share = 0 if x + y == 0 else y / (x + y)
        return 1 - x - a * share, 1 - y - 0.5 * share

    a = np.linspace(0.1, 3, 500)
    words = model_of(guarded, a=1).stability_map(a=a)["y only"]
    assert words.tolist() == np.where(a > 1, "stable", "saddle").tolist()
    assert len(solved_singly) < 20


def test_a_large_map_sees_a_guard_that_stops_an_inflow():
    model = model_of(lambda N, rate: (0 if N == 0 else rate / N) - 1, 1, rate=1)
    rates = np.r_[0, np.linspace(1, 2, 100), 0]  # its ends show no inflow
    words = model.stability_map(rate=rates)["extinction"]
    assert words.tolist() == np.where(rates > 0, "unstable", "stable").tolist()


def test_a_map_gives_up_on_formulas_that_algebra_cannot_find(solved_singly):
    S, c = np.linspace(0, 1, 11), np.linspace(0.05, 0.95, 11)[:, None]
    words = model_of(ring, S=0.5, c=0.5).stability_map(S=S, c=c)
    for row, column in [(0, 0), (2, 9), (5, 5), (9, 1)]:
        points = model_of(ring, S=S[column].item(), c=c[row].item()).equilibria()
        stable = {e.name.rstrip(" 1234") for e in points if e.stability == "stable"}
        assert stable == {kind for kind in words if words[kind][row, column] == "stable"}


def test_a_map_leaves_to_the_search_a_system_on_which_algebra_is_slow():
    switch = model_of(lambda x, y, a: (a / (1 + y**5) - x, a / (1 + x**5) - y), a=3)
    with pytest.warns(UserWarning, match="may be incomplete"):
        words = switch.stability_map(a=[0.5, 3])
    assert words["coexistence"].tolist() == ["stable", "stable"]
