import math

import mpmath
import numpy as np
import pytest
import twins
from pytest import approx
from support import assert_same_mean, error_of

from mimicry_core import MigrationTrough


def by_linear_system(a, start, left, right):
    """The exit time and the chance of the right side, in 250 digits."""
    with mpmath.workdps(250):
        d_A, d_B = (1 / (1 + mpmath.mpf(7) ** (2 - mpmath.mpf(alpha))) for alpha in (0.4, 0.5))
        m = {
            x: mpmath.exp(mpmath.mpf(a) * min(abs(x), 10) ** 2) for x in range(left - 1, right + 3)
        }
        size = right - left + 1
        matrix = mpmath.eye(size)
        for i, x in enumerate(range(left + 1, right), start=1):
            up, down = d_B * m[x] / (m[x] + m[x + 2]), d_A * m[x + 1] / (m[x - 1] + m[x + 1])
            matrix[i, i - 1], matrix[i, i], matrix[i, i + 1] = -down, up + down, -up
        time = mpmath.lu_solve(matrix, [0, *[1] * (size - 2), 0])
        side = mpmath.lu_solve(matrix, [0] * (size - 1) + [1])
        return float(time[start - left]), float(side[start - left]), float(1 - side[start - left])


@pytest.mark.parametrize(
    ("a", "time"),
    [(0, 2227.824), (0.01, 4780.439), (0.05, 2.188745e6), (0.1, 2.725034e10), (0.3, 3.008440e27)],
)
def test_known_exit_times(a, time):
    assert MigrationTrough(a=a, half_width=10).mean_exit_time(0, -12, 12) == approx(time, rel=5e-7)


@pytest.mark.parametrize("place", [(0, -12, 12), (11, -12, 12), (-3, -5, 14)])
@pytest.mark.parametrize("a", [0.02, 1.2])
def test_exits_keep_nine_digits(a, place):
    trough, (time, right, left) = MigrationTrough(a=a, half_width=10), by_linear_system(a, *place)
    assert trough.mean_exit_time(*place) == approx(time, rel=1e-9)
    assert trough.exit_probabilities(*place) == approx((left, right), rel=1e-9, abs=0)


def test_exit_times_at_the_extremes():
    assert MigrationTrough(a=1.2, half_width=10).mean_exit_time(0, -12, 12) > 1e100
    assert MigrationTrough(a=10).mean_exit_time(0, -12, 12) == math.inf
    assert MigrationTrough().mean_exit_time(12, -12, 12) == 0
    assert MigrationTrough().exit_probabilities(-12, -12, 12) == (1, 0)


def test_figure_5():
    sites = np.arange(-60, 61)
    law = MigrationTrough(a=0.05).position_probability(sites)
    assert law @ sites == approx(0.427455, rel=2e-6)
    assert law @ (sites - law @ sites) ** 2 == approx(5)


@pytest.mark.parametrize("a", [1e-3, 0.099, 0.1, 3, 500])
def test_the_bell_curve_is_equation_16(a):
    sites = np.arange(-400, 401)
    law = MigrationTrough(a=a).position_probability(sites)
    assert law.sum() == approx(1, rel=1e-12)
    assert law == approx(MigrationTrough(a=a, half_width=400).position_probability(sites))


def test_formula_simulator_and_twin_agree():
    settings, rng = {"alpha_A": 1.8, "alpha_B": 2.2}, np.random.default_rng(0)
    trough = MigrationTrough(a=0.1, half_width=3, **settings)
    twin = np.array(
        [twins.trough_exit(twins.traits(**settings), 0.1, 3, 5, rng) for _ in range(4000)]
    )
    run = trough.simulate_exit(0, -5, 5, 4000)
    assert_same_mean(twin, np.column_stack([run.times, run.sites]))
    left, right = trough.exit_probabilities(0, -5, 5)
    exact = trough.mean_exit_time(0, -5, 5), 5 * (right - left)
    assert np.all(abs(twin.mean(axis=0) - exact) < 4 * error_of(twin))
    assert abs(run.mean_time - exact[0]) < 4 * run.mean_time_error


def test_simulated_positions_follow_the_law():
    trough, sites = MigrationTrough(a=0.2), np.arange(-2, 3)
    shares = (trough.simulate(1e5, 64).paths[:, 10:, None] == sites).mean(axis=1)
    assert np.all(
        abs(shares.mean(axis=0) - trough.position_probability(sites)) < 4 * error_of(shares)
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: MigrationTrough(a=-1), "a must"),
        (lambda: MigrationTrough(half_width=math.nan), "half_width"),
        (lambda: MigrationTrough(alpha_A=(1, 2)), "alpha_A"),
        (lambda: MigrationTrough(a=0).position_probability(0), "nothing holds"),
        (lambda: MigrationTrough().position_probability(0.5), "x must"),
        (lambda: MigrationTrough().mean_exit_time(13, -12, 12), r"start .*\[-12, 12\]"),
        (lambda: MigrationTrough().mean_exit_time(0, 3, 3), "right"),
        (lambda: MigrationTrough(a=0.3).simulate_exit(0, -12, 12), "days.*mean_exit_time"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


def test_a_whole_float_will_do_for_a_site():
    trough = MigrationTrough(a=0.01, half_width=10)
    ends = -trough.half_width, trough.half_width
    assert trough.mean_exit_time(0.0, *ends) == trough.mean_exit_time(0, -10, 10)
    assert trough.exit_probabilities(0, *ends) == trough.exit_probabilities(0, -10, 10)
    assert set(trough.simulate_exit(0, *ends, replicates=2e1).sites) <= {-10, 10}
