"""A reader's model gets the same answers in any units, and true ones where species are absent."""

import contextlib
import math
import warnings
from functools import partial

import numpy as np
import own_models
import pytest
import sympy as sp
from own_models import expect, herd, listed, model_of, ring, two_patches, yamauchi
from pytest import approx
from scipy.optimize import brentq

from mimicry_core import BatesianLearning, BatesianPredator, FrogsAndButterflies, SteppingStones

pytestmark = pytest.mark.filterwarnings("ignore:algebra cannot find")


def ivlev_by_ratio(x, y, r=1, a=0.4, e=1.5, d=1.2):
    eaten = 1 - np.exp(-x / y)
    return r * (1 - x) - a * eaten * y / x, e * eaten - d


def tumour(cells, vessels, loss=5.5):
    blood = 5.85 * cells / vessels - loss - 0.00873 * cells ** (2 / 3)
    return -0.192 * np.log(cells / vessels), blood


def gompertz_rivals(x, y):
    return 1 - np.log(x) - 0.5 * np.log(y), 1 - np.log(y) - 0.5 * np.log(x)


def slow_patches(x, y):
    return 0.5 * (1 - x**0.1) + 0.1 * (y / x - 1), -1 + 0.1 * (x / y - 1)


def infection(healthy, sick, b=0.45):
    risk = 1 - np.exp(-b * sick)
    return 0.1 / healthy - 0.1 - risk, healthy * risk / sick - 1


def interference(x, y, power):
    return 1 - x - y / (x + y**power), x / (x + y**power) - 0.4


TEXTBOOK = {
    "competition": (lambda x, y: (1 - x - 1.5 * y, 0.8 * (1 - y - 1.2 * x)), 2),
    "Rosenzweig-MacArthur": (lambda x, y: (1 - x / 2 - y / (1 + x), x / (1 + x) - 0.4), 2),
    "Holling-Tanner": (lambda x, y: (1 - x - y / (x + 0.3), 0.4 * (1 - y / x)), 2),
    "ratio-dependent": (lambda x, y: (1 - x - 3 * y / (x + y), x / (x + y) - 0.5), 2),
    "Ivlev": (lambda x, y: own_models.ivlev(x, y, 2), 2),
    "Müller": (lambda x, y: own_models.muller(x, y, 0.5), 2),
    "Yamauchi": (lambda N, M: yamauchi(N, M, 1.2, 0.5, 1), 2),
    "Yamauchi, with a root": (lambda N, M: yamauchi(N, M, 0.7, 0.5, 0.5), 2),
    "chemostat": (own_models.chemostat, 2),
    "two patches": (two_patches, 2),
    "patches that lose all their growth": (lambda x, y: (1 - x + (y / x - 1), 1.5 - y + x / y), 2),
    "Ricker stages": (lambda J, A: (2 * A * np.exp(-A) / J - 0.7, 0.5 * J / A - 0.3), 2),
    "Hassell-Varley": (lambda x, y: (1 - x - y**0.7, x / y**0.3 - 0.8), 2),
    "herd": (herd, 2),
    "Allee": (lambda N: ((N / 2 - 1) * (1 - N / 9),), 1),
    "Gompertz": (lambda N: (np.log(10 / N),), 1),
    "harvest": (lambda N: (1 - N - 0.1 / N,), 1),
    "malaria": (lambda x, y: (0.2 * y * (1 - x) / x - 0.1, 0.5 * x * (1 - y) / y - 0.3), 2),
    "Ivlev, by ratio": (ivlev_by_ratio, 2),
    "tumour": (tumour, 2),
    "Gompertz rivals": (gompertz_rivals, 2),
    "theta-logistic patches": (slow_patches, 2),
    "patches whose constants cancel": (
        lambda x, y: (0.1 * (1 - x * x) + 0.1 * (y / x - 1), -1.2 + 0.1 * (x / y - 1)),
        2,
    ),
    "three stages": (lambda x, y, z: (2 * (1 - np.exp(-z)) / x - 1, x / y - 1, y / z - 0.5), 3),
    "weak interference": (lambda x, y: interference(x, y, 0.2), 2),
    "strong interference": (lambda x, y: interference(x, y, 0.9), 2),
    "weak Allee": (lambda N: (N * (1 - N),), 1),
    "food chain": (lambda x, y, z: (1 - x - y, 2 * x - 0.4 - z, y - 0.3), 3),
}


def in_units(rates, units):
    def rescaled(*state):
        return rates(*(z / unit for z, unit in zip(state, units, strict=True)))

    return model_of(rescaled, len(units))


@pytest.mark.parametrize("name", TEXTBOOK)
def test_names_verdicts_eigenvalues_and_fates_are_the_same_in_any_units(name):
    rates, count = TEXTBOOK[name]
    rng = np.random.default_rng(0)
    plain, starts = model_of(rates, count), rng.uniform(0.05, 3, (3, count))
    wanted, fates = plain.equilibria(), plain.fates(starts).tolist()
    extremes = [np.resize(pair, count) for pair in ([9, -9], [-9, 9], [9], [-9])]
    for powers in [*extremes, *rng.uniform(-9, 9, (2, count))]:
        units = (10.0**powers).tolist()
        scaled = in_units(rates, units)
        found = scaled.equilibria()
        assert [(e.name, e.stability) for e in found] == [(e.name, e.stability) for e in wanted]
        for ours, theirs in zip(found, wanted, strict=True):
            assert ours.state / units == approx(theirs.state, rel=1e-6), powers
            assert ours.eigenvalues == approx(theirs.eigenvalues, rel=1e-4, abs=1e-7), powers
            with contextlib.suppress(ValueError):
                of_jacobian = np.linalg.eigvals(scaled.jacobian(ours.state) * units / np.c_[units])
                assert ours.eigenvalues == approx(np.sort(of_jacobian.round(9)), abs=1e-4), powers
        assert scaled.fates(starts * units).tolist() == fates, powers


@pytest.mark.parametrize("name", TEXTBOOK)
def test_listed_eigenvalues_are_those_of_the_jacobian_wherever_there_is_one(name):
    model, compared = model_of(*TEXTBOOK[name]), 0
    for point in model.equilibria():
        try:
            matrix = model.jacobian(point.state)
        except ValueError:
            assert not point.state.all()
        else:
            compared += 1
            assert point.eigenvalues == approx(np.sort(np.linalg.eigvals(matrix)), abs=1e-5)
    assert compared


def mimics_and_a_predator(x, y, P):
    return 1 - x - P * y / (x + y), 0.8 - y - P * y / (x + y), y * y / (x + y) - 0.1


def epidemic(S, sick, R):
    N = S + sick + R
    return N / S - 0.8 - N - 4 * sick / N, 4 * S / N - 2.3 - N, 0.5 * sick / R - 0.8 - N


@pytest.mark.parametrize(
    ("rates", "state"),
    [
        (lambda x, y: (0.9 - x + 0.1 * y / x, 0.9 - y + 0.1 * x / y), (0, 0)),
        (lambda x, y: (0.05 * y * (1 - x) / x - 0.1, 0.5 * x * (1 - y) / y - 0.3), (0, 0)),
        (lambda x, y: (1 - x + (y / x - 1), 2 - y + (x / y - 1)), (0, 0)),
        (own_models.chemostat, (0, 3)),
        (own_models.chemostat, (2, 0)),
        (epidemic, (0.2, 0, 0)),
        (mimics_and_a_predator, (0, 0.8, 0)),
    ],
)
def test_the_jacobian_at_an_edge_is_sympys_in_any_units(rates, state):
    z = sp.symbols(f"z:{len(state)}")
    field = sp.Matrix([sp.expand(own * rate) for own, rate in zip(z, rates(*z), strict=True)])
    wanted = np.array(field.jacobian(z).subs(zip(z, state, strict=True)), float)
    for powers in [np.zeros(len(z)), *np.random.default_rng(0).uniform(-9, 9, (12, len(z)))]:
        units = 10**powers
        found = in_units(rates, units.tolist()).jacobian(units * state)
        assert found * units / units[:, None] == approx(wanted, abs=1e-5), powers


def test_shares_of_second_order_leave_a_jacobian_at_the_origin():
    found = model_of(mimics_and_a_predator, 3).jacobian((0, 0, 0))
    assert found == approx(np.diag([1, 0.8, -0.1]), abs=1e-9)


def test_an_invader_is_rare_beside_its_own_numbers_and_not_the_residents():
    found = model_of(lambda B, x, y: (1 - B / 1e9, 0.5 - x, -0.5 - y), 3).equilibria()
    assert (found[1].name, found[1].stability) == ("x only", "saddle")
    assert found[1].eigenvalues == approx([-1, -0.5, 0.5])


def test_an_origin_with_tiny_capacities_is_plainly_unstable():
    origin = model_of(lambda x, y: (1 - x / 1e-9, 0.5 - y / 1e-9)).equilibria()[0]
    assert origin.stability == "unstable" and origin.eigenvalues == approx([0.5, 1])


def test_two_patches_have_the_eigenvalues_of_their_matrix():
    (origin,) = model_of(two_patches).equilibria()
    assert origin.eigenvalues == approx(np.linalg.eigvalsh([[-1.1, 0.1], [0.1, -0.6]]))
    assert origin.eigenvalues == approx([-1.119, -0.581], abs=5e-4)


def test_a_herd_dies_out_from_a_thin_sector():
    model = model_of(herd)
    assert model.equilibria()[0].stability == "sector stable"
    assert model.fates([(1e-14, 1e-6), (0.1, 0.01)]).tolist() == ["extinction", "coexistence"]


def test_a_ratio_that_rounding_spoils_loses_no_equilibrium():
    ratio = -math.log(1 - 1.2 / 1.5)
    prey = 1 - 0.4 * 1.2 / 1.5 / ratio
    assert listed(model_of(ivlev_by_ratio))[-1:] == expect(([prey, prey / ratio], "stable"))


def test_a_path_that_it_spoils_is_undecided_and_the_cure_is_named():
    model = model_of(ivlev_by_ratio, r=0.25, a=3, e=2, d=1)
    assert model.equilibria()[0].stability == "stable"
    with pytest.warns(UserWarning, match="np.expm1"):
        assert model.fates([(0.5, 0.3), (1, 0)]).tolist() == ["undecided", "x only"]


@pytest.mark.parametrize("loss", [0, 5.5])
def test_a_small_tumour_grows_at_the_rate_that_its_two_parts_share(loss):
    ratio = brentq(lambda ratio: -0.192 * math.log(ratio) - 5.85 * ratio + loss, 1e-9, 9)
    origin = model_of(tumour, loss=loss).equilibria()[0]
    assert origin.stability == "unstable"
    assert origin.eigenvalues == approx([-0.192 * math.log(ratio)] * 2, rel=1e-4)


def test_rates_that_reach_their_limits_slowly_or_never_are_followed_to_the_end():
    matrix = np.array([[0.4, 0.1], [0.1, -1.1]])
    assert model_of(slow_patches).equilibria()[0].eigenvalues == approx(np.linalg.eigvalsh(matrix))
    assert model_of(slow_patches).jacobian((0, 0)) == approx(matrix, abs=1e-6)
    assert model_of(gompertz_rivals).equilibria()[0].eigenvalues.tolist() == [math.inf] * 2


def test_rounding_neither_lets_a_disease_invade_nor_makes_it_endemic():
    b = np.linspace(0.01, 0.99, 500)
    words = model_of(infection, b=0.5).stability_map(b=b)
    assert set(words["x only"]) == {"stable"} and set(words["coexistence"]) == {"absent"}
    all_units = 10 ** np.random.default_rng(0).uniform(-9, 9, (50, 2))
    for value, units in zip(b[::10].tolist(), all_units.tolist(), strict=True):
        (healthy,) = in_units(partial(infection, b=value), units).equilibria()
        assert healthy.eigenvalues == approx(sorted([-0.1, value - 1]), abs=1e-4)


def test_rounding_makes_no_equilibrium_where_all_are_rare():
    stages = model_of(lambda x, y: (0.5 * (1 - np.exp(-y)) / x - 1, x / y - 0.75))
    assert listed(stages) == [([0, 0], "stable")]  # an adult leaves two thirds of an adult


def test_a_limit_that_fails_along_an_axis_is_no_jacobian():
    # With x far below y², the second rate is -0.4. In every other direction it is 0.6.
    model = model_of(lambda x, y: (-1 - x, x / (x + y**2) - 0.4 - y))
    assert model.equilibria()[0].stability == "stable"
    with pytest.raises(ValueError, match="direction of approach"):
        model.jacobian((0, 0))


def test_a_rate_of_zero_at_an_edge_has_a_jacobian():
    assert model_of(lambda N: N * (1 - N), 1).jacobian([0]).tolist() == [[0]]


def test_shares_that_never_settle_draw_a_warning():
    def rock_paper_scissors(x, y, z):
        total = x + y + z
        return (y - z) / total - 0.01, (z - x) / total - 0.01, (x - y) / total - 0.01

    with pytest.warns(UserWarning, match="probing cannot settle the stability of 'extinction'"):
        model_of(rock_paper_scissors, 3).equilibria()


@pytest.mark.parametrize("units", [(1, 1), (1e9, 1e-6)])
@pytest.mark.parametrize("power", [0.5, 0.9, 0.94, 0.95, 0.97, 0.99])
def test_rates_that_creep_to_their_limits_give_the_right_verdict_or_a_warning(power, units):
    # Predation is at most x y^(1 - power), so the Jacobian at the origin has 1 and -0.4.
    with warnings.catch_warnings(record=True, action="always") as remarks:
        origin = in_units(partial(interference, power=power), units).equilibria()[0]
    is_doubted = any("probing cannot settle" in str(remark.message) for remark in remarks)
    assert is_doubted == (origin.stability != "saddle")
    assert is_doubted or origin.eigenvalues == approx([-0.4, 1], abs=1e-3)


def test_an_absent_species_stays_absent_in_a_share():
    model = model_of(lambda x, y, z: (1 - x, 0.4 - y - 0.5 * y / (x + y), 1 - z), 3)
    assert model.fates((0, 1, 0.5)) == "z only"


def test_an_overflow_in_g_is_named_and_np_exp_is_the_cure():
    def with_refuge(exp):
        return model_of(lambda N: 1 - N / 1000 - 1.5 / (1 + exp(2 * (N - 3))), 1)

    with pytest.warns(UserWarning, match="g overflows: write np.exp"):
        with_refuge(math.exp).equilibria()
    with pytest.raises(RuntimeError, match="g overflows: write np.exp"):
        with_refuge(math.exp).trajectory([10], [50])
    assert listed(with_refuge(np.exp))[-1:] == expect(([1000], "stable"))


def test_a_rate_that_rounding_spoils_near_zero_still_dies_out():
    model = model_of(lambda N: 1 - N / 10 - 2 * (1 - np.exp(-N)) / N, 1)
    assert model.fates([0.1]) == "extinction"
    assert model.equilibria()[0].eigenvalues == approx([-1], rel=1e-4)
    early, late = model.trajectory([0.1], [40, 50])[:, 0]
    assert late / early == approx(math.exp(-10), rel=1e-3)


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


def test_a_search_finds_what_our_own_algebra_does_for_any_power():
    def typed(N, M, r1, r2, alpha, beta, s):
        attack = (M / (N + M)) ** s
        return r1 * (1 - N / 300) - alpha * attack, r2 * (1 - M / 100) - beta * attack

    for drawn in np.random.default_rng(0).uniform(0.2, 2.5, (25, 5)).tolist():
        values = dict(zip(["r1", "r2", "alpha", "beta", "s"], drawn, strict=True))
        assert listed(model_of(typed, **values)) == expect(*listed(BatesianLearning(**values)))


@pytest.mark.parametrize(
    "rate",
    [lambda x, a: (-1 if a == 50 else a) - x, lambda x, a: np.where(a == 50, -1, 1) * a - x],
)
def test_a_large_map_sees_a_branch_for_one_value_of_a_parameter(rate, solved_singly):
    a = np.arange(1, 301)
    words = model_of(rate, 1, a=1).stability_map(a=a)["x only"]
    assert words.tolist() == np.where(a == 50, "absent", "stable").tolist()
    assert len(solved_singly) < 20


@pytest.mark.filterwarnings("ignore:probing")
def test_a_branch_for_an_absent_species_is_taken():
    model = model_of(lambda x, y, r: (r - x - (0.5 if y else 0), 1 - y), r=1)
    assert [state for state, _ in listed(model)] == [[0, 0], [1, 0], [0, 1], [0.5, 1]]
    r = np.linspace(-0.995, 0.995, 110)
    assert ((model.stability_map(r=r)["x only"] == "absent") == (r < 0)).all()


@pytest.mark.filterwarnings("ignore:probing")
@pytest.mark.parametrize("a", [0.3, 0.6])
def test_a_path_takes_the_branch_for_an_absent_species(a):
    def guarded(x, y):
        share = 0 if x == 0 else y / (x + y)
        return 1 - x - a * share, 0.5 - y - a * share

    logistic = 0.5 / (1 - 0.5 * math.exp(-0.5 * 5))
    assert model_of(guarded).trajectory((0, 1), [5])[0] == approx([0, logistic])
    assert model_of(guarded).fates((0, 1)) == "y only"


def test_an_edge_at_which_the_residents_rate_jumps_is_doubted():
    # Any bee doubles the plant's capacity, and then bees can grow. Without one, they could not.
    model = model_of(lambda plant, bee: (1 - plant / (2 if bee else 1), plant - 1.5 - bee))
    with pytest.warns(UserWarning, match="stability of 'x only', as g jumps"):
        assert model.fates((1, 1e-8)) == "coexistence"
    with pytest.raises(ValueError, match="g jumps when an absent species arrives"):
        model.jacobian((1, 0))


def test_a_guard_against_dividing_by_zero_leaves_a_map_quick(solved_singly):
    def guarded(x, y, a):
        share = 0 if x + y == 0 else y / (x + y)
        return 1 - x - a * share, 1 - y - 0.5 * share

    a = np.linspace(0.1, 3, 500)
    words = model_of(guarded, a=1).stability_map(a=a)["y only"]
    assert words.tolist() == np.where(a > 1, "stable", "saddle").tolist()
    assert len(solved_singly) < 20


@pytest.mark.filterwarnings("error:probing")
def test_a_predator_dies_out_with_prey_that_a_toll_wipes_out():
    # The prey falls by over 0.05 in a unit of time, and then y/x is infinite.
    model = model_of(lambda x, y: (1 - x - 0.1 / x, 1 - y / x))
    assert model.fates([(0.05, 1), (0.9, 0.5)]).tolist() == ["extinction", "coexistence 2"]


def test_a_map_gives_up_on_formulas_that_algebra_cannot_find(solved_singly):
    S, c = np.linspace(0, 1, 11), np.linspace(0.05, 0.95, 11)[:, None]
    words = model_of(ring, S=0.5, c=0.5).stability_map(S=S, c=c)
    for row, column in [(0, 0), (2, 9), (5, 5), (9, 1)]:
        points = model_of(ring, S=S[column].item(), c=c[row].item()).equilibria()
        stable = {e.name.rstrip(" 1234") for e in points if e.stability == "stable"}
        assert stable == {kind for kind in words if words[kind][row, column] == "stable"}


def test_agents_refuse_equations_with_another_g():
    class Harvested(BatesianPredator):
        def g(self, x, y, p):
            return [rate - 1 for rate in super().g(x, y, p)]

    with pytest.raises(TypeError, match="a g of its own"):
        FrogsAndButterflies(equations=Harvested())


def test_demes_refuse_more_generations_than_can_be_counted():
    with pytest.raises(ValueError, match="generations"):
        SteppingStones().trajectory([1, 0], [1e19])
