"""Equilibria, Jacobians and stability maps of the three population models."""

import math
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from pytest import approx
from scipy.optimize import root

from mimicry_core import BatesianLearning, BatesianPredator, MullerianCompetition

SYSTEM_I = BatesianLearning(r2=0.5, alpha=3, beta=1, K1=100, K2=math.inf)


def random_models(count):
    rng = np.random.default_rng(2)
    for index in range(count):
        yield BatesianPredator(
            K2=rng.uniform(100, 1000), delta=rng.uniform(0.2, 10), lambda1=rng.uniform(1, 5)
        )
        names = ["r1", "r2", "K1", "K2", "alpha", "beta", "s"]
        values = dict(zip(names, 10 ** rng.uniform(-0.5, 0.5, 7), strict=True))
        yield BatesianLearning(**values | [{}, {}, {"K1": math.inf}, {"K2": math.inf}][index % 4])
        ranges = {"alpha": (0, 2), "b0": (0.8, 1.5), "bk": (0.4, 0.8), "m0": (0, 0.4)}
        ranges |= {"K": (0.3, 4) if index % 2 else (50, 150), "p1": (0, 1), "p2": (0, 1)}
        values = {name: tuple(rng.uniform(*ends, 2)) for name, ends in ranges.items()}
        yield MullerianCompetition(benefit=["none", "density", "frequency"][index % 3], **values)


def inside(model):
    return [(e.state.tolist(), e.stability) for e in model.equilibria() if e.state.all()]


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (BatesianPredator(), [([120, 280, 102.857], "stable"), ([180, 320, 60], "saddle")]),
        (BatesianLearning(), [([16.2962, 60.5967], "saddle"), ([188.582, 84.5253], "stable")]),
        (BatesianLearning(s=2), [([6.34933, 59.2152], "saddle"), ([275.759, 96.6332], "stable")]),
        (MullerianCompetition(benefit="density"), [([99.7777, 99.7777], "stable")]),
        (MullerianCompetition(K=(100, 80), alpha=1), [([84.5180, 24.3732], "stable")]),
        (MullerianCompetition(alpha=1.2), [([55.1948, 55.1948], "stable")]),
        (MullerianCompetition(K=(100, 50), alpha=1), []),
        (
            MullerianCompetition(K=(100, 150), alpha=(1.1, 2.2)),
            [([39.8745, 82.2708], "saddle"), ([88.4222, 15.9385], "stable")],
        ),
    ],
)
def test_known_coexistence_points(model, expected):
    assert inside(model) == [(approx(state, rel=5e-6), word) for state, word in expected]


def test_growth_vanishes_at_every_equilibrium():
    for model in random_models(100):
        points = model.equilibria()
        assert len({e.name for e in points}) == len(points)
        for e in points:
            assert model.growth(e.state)[e.state > 0] == approx(0, abs=1e-9), (model, e)


def test_a_search_from_many_starts_finds_no_other_equilibrium():
    rng, found = np.random.default_rng(0), 0
    for model in random_models(36):
        known, size = [state for state, _ in inside(model)], len(model.species)
        for start in rng.uniform(-2, 6, (12, size)):
            search = root(lambda logs, m=model: m.growth(np.exp(logs.clip(-30, 30))), start)
            if abs(search.fun).max() < 1e-11 and abs(search.x).max() < 12:
                found += 1
                assert any(np.allclose(np.exp(search.x), s, rtol=1e-4) for s in known), model
    assert found > 100


def test_the_jacobian_equals_sympys():
    rng = np.random.default_rng(0)
    for model in random_models(12):
        z = sp.Matrix(sp.symbols(f"z:{len(model.species)}", positive=True))
        exact = z.multiply_elementwise(model.growth(list(z))).jacobian(z)
        for state in [*10 ** rng.uniform(-1, 2, (2, len(z))), *[s for s, _ in inside(model)]]:
            expected = np.array(exact.subs(dict(zip(z, state, strict=True))), dtype=float)
            assert model.jacobian(state) == approx(expected, rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("state", [[3, 4], [0.5, 4.0], sp.symbols("N M")])
def test_symbols_take_a_state_in_an_array(state):
    model = BatesianLearning().in_symbols()
    assert model.growth(np.array(state)) == model.growth(state)
    assert model.jacobian(np.array(state)) == model.jacobian(state)


def test_eigenvalues_are_those_of_the_jacobian():
    for model in random_models(30):
        for e in model.equilibria()[1:]:
            if np.isfinite(matrix := model.jacobian(e.state)).all():
                assert e.eigenvalues == approx(np.sort(np.linalg.eigvals(matrix)), rel=1e-7)


@pytest.mark.parametrize(("s", "slope"), [(0.5, -math.inf), (1, -1.2), (1.001, 0)])
def test_the_jacobian_where_the_first_mimic_arrives(s, slope):
    assert BatesianLearning(s=s).jacobian((300, 0)) == approx(np.array([[-1, slope], [0, 1]]))


def test_stable_points_attract_and_saddles_do_not():
    rng = np.random.default_rng(0)
    for model in random_models(16):
        for e in model.equilibria()[1:]:
            scale, rates = e.state[e.state > 0].min(), e.eigenvalues.real
            start = e.state + 1e-5 * scale * rng.uniform(0.5, 1, len(e.state))
            if e.stability == "stable":
                end = model.trajectory(start, [-20 / rates.max()])[0]
                assert abs(end - e.state).max() < 1e-6 * scale, (model, e)
            else:
                path = model.trajectory(start, np.linspace(0, 10 / rates.max(), 20))
                assert abs(path - e.state).max() > 1e-4 * scale, (model, e)


def test_kumazawa_without_relief_is_lotka_volterra():
    rng = np.random.default_rng(0)
    for model in list(random_models(30))[2::3]:
        N, r = rng.uniform(0, 200, 2), np.subtract(model.b0, model.m0)
        expected = r * (1 - (N + np.array(model.alpha) * N[::-1]) / model.K)
        assert replace(model, benefit="none").growth(N) == approx(expected)
        assert replace(model, p1=0, p2=0).growth(N) == approx(expected)


@pytest.mark.parametrize(
    ("make", "fold"),
    [
        (lambda step: BatesianLearning(alpha=(4.5**2 / 4 - 0.5) / 3 - step), [90, 76.6667]),
        (lambda step: BatesianPredator(delta=224 / 45 + step), [150, 300, 80.357]),
    ],
)
def test_a_close_pair_is_resolved_and_merges_at_the_fold(make, fold):
    assert sorted(word for _, word in inside(make(1e-11))) == ["saddle", "stable"]
    assert [word for _, word in inside(make(0))] == ["marginal"]
    assert inside(make(-1e-11)) == []


def test_three_interior_points():
    found = inside(MullerianCompetition(alpha=1.502))
    assert [word for _, word in found] == ["saddle", "stable", "saddle"]
    assert found[0][0] == approx(found[2][0][::-1])


def test_points_that_meet_on_an_axis_are_listed_once():
    points = MullerianCompetition(K=(100, 50), alpha=0.5, benefit="none").equilibria()
    assert [e.stability for e in points] == ["unstable", "marginal", "saddle"]


@pytest.mark.parametrize(
    "model",
    [
        MullerianCompetition(alpha=1, benefit="none"),
        MullerianCompetition(alpha=1, benefit="density"),
        MullerianCompetition(K=(100, 50), alpha=(2, 0.5), benefit="none"),
        BatesianLearning(K1=math.inf, K2=math.inf, alpha=2, beta=2),
    ],
)
def test_a_line_of_equilibria_is_reported(model):
    (point,) = [e for e in model.equilibria() if e.state.all()]
    assert (point.name, point.stability) == ("line of equilibria", "marginal")
    assert model.growth(point.state) == approx(0, abs=1e-12)


def test_the_origin_is_classified_as_tiny_populations_behave():
    rng, seen = np.random.default_rng(0), set()
    starts = 1e-200 * np.array([(1, 1e-9), (2, 1), (1, 2), (1e-9, 1)])
    for _ in range(60):
        values = dict(zip(["r1", "r2", "alpha", "beta", "s"], rng.uniform(0.3, 3, 5), strict=True))
        model = BatesianLearning(**values)
        # With no crowding, a population stays as if it were tiny.
        unlimited = replace(model, K1=math.inf, K2=math.inf)
        sinking = np.sum(unlimited.fates(starts) == "extinction")
        word = model.equilibria()[0].stability
        assert word == {0: "unstable", 4: "stable"}.get(sinking, "sector stable"), model
        seen.add(word)
    assert seen == {"stable", "unstable", "sector stable"}
    with pytest.raises(ValueError, match="no Jacobian"):
        model.jacobian((0, 0))


def test_the_hopf_point():
    words = [inside(replace(SYSTEM_I, r1=rate))[0][1] for rate in (1.999, 2, 2.001)]
    assert words == ["unstable", "marginal", "stable"]


@pytest.mark.parametrize(
    ("model", "grids"),
    [
        (BatesianPredator(), {"K2": (350, 550), "delta": (2, 7)}),
        (BatesianLearning(alpha=3, beta=1, s=1.5), {"r1": (0.1, 5), "r2": (0.1, 2)}),
        (SYSTEM_I, {"r1": (0.1, 5), "s": (0.3, 3)}),
        (MullerianCompetition(K=(100, 150)), {"alpha": (0.1, 3), "p2": (0, 1)}),
        (MullerianCompetition(K=(2, 3), benefit="density"), {"alpha": (0.1, 3), "bk": (0.2, 1)}),
    ],
)
def test_a_stability_map_is_equilibria_point_by_point(model, grids):
    order = ["stable", "sector stable", "marginal", "saddle", "unstable", "absent"]
    axes = dict(
        zip(grids, np.meshgrid(*(np.linspace(*e, 12) for e in grids.values())), strict=True)
    )
    maps = model.stability_map(**axes)
    for index in np.ndindex(12, 12):
        points = replace(model, **{name: grid[index] for name, grid in axes.items()}).equilibria()
        for kind, words in maps.items():
            own = [e.stability for e in points if e.name.rstrip(" 123") == kind]
            assert words[index] == min([*own, "absent"], key=order.index)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: BatesianPredator(K2=-1), r"K2 .*\(0, inf\)"),
        (lambda: BatesianPredator(mu=math.nan), "mu"),
        (lambda: BatesianPredator(K1=math.inf), "K1"),
        (lambda: BatesianLearning(s=0), "s must"),
        (lambda: BatesianLearning(P="1"), "P must"),
        (lambda: MullerianCompetition(bk=1.1), r"bk must be in \[m0, b0\]"),
        (lambda: MullerianCompetition(bk=(0.6, 0.1)), "bk .*species 2"),
        (lambda: MullerianCompetition(p2=2), "p2"),
        (lambda: MullerianCompetition(K=(1, 2, 3)), "K must"),
        (lambda: MullerianCompetition(benefit="dense"), "benefit .*'density'"),
        (lambda: BatesianLearning().growth((1, -1)), "state"),
        (lambda: BatesianLearning().growth((1, 2, 3)), "state must have 2"),
        (lambda: BatesianLearning().in_symbols().growth(np.ones((2, 3))), "symbols.*one state"),
        (lambda: BatesianLearning().jacobian((1, math.nan)), "state"),
        (lambda: BatesianLearning().jacobian(np.ones((2, 2))), "state must be one state"),
        (lambda: BatesianLearning().trajectory((1,), [1]), "start must have 2"),
        (lambda: BatesianLearning().trajectory((1, 1), [2, 1]), "times"),
        (lambda: BatesianLearning().fates([[1, 2, 3]]), "starts must have 2"),
        (lambda: BatesianLearning().fates([[1, 2], [3]]), "starts"),
        (lambda: BatesianPredator().stability_map(K3=[1]), "'K2'"),
        (lambda: BatesianPredator().stability_map(K2=[1, math.nan]), "K2"),
        (lambda: BatesianPredator().stability_map(K2=[1, 2], mu=[1, 2, 3]), "broadcast"),
        (lambda: MullerianCompetition().stability_map(bk=[0.5, 2]), "bk"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
