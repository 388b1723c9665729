"""A reader's g whose digits run out, or that overflows."""

import math
from functools import partial

import numpy as np
import pytest
from pytest import approx
from textbook import (
    expect,
    in_units,
    ivlev_by_ratio,
    listed,
    model_of,
)

pytestmark = pytest.mark.filterwarnings("ignore:algebra cannot find")


def infection(healthy, sick, b=0.45):
    risk = 1 - np.exp(-b * sick)
    return 0.1 / healthy - 0.1 - risk, healthy * risk / sick - 1


def test_a_ratio_that_rounding_spoils_loses_no_equilibrium():
    ratio = -math.log(1 - 1.2 / 1.5)
    prey = 1 - 0.4 * 1.2 / 1.5 / ratio
    assert listed(model_of(ivlev_by_ratio))[-1:] == expect(([prey, prey / ratio], "stable"))


def test_a_path_that_it_spoils_is_undecided_and_the_cure_is_named():
    model = model_of(ivlev_by_ratio, r=0.25, a=3, e=2, d=1)
    assert model.equilibria()[0].stability == "stable"
    with pytest.warns(UserWarning, match="np.expm1"):
        assert model.fates([(0.5, 0.3), (1, 0)]).tolist() == ["undecided", "x only"]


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
