"""How often the 95% intervals hold the truth. `benchmarks/cline_coverage.py` measures more."""

import numpy as np
import pytest
from support import assert_covers
from surveys import drifted, sigmoid

from mimicry_core import Transect, fit_cline
from mimicry_core.field._fit import band

pytestmark = pytest.mark.slow
PURE = (0, 1)


def holds(interval, truth):
    return interval[0] < truth < interval[1]


def assert_92_percent(hits):
    """The share of hits is at least 92%, within three standard errors."""
    print(f"{np.mean(hits):.1%} of {len(hits)}")
    assert np.mean(hits) > 0.92 - 3 * np.sqrt(0.92 * 0.08 / len(hits))


def assert_they_cover(fits, centre, width):
    assert_92_percent([holds(fit.centre_interval, centre) for fit in fits])
    assert_92_percent([holds(fit.width_interval, width) for fit in fits])


def counted(rng, fst, sites=15, width=30):
    x = np.linspace(0, 100, sites)
    counts = rng.binomial(50, drifted(rng, sigmoid(x, 48, width), fst))
    return Transect(distance=x, count=counts, total=50)


@pytest.mark.parametrize("ends", [PURE, None])
@pytest.mark.parametrize("fst", [0.02, 0.05])
def test_sites_that_have_drifted(fst, ends):
    rng = np.random.default_rng(0)
    fits = [fit_cline(counted(rng, fst), ends=ends) for _ in range(200)]
    assert_they_cover(fits, 48, 30)
    pairs = zip(fits[::2], fits[1::2], strict=True)
    assert_92_percent([holds(late.movement_since(early)[1], 0) for early, late in pairs])


@pytest.mark.parametrize("ends", [PURE, None])
def test_with_no_drift_the_intervals_are_at_most_a_quarter_longer(ends):
    rng = np.random.default_rng(0)
    surveys = [counted(rng, 0) for _ in range(100)]
    ours, plain = (
        [fit_cline(data, ends=ends, binomial=binomial) for data in surveys]
        for binomial in (False, True)
    )
    assert_they_cover(ours, 48, 30)
    for name in ("centre_interval", "width_interval"):
        longer, shorter = ([np.ptp(getattr(fit, name)) for fit in fits] for fits in (ours, plain))
        assert np.median(longer) < 1.25 * np.median(shorter)


def test_the_fewest_sites_that_are_accepted():
    rng, fits = np.random.default_rng(0), []
    for _ in range(150):
        try:
            fits.append(fit_cline(counted(rng, 0.05, sites=5, width=50)))
        except ValueError as refusal:
            assert "no cline" in str(refusal)
    assert len(fits) > 100
    assert_they_cover(fits, 48, 50)


def test_no_heterozygotes():
    rng, x = np.random.default_rng(0), np.linspace(0, 100, 15)
    counts = 2 * rng.binomial(25, sigmoid(x, 48, 30), (150, 15))
    fits = [fit_cline(Transect(distance=x, count=k, total=50), ends=PURE) for k in counts]
    assert_they_cover(fits, 48, 30)


def a_trait(rng):
    x = np.repeat(np.linspace(0, 100, 12), 5)
    return fit_cline(Transect(distance=x, trait=rng.normal(sigmoid(x, 50, 30), 0.13)))


def a_dominant_pattern(rng):
    x = np.linspace(0, 100, 15)
    counts = rng.binomial(40, 1 - (1 - drifted(rng, sigmoid(x, 50, 30), 0.03)) ** 2)
    return fit_cline(Transect(distance=x, count=counts, total=40), ends=PURE, dominant=True)


def single_animals(rng):
    x = rng.uniform(0, 100, 80)
    alleles = rng.binomial(2, sigmoid(x, 50, 30))
    return fit_cline(Transect(distance=x, count=alleles, total=2), ends=PURE)


@pytest.mark.parametrize("survey", [a_trait, a_dominant_pattern, single_animals])
def test_the_intervals_and_the_band_cover_95_percent(survey):
    rng = np.random.default_rng(0)
    fits = [survey(rng) for _ in range(100)]
    assert_covers([holds(fit.centre_interval, 50) for fit in fits], "intervals of the centre")
    assert_covers([holds(fit.width_interval, 30) for fit in fits], "intervals of the width")
    on_the_shoulder = sigmoid(40, 50, 30)
    assert_covers([holds(band(fit, np.array([40.0])), on_the_shoulder) for fit in fits], "bands")


@pytest.mark.parametrize(
    ("sites", "width", "fst", "as_means"),
    [(12, 25, 0, False), (12, 25, 0.05, False), (12, 25, 0, True), (9, 15, 0, False)],
)
def test_ancestry(sites, width, fst, as_means):
    rng, x, fits = np.random.default_rng(0), np.linspace(0, 100, sites), []
    for _ in range(200):
        p = drifted(rng, sigmoid(x, 48, width), fst).clip(1e-9, 1 - 1e-9)
        scores = drifted(rng, p.repeat(10), 0.2)
        means = Transect(distance=x, trait=scores.reshape(-1, 10).mean(axis=1), total=10)
        fits.append(fit_cline(means if as_means else Transect(distance=x.repeat(10), trait=scores)))
    assert_they_cover(fits, 48, width)


def test_site_means_of_unequal_numbers():
    rng, x, fits = np.random.default_rng(0), np.arange(0, 120, 10), []
    for _ in range(200):
        animals = rng.integers(2, 40, len(x))
        means = rng.normal(sigmoid(x, 55, 40), 0.15 / np.sqrt(animals))
        fits.append(fit_cline(Transect(distance=x, trait=means, total=animals)))
    assert_they_cover(fits, 55, 40)
