"""A cline in a measurement, in ancestry or in a dominant pattern."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import curve_fit, minimize
from surveys import TABLES, sigmoid, trait_of

from mimicry_core import Transect, fit_cline, read_transect
from mimicry_core.field._fit import band
from mimicry_core.field._scatter import Scatter


def test_ancestry_gets_intervals_no_shorter_than_those_of_a_bootstrap_within_sites():
    data, rng = trait_of("ancestry_variance.csv", "q"), np.random.default_rng(0)
    sites, refits = data.trait.reshape(12, 10), []
    for _ in range(400):
        drawn = np.take_along_axis(sites, rng.integers(10, size=sites.shape), axis=1)
        refits.append(curve_fit(sigmoid, data.distance, drawn.ravel(), [55, 20, 0, 1])[0][:2])
    ours = fit_cline(data)
    lengths = np.ptp([ours.centre_interval, ours.width_interval], axis=1)
    assert (lengths > np.ptp(np.quantile(refits, [0.025, 0.975], axis=0), axis=0)).all()
    assert 0 < ours.width_interval[0] < 25 < ours.width_interval[1] < np.inf
    assert not ours.cautions and ours.rho is None


def test_a_curve_that_misses_the_sites_badly_gives_no_bound_on_its_width():
    assert fit_cline(trait_of("trait_misfit.csv")).width_interval == (0, np.inf)


def test_a_widened_band_goes_no_further_in_mid_zone_than_at_the_ends():
    low, high = band(fit_cline(trait_of("ancestry_variance.csv", "q")), np.linspace(0, 110, 50))
    assert -0.1 < low.min() < high.max() < 1.1  # the scores run from 0 to 1


@pytest.mark.parametrize("own_places", [False, True])
def test_sites_that_miss_the_curve_count_as_sites_however_many_animals_they_have(own_places):
    """With ten times the animals, an interval that took them as independent would be a third."""
    rng, sites = np.random.default_rng(0), np.linspace(0, 100, 15)
    means, lengths = rng.normal(sigmoid(sites, 50, 40), 0.06), []
    for animals in (10, 100):
        x = rng.normal(sites.repeat(animals), 0.01 * own_places)
        ours = fit_cline(Transect(distance=x, trait=rng.normal(means.repeat(animals), 0.03)))
        lengths.append(np.ptp(ours.centre_interval))
    assert lengths[1] > 0.7 * lengths[0]


def test_site_means_are_weighted_by_their_sizes():
    data = trait_of("site_means.csv", "mean", total="n")
    errors = data.total**-0.5
    best, _ = curve_fit(sigmoid, data.distance, data.trait, [40, 30, 10, 16], errors)
    ours = fit_cline(data)
    assert (ours.centre, ours.width, ours.left, ours.right) == approx(best, rel=1e-4)
    misses = data.trait - sigmoid(data.distance, *best)
    spread = errors * np.sqrt(np.mean((misses / errors) ** 2))
    assert ours.log_likelihood == approx(stats.norm.logpdf(misses, scale=spread).sum())


def test_an_exponential_tail_sets_no_outer_limit_on_the_centre():
    x = np.repeat(np.arange(0, 110, 10), 5)
    tail = fit_cline(
        Transect(distance=x, trait=np.exp(x / 8 - 12) + np.tile([-1, 0, 1, 2, -2], 11) / 100)
    )
    assert 100 < tail.centre_interval[0] < tail.centre_interval[1] == np.inf


def test_the_band_encloses_every_curve_within_the_limit(monkeypatch):
    data = trait_of("band_too_narrow.csv")
    centres, widths = np.meshgrid(np.linspace(0, 400, 401), np.geomspace(2, 2000, 300))
    risen = sigmoid(data.distance, centres.reshape(-1, 1), widths.reshape(-1, 1))
    # For each centre and width the curve is a straight line in `risen`, with a textbook band.
    spread = risen - risen.mean(axis=1, keepdims=True)
    usable = (spread**2).sum(axis=1) > 1e-12
    spread, count = spread[usable], len(data.trait)
    squares, centred = (spread**2).sum(axis=1), data.trait - data.trait.mean()
    slopes = spread @ centred / squares
    missed = centred @ centred - slopes**2 * squares
    room = missed.min() * (1 + stats.f.ppf(0.95, 1, count - 4) / (count - 4)) - missed
    last = spread[:, data.distance.argmax()]
    middle = (data.trait.mean() + slopes * last)[room > 0]
    arm = np.sqrt((room * (1 / count + last**2 / squares))[room > 0])
    by_brute_force = (middle - arm).min(), (middle + arm).max()
    assert by_brute_force[0] < 23.9 and by_brute_force[1] > 26.4
    monkeypatch.setattr(Scatter, "stretch_for", lambda *_: 1)  # as if the scatter were even
    assert band(fit_cline(data), np.linspace(0, 70, 400))[:, -1] == approx(by_brute_force, abs=0.02)


def test_a_trait_is_fitted_by_least_squares():
    data = read_transect(TABLES / "trait.csv", distance="km", trait="wing_mm")
    best, _ = curve_fit(sigmoid, data.distance, data.trait, p0=[30, 20, 30, 35])
    ours = fit_cline(data)
    assert (ours.centre, ours.width, ours.left, ours.right) == approx(best, rel=1e-4)
    misses = data.trait - sigmoid(data.distance, *best)
    assert ours.log_likelihood == approx(stats.norm.logpdf(misses, scale=misses.std()).sum())


def test_a_dominant_pattern_is_fitted_under_hardy_weinberg():
    data = read_transect(TABLES / "dominant.csv", distance="km", count="dominant", total="n")

    def loss(guess):
        shown = 1 - (1 - sigmoid(data.distance, *guess)) ** 2
        return -stats.binom.logpmf(data.count, data.total, shown).sum()

    best = minimize(loss, [30, 40], method="Nelder-Mead")
    ours = fit_cline(data, ends=(0, 1), dominant=True)
    assert (ours.centre, ours.width, ours.log_likelihood) == approx((*best.x, -best.fun), rel=1e-4)
