"""Where the profile-likelihood intervals end."""

from pytest import approx
from scipy import stats
from scipy.optimize import brentq, minimize_scalar
from surveys import TABLES, sigmoid

from mimicry_core import Transect, fit_cline, read_transect


def test_the_edge_of_the_search_does_not_cut_a_profile_short():
    columns = {"distance": "km", "count": "dark", "total": "caught"}
    data = read_transect(TABLES / "shallow_width_limit.csv", **columns)
    ours = fit_cline(data, ends=(0, 1))

    def excess(width):
        def loss(centre):
            p = sigmoid(data.distance, centre, width)
            return -stats.binom.logpmf(data.count, data.total, p).sum()

        return 2 * (minimize_scalar(loss, (100, 200)).fun + ours.log_likelihood) - 3.8415

    limits = brentq(excess, 50, ours.width), brentq(excess, ours.width, 2000)
    assert ours.width_interval == approx(limits, rel=1e-3)
    assert ours.width_interval == approx((135, 730), abs=0.5)


def test_the_centre_of_a_step_may_be_anywhere_between_its_two_sites():
    step = fit_cline(Transect(distance=range(0, 100, 10), count=[0] * 5 + [60] * 5, total=60))
    assert step.centre_interval == approx((40, 50))
