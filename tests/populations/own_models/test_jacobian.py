"""The Jacobian of a reader's model, also where g has no value."""

import math

import numpy as np
import pytest
import sympy as sp
import textbook
from pytest import approx
from textbook import in_units, model_of

pytestmark = pytest.mark.filterwarnings("ignore:algebra cannot find")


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
        (textbook.chemostat, (0, 3)),
        (textbook.chemostat, (2, 0)),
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


def test_a_limit_that_fails_along_an_axis_is_no_jacobian():
    # With x far below y², the second rate is -0.4. In every other direction it is 0.6.
    model = model_of(lambda x, y: (-1 - x, x / (x + y**2) - 0.4 - y))
    assert model.equilibria()[0].stability == "stable"
    with pytest.raises(ValueError, match="direction of approach"):
        model.jacobian((0, 0))


def test_a_rate_of_zero_at_an_edge_has_a_jacobian():
    assert model_of(lambda N: N * (1 - N), 1).jacobian([0]).tolist() == [[0]]


def test_slopes_are_right_where_an_imaginary_step_is_misread():
    assert model_of(lambda N: math.log(10 / N), 1).jacobian([10]) == approx(-1)
    assert model_of(lambda N: 1 - max(N, 0.5), 1).jacobian([1]) == approx(-1)


def test_a_jacobian_that_is_smooth_where_g_is_not():
    def sir(S, sick, R):
        return 0.1 / S - 3 * sick - 0.1, 3 * S - 1.1, sick / R - 0.1

    by_hand = np.array([[-0.1, -3, 0], [0, 1.9, 0], [0, 1, -0.1]])
    assert model_of(sir, 3).jacobian([1, 0, 0]) == approx(by_hand, abs=1e-6)
    with pytest.raises(ValueError, match="no Jacobian"):
        model_of(lambda N: 1 / (N - 1), 1).jacobian([1])
