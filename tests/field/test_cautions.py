"""Tables on which a fit could be wrong in silence."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from surveys import TABLES, says, sigmoid

from mimicry_core import Transect, fit_cline, read_transect


@pytest.mark.parametrize(("code", "rows"), [(-9, [3]), (0, [70]), (999, [5, 50, 90])])
def test_a_code_for_missing_that_was_not_declared_is_pointed_out(code, rows):
    x = np.repeat(np.arange(12) * 10.0, 10)
    wing = sigmoid(x, 55, 25, 24, 28) + np.random.default_rng(1).normal(0, 0.6, x.size)
    assert not says(fit_cline(Transect(distance=x, trait=wing)), "far from all the others")
    wing[rows] = code
    try:
        words = " ".join(fit_cline(Transect(distance=x, trait=wing)).cautions)
    except ValueError as refusal:
        words = str(refusal)
    assert f"The value {code} lies far from all the others" in words


def test_a_refusal_gives_the_cause_that_it_suspects():
    wings = [25, 26, 24, 27, 25, 23, -9, 26, 24, 27, 23, 25]
    with pytest.raises(ValueError, match="no cline.*The value -9 lies far"):
        fit_cline(Transect(distance=range(12), trait=wings))


def test_a_common_value_at_one_end_is_no_stray():
    ancestry = [0.01, 0.02, 0, 0.03, 0.05, 0.2, 1, 1, 1, 1, 1, 1]
    assert not says(fit_cline(Transect(distance=range(12), trait=ancestry)), "far from all")


def test_wrong_ends_draw_a_caution_with_one_animal_to_a_row():
    data = read_transect(TABLES / "wrong_ends.csv", distance="km", count="k", total="one")
    free, fixed = fit_cline(data), fit_cline(data, ends=(0, 1))
    assert (free.centre, free.width) == approx((58.9, 7.6), abs=0.06)
    assert (fixed.centre, fixed.width) == approx((74.9, 114.1), abs=0.06)
    assert any(text.startswith("Free ends fit far better: centre 58.") for text in fixed.cautions)
    right_ends = fit_cline(data, ends=(free.left, free.right))
    assert not any("Free ends" in text for text in right_ends.cautions)


@pytest.mark.parametrize(("ends", "freedom"), [(None, 3), ((0, 1), 1)])
def test_weak_evidence_is_judged_with_the_right_degrees_of_freedom(ends, freedom):
    counts = np.array([2, 2, 3, 4, 5, 6, 6, 6])
    weak = fit_cline(Transect(distance=range(8), count=counts, total=10), ends=ends)
    gain = weak.log_likelihood - stats.binom.logpmf(counts, 10, counts.mean() / 10).sum()
    chance = stats.chi2.sf(2 * gain, freedom)
    assert f"The evidence for a cline is weak (P = {chance:.2g})." in weak.cautions


def test_a_plain_cline_with_few_scattered_sites_is_not_refused():
    few = fit_cline(Transect(distance=range(6), count=[2, 8, 10, 79, 88, 97], total=100))
    assert 2 < few.centre < 3


def test_alleles_fitted_as_a_dominant_pattern_draw_a_caution(fit):
    flags = "--distance km --count dosage --total 2 --dominant"
    assert "Every total is 2" in fit("individuals.csv", flags)[1]
