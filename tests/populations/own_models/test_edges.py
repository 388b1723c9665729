"""The stability of a reader's model where species are absent, and g may have no value."""

import math
import warnings
from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from textbook import (
    expect,
    gompertz_rivals,
    herd,
    in_units,
    interference,
    listed,
    model_of,
    muller,
    slow_patches,
    tumour,
    two_patches,
)

pytestmark = pytest.mark.filterwarnings("ignore:algebra cannot find")


def test_two_patches_have_the_eigenvalues_of_their_matrix():
    (origin,) = model_of(two_patches).equilibria()
    assert origin.eigenvalues == approx(np.linalg.eigvalsh([[-1.1, 0.1], [0.1, -0.6]]))
    assert origin.eigenvalues == approx([-1.119, -0.581], abs=5e-4)


def test_a_herd_dies_out_from_a_thin_sector():
    model = model_of(herd)
    assert model.equilibria()[0].stability == "sector stable"
    assert model.fates([(1e-14, 1e-6), (0.1, 0.01)]).tolist() == ["extinction", "coexistence"]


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


def test_an_edge_at_which_the_residents_rate_jumps_is_doubted():
    # Any bee doubles the plant's capacity, and then bees can grow. Without one, they could not.
    model = model_of(lambda plant, bee: (1 - plant / (2 if bee else 1), plant - 1.5 - bee))
    with pytest.warns(UserWarning, match="stability of 'x only', as g jumps"):
        assert model.fates((1, 1e-8)) == "coexistence"
    with pytest.raises(ValueError, match="g jumps when an absent species arrives"):
        model.jacobian((1, 0))


def test_an_infinite_rate_of_an_absent_species_is_no_marginal_point():
    high, low = 50 + math.sqrt(1500), 50 - math.sqrt(1500)
    for q in (0, 1e-9):
        alone = [
            point for point in listed(model_of(muller, q=q)) if point[0][0] and not point[0][1]
        ]
        assert alone == expect(([low, 0], "saddle"), ([high, 0], "stable"))
    assert listed(model_of(muller, q=0))[0] == ([0, 0], "stable")


def test_an_origin_with_no_jacobian_is_judged_by_its_directions():
    model = model_of(lambda x, y: (1 - x - 3 * y / (x + y), x / (x + y) - 0.5))
    origin = model.equilibria()[0]
    assert origin.stability == "sector stable"
    assert origin.eigenvalues == approx([-0.5, 1], rel=1e-6)
    assert set(model.fates([(0.5, 0.1), (1, 2), (0.01, 0.1)])) == {"extinction"}
    with pytest.raises(ValueError, match="no Jacobian"):
        model.jacobian((0, 0))


@pytest.mark.parametrize(("r1", "word"), [(0.4, "stable"), (2.1, "sector stable"), (4, "unstable")])
def test_a_readers_yamauchi_has_the_origin_of_ours(r1, word):
    model = model_of(lambda N, M: (r1 * (1 - N / 100) - 3 * M / (N + M), 0.5 - M / (N + M)))
    assert model.equilibria()[0].stability == word
