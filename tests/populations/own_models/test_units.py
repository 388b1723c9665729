"""A reader's model gets the same answers in any units."""

import numpy as np
import pytest
import textbook
from pytest import approx
from textbook import (
    gompertz_rivals,
    herd,
    in_units,
    interference,
    ivlev_by_ratio,
    model_of,
    slow_patches,
    tumour,
    two_patches,
    yamauchi,
)

pytestmark = pytest.mark.filterwarnings("ignore:algebra cannot find")


TEXTBOOK = {
    "competition": (lambda x, y: (1 - x - 1.5 * y, 0.8 * (1 - y - 1.2 * x)), 2),
    "Rosenzweig-MacArthur": (lambda x, y: (1 - x / 2 - y / (1 + x), x / (1 + x) - 0.4), 2),
    "Holling-Tanner": (lambda x, y: (1 - x - y / (x + 0.3), 0.4 * (1 - y / x)), 2),
    "ratio-dependent": (lambda x, y: (1 - x - 3 * y / (x + y), x / (x + y) - 0.5), 2),
    "Ivlev": (lambda x, y: textbook.ivlev(x, y, 2), 2),
    "Müller": (lambda x, y: textbook.muller(x, y, 0.5), 2),
    "Yamauchi": (lambda N, M: yamauchi(N, M, 1.2, 0.5, 1), 2),
    "Yamauchi, with a root": (lambda N, M: yamauchi(N, M, 0.7, 0.5, 0.5), 2),
    "chemostat": (textbook.chemostat, 2),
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


def jacobian_or_none(model, state):
    try:
        return model.jacobian(state)
    except ValueError as refusal:
        assert "there is no Jacobian" in str(refusal)
        return None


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
            matrix = jacobian_or_none(scaled, ours.state)
            assert (matrix is None) == (jacobian_or_none(plain, theirs.state) is None), powers
            if matrix is not None:
                of_jacobian = np.linalg.eigvals(matrix * units / np.c_[units])
                assert ours.eigenvalues == approx(np.sort(of_jacobian.round(9)), abs=1e-4), powers
        assert scaled.fates(starts * units).tolist() == fates, powers


@pytest.mark.parametrize("name", TEXTBOOK)
def test_listed_eigenvalues_are_those_of_the_jacobian_wherever_there_is_one(name):
    model, compared = model_of(*TEXTBOOK[name]), 0
    for point in model.equilibria():
        matrix = jacobian_or_none(model, point.state)
        if matrix is None:
            assert not point.state.all()
        else:
            compared += 1
            assert point.eigenvalues == approx(np.sort(np.linalg.eigvals(matrix)), abs=1e-5)
    assert compared


def test_an_invader_is_rare_beside_its_own_numbers_and_not_the_residents():
    found = model_of(lambda B, x, y: (1 - B / 1e9, 0.5 - x, -0.5 - y), 3).equilibria()
    assert (found[1].name, found[1].stability) == ("x only", "saddle")
    assert found[1].eigenvalues == approx([-1, -0.5, 0.5])


def test_an_origin_with_tiny_capacities_is_plainly_unstable():
    origin = model_of(lambda x, y: (1 - x / 1e-9, 0.5 - y / 1e-9)).equilibria()[0]
    assert origin.stability == "unstable" and origin.eigenvalues == approx([0.5, 1])
