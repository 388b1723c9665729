"""Where the profile-likelihood intervals end."""

import brute_force
import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import brentq, minimize_scalar
from surveys import TABLES, counts_of, says, sigmoid

from mimicry_core import Transect, fit_cline, read_transect


def test_the_edge_of_the_search_does_not_cut_a_profile_short():
    columns = {"distance": "km", "count": "dark", "total": "caught"}
    data = read_transect(TABLES / "shallow_width_limit.csv", **columns)
    ours = fit_cline(data, ends=(0, 1), binomial=True)

    def excess(width):
        def loss(centre):
            p = sigmoid(data.distance, centre, width)
            return -stats.binom.logpmf(data.count, data.total, p).sum()

        return 2 * (minimize_scalar(loss, (100, 200)).fun + ours.log_likelihood) - 3.8415

    limits = brentq(excess, 50, ours.width), brentq(excess, ours.width, 2000)
    assert ours.width_interval == approx(limits, rel=1e-3)
    assert ours.width_interval == approx((135, 730), abs=0.5)


def test_the_centre_of_a_step_may_be_anywhere_between_its_two_sites():
    step = fit_cline(Transect(distance=range(0, 100, 10), count=[3] * 5 + [57] * 5, total=60))
    assert step.centre_interval == approx((40, 50))


@pytest.mark.parametrize(
    ("file", "centres", "widest"),
    [("step_hidden.csv", (25.0, 31.0), 14.30), ("second_peak.csv", (61.18, 90.00), 61.74)],
)
def test_a_step_that_fits_is_inside_the_intervals(file, centres, widest):
    ours = fit_cline(counts_of(file), binomial=True)
    assert ours.centre_interval == approx(centres, abs=0.05)
    assert ours.width_interval == approx((0, widest), abs=0.006)
    assert says(ours, "unbounded below")


@pytest.mark.slow
@pytest.mark.parametrize("binomial", [True, False])
@pytest.mark.parametrize("seed", range(24))
def test_every_curve_that_fits_is_inside_the_intervals(seed, binomial):
    data, ends = brute_force.made_up(seed)
    ours = fit_cline(data, ends=ends, binomial=binomial)
    top, centres, widths = brute_force.limits(data, ends, binomial, ours.log_likelihood)
    assert top < ours.log_likelihood + 1e-3
    assert ours.centre_interval[0] - 0.01 < centres[0] < centres[1] < ours.centre_interval[1] + 0.01
    assert ours.width_interval[0] / 1.001 < widths[0] < widths[1] < ours.width_interval[1] * 1.001
    if binomial or ends:  # the twin then has the best ends too, so it comes within its grid
        on_the_transect = np.clip([ours.centre_interval, centres], *data.distance[[0, -1]])
        assert on_the_transect[0] == approx(on_the_transect[1], abs=1.5)


def test_a_step_is_found_among_more_animals_than_the_grid_has_sites():
    rng = np.random.default_rng(0)
    x = np.sort(rng.uniform(0, 100, 600))
    is_red = rng.random(600) < sigmoid(x, 70, 0.5, 0.2, 0.8)
    ours = fit_cline(Transect(distance=x, count=1 * is_red, total=1), ends=(0.2, 0.8))
    gaps = (x[1:] + x[:-1]) / 2
    steps = stats.bernoulli.logpmf(is_red, np.where(x > gaps[:, None], 0.8, 0.2)).sum(axis=1)
    fitting = gaps[2 * (ours.log_likelihood - steps) < 3.84]
    assert steps.max() < ours.log_likelihood + 1e-3 and ours.rho == 0
    assert ours.centre_interval[0] < fitting.min() <= fitting.max() < ours.centre_interval[1]
