"""How often the 95% intervals hold the truth. `pytest -s` prints the figures."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import assert_covers
from surveys import ancestry, says, sigmoid

from mimicry_core import Transect, fit_cline
from mimicry_core.field._fit import band


def survey_of_a_trait(rng):
    x = np.repeat(np.linspace(0, 100, 12), 5)
    return fit_cline(Transect(distance=x, trait=rng.normal(sigmoid(x, 50, 30, 30, 36), 0.8)))


def survey_of_a_dominant_pattern(rng):
    x = np.linspace(0, 100, 15)
    counts = rng.binomial(40, 1 - (1 - sigmoid(x, 50, 30)) ** 2)
    return fit_cline(Transect(distance=x, count=counts, total=40), ends=(0, 1), dominant=True)


def survey_of_single_animals(rng):
    x = rng.uniform(0, 100, 80)
    alleles = rng.binomial(2, sigmoid(x, 50, 30))
    return fit_cline(Transect(distance=x, count=alleles, total=2), ends=(0, 1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("survey", "ends"),
    [
        (survey_of_a_trait, (30, 36)),
        (survey_of_a_dominant_pattern, (0, 1)),
        (survey_of_single_animals, (0, 1)),
    ],
)
def test_the_intervals_and_the_band_cover_95_percent(survey, ends):
    rng = np.random.default_rng(0)
    fits = [survey(rng) for _ in range(400)]

    def holds(interval, truth):
        return interval[0] < truth < interval[1]

    assert_covers([holds(one.centre_interval, 50) for one in fits], "intervals of the centre")
    assert_covers([holds(one.width_interval, 30) for one in fits], "intervals of the width")
    on_the_shoulder = sigmoid(40, 50, 30, *ends)
    assert_covers([holds(band(one, np.array([40.0])), on_the_shoulder) for one in fits], "bands")
    assert all(math.isfinite(one.log_likelihood) for one in fits)


@pytest.mark.slow
def test_ancestry_intervals_cover_at_least_90_percent():
    rng = np.random.default_rng(0)
    fits = [fit_cline(ancestry(rng, 10)) for _ in range(400)]
    for name, truth, intervals in [
        ("centres", 55, [one.centre_interval for one in fits]),
        ("widths", 25, [one.width_interval for one in fits]),
        ("bands", sigmoid(50, 55, 25), [band(one, np.array([50.0]))[:, 0] for one in fits]),
    ]:
        covered = np.mean([low < truth < high for low, high in intervals])
        print(f"{name} of ancestry: {covered:.1%}")
        assert covered >= 0.9


@pytest.mark.slow
def test_intervals_from_site_means_cover_95_percent():
    rng, x, fits = np.random.default_rng(0), np.arange(0, 120, 10), []
    for _ in range(400):
        animals = rng.integers(2, 40, len(x))
        means = rng.normal(sigmoid(x, 55, 40), 0.15 / np.sqrt(animals))
        fits.append(fit_cline(Transect(distance=x, trait=means, total=animals)))
    assert_covers([f.centre_interval[0] < 55 < f.centre_interval[1] for f in fits], "centres")
    assert_covers([f.width_interval[0] < 40 < f.width_interval[1] for f in fits], "widths")


@pytest.mark.slow
def test_sites_that_drift_apart_are_covered_less_often_as_the_manual_warns():
    rng, x, drift = np.random.default_rng(0), np.arange(0, 120, 10), 0.02
    p, strength = sigmoid(x, 55, 40), 1 / drift - 1
    counts = rng.binomial(60, rng.beta(strength * p, strength * (1 - p), (400, len(x))))
    fits = [fit_cline(Transect(distance=x, count=count, total=60)) for count in counts]
    centres = np.mean([f.centre_interval[0] < 55 < f.centre_interval[1] for f in fits])
    widths = np.mean([f.width_interval[0] < 40 < f.width_interval[1] for f in fits])
    cautioned = np.mean([says(one, "counts scatter") for one in fits])
    print(f"with drift: centres {centres:.1%}, widths {widths:.1%}, cautioned {cautioned:.1%}")
    expected = 2 * stats.norm.cdf(1.96 / np.sqrt(1 + 59 * drift)) - 1
    assert (centres, widths) == approx((expected, expected), abs=4 * np.sqrt(0.82 * 0.18 / 400))
