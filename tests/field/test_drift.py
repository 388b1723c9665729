"""The beta-binomial, against SciPy's."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import minimize
from surveys import counts_of, drifted, sigmoid

from mimicry_core import Transect, fit_cline
from mimicry_core.field._errors import _log_product
from mimicry_core.field._fit import band

X = np.linspace(0, 100, 15)


def log_likelihood(data, share, rho):
    strength = 1 / rho - 1
    ends = share * strength, (1 - share) * strength
    return stats.betabinom.logpmf(data.count, data.total, *ends).sum()


def least(loss, start):
    """The minimum, over values of which those that start below 1 stay between 0 and 1."""
    bounds = [(1e-9, 1 - 1e-9 if value < 1 else None) for value in start]
    return minimize(loss, start, method="Nelder-Mead", bounds=bounds, tol=1e-7)


def test_drifted_sites_get_wider_intervals_and_no_caution():
    ours = fit_cline(counts_of("drifted_sites.csv"), ends=(0, 1))
    assert ours.rho == approx(0.051, abs=5e-4) and not ours.cautions
    assert (ours.centre, *ours.centre_interval) == approx((48.47, 43.70, 52.52), abs=0.006)
    assert (ours.width, *ours.width_interval) == approx((25.02, 17.93, 35.98), abs=0.006)


@pytest.mark.parametrize("dominant", [False, True])
def test_the_best_fit_and_its_limits_with_free_ends(dominant):
    def shown(*shape):
        p = sigmoid(X, *shape)
        return 1 - (1 - p) ** 2 if dominant else p

    rng = np.random.default_rng(0)
    counts = rng.binomial(200, drifted(rng, shown(50, 30, 0.1, 0.7), 0.03))
    data = Transect(distance=X, count=counts, total=200)
    ours = fit_cline(data, dominant=dominant)

    def loss(centre, width, left, right, rho):
        return -log_likelihood(data, shown(centre, width, left, right), rho)

    best = least(lambda guess: loss(*guess), [50, 30, 0.1, 0.7, 0.03])
    assert (ours.centre, ours.width, ours.left, ours.right, ours.rho) == approx(best.x, rel=1e-3)
    assert ours.log_likelihood == approx(-best.fun)
    for end in ours.centre_interval:
        held = least(lambda guess, end=end: loss(end, *guess), best.x[1:])
        assert 2 * (held.fun - best.fun) == approx(stats.f.ppf(0.95, 1, 15 - 5), abs=1e-3)


def test_the_band_is_the_profile_of_the_frequency():
    data = counts_of("drifted_sites.csv")
    ours = fit_cline(data, ends=(0, 1))
    for edge in band(ours, np.array([42.0]))[:, 0]:

        def loss(guess, edge=edge):
            width, rho = guess
            centre = 42 - width / 4 * np.log(edge / (1 - edge))
            return -log_likelihood(data, sigmoid(data.distance, centre, width), rho)

        rise = 2 * (least(loss, [25, 0.05]).fun + ours.log_likelihood)
        assert rise == approx(stats.f.ppf(0.95, 1, 15 - 3), abs=0.01)


def test_rows_at_one_distance_share_their_drift():
    sites = counts_of("drifted_sites.csv")
    has_it = [np.arange(n) < k for k, n in zip(sites.count, sites.total, strict=True)]
    places = sites.distance.repeat(sites.total.astype(int))
    animals = Transect(distance=places, count=1 * np.concatenate(has_it), total=1)
    assert fit_cline(animals).centre_interval == approx(fit_cline(sites).centre_interval)


@pytest.mark.parametrize("k", [0, 1, 2, 50, 10_000])
def test_the_product_is_exact_on_both_sides_of_its_series(k):
    t, j = np.append(0, np.geomspace(1e-14, 1e9, 70)), np.arange(k)[:, None]
    value, slope = _log_product(t, np.array(k))
    assert value == approx(np.log1p(j * t).sum(axis=0), rel=1e-7)
    assert slope == approx((j / (1 + j * t)).sum(axis=0), rel=1e-7)
