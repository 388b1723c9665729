"""Tables on which a fit could be wrong in silence."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from surveys import TABLES, ancestry, says, sigmoid, trait_of

from mimicry_core import Transect, fit_cline, read_transect


def test_means_of_ancestry_cannot_show_their_scatter_and_say_so():
    animals = ancestry(np.random.default_rng(0), 10)
    means = animals.trait.reshape(12, 10).mean(axis=1)
    pooled = fit_cline(Transect(distance=animals.distance[::10], trait=means, total=10))
    assert says(pooled, "Too few rows lie in mid-zone") and not fit_cline(animals).cautions
    assert pooled.width == approx(fit_cline(animals).width, rel=1e-4)


def test_ancestry_with_one_site_in_mid_zone_is_covered_or_cautioned():
    rng, x = np.random.default_rng(0), np.repeat(np.linspace(0, 100, 9), 20)
    p = sigmoid(x, 50, 15)
    surveys = [Transect(distance=x, trait=rng.beta(4 * p, 4 * (1 - p))) for _ in range(40)]
    fits = list(map(fit_cline, surveys))
    assert np.mean([says(one, "too few sites lie in mid-zone") for one in fits]) > 0.8
    assert np.mean([one.width_interval[0] < 15 < one.width_interval[1] for one in fits]) > 0.85


@pytest.mark.parametrize("inbreeding", [0, 0.8])
def test_a_shortage_of_heterozygotes_draws_a_caution(saved, inbreeding):
    sites, animals = ["km,AA,Aa,aa"], ["km,copies"]
    for km in range(0, 120, 10):
        p = sigmoid(km, 55, 40)
        mixed = round(40 * 2 * p * (1 - p) * (1 - inbreeding))
        pure = round(40 * p - mixed / 2)
        sites.append(f"{km},{pure},{mixed},{40 - pure - mixed}")
        animals += [f"{km},2"] * pure + [f"{km},1"] * mixed + [f"{km},0"] * (40 - pure - mixed)
    by_site = read_transect(saved("\n".join(sites)), distance="km", genotypes=("AA", "Aa", "aa"))
    by_animal = read_transect(saved("\n".join(animals)), distance="km", count="copies", total=2)
    cautions = fit_cline(by_site).cautions
    assert cautions == fit_cline(by_animal).cautions
    assert ["1.3 times too narrow" in text for text in cautions] == ([True] if inbreeding else [])


def test_a_trait_that_the_curve_misses_draws_a_caution():
    assert says(fit_cline(trait_of("trait_misfit.csv")), "misses the sites' means: F(6, 70) = 135")
    assert not says(fit_cline(trait_of("trait.csv", "wing_mm")), "misses")


@pytest.mark.parametrize("bump", [0, 0.5])
def test_so_does_one_whose_animals_each_have_their_own_place(bump):
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 100, 150)
    trait = rng.normal(sigmoid(x, 40, 20) + bump * (abs(x - 80) < 5), 0.1)
    assert says(fit_cline(Transect(distance=x, trait=trait)), "misses") == bool(bump)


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


def test_a_refusal_gives_every_cause_that_it_suspects(saved):
    wings = [25, 26, 24, 27, 25, 23, -9, 26, 24, 27, 23, 25]
    rows = [f"10,{20 + site / 10},{wing}" for site, wing in enumerate(wings)]
    table, swapped = saved("\n".join(["lat,lon,wing", *rows])), (20, 10, 21, 10)
    transect = read_transect(table, position=("lat", "lon"), trait="wing", line=swapped)
    with pytest.raises(ValueError, match="no cline.*The value -9 lies far.*The line starts"):
        fit_cline(transect)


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
