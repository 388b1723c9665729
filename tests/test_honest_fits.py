"""Tables on which a fit could be wrong in silence. The files in `transects/` are made up."""

import json
import sys
import warnings

import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats
from scipy.optimize import brentq, curve_fit, minimize_scalar
from scipy.special import expit
from support import ROOT, assert_covers, messages_of

from mimicry_core import Transect, _progress, fit_cline, read_transect
from mimicry_core.compendium import cline_table, plot_clines
from mimicry_core.field._fit import band

TABLES = ROOT / "tests" / "transects"
FAR_REFERENCE = "axis_far_reference.csv", "--position lat lon --count red --total alleles"
DARK = "--distance km --count dark --total caught"
DEGREE = 111.195  # km


def sigmoid(x, centre, width, left=0, right=1):
    return left + (right - left) * expit(4 * (x - centre) / width)


def trait_of(file, column="wing", **more):
    return read_transect(TABLES / file, distance="km", trait=column, **more)


def says(fit, words):
    return any(words in caution for caution in fit.cautions)


def on_the_map(saved, sites, **line):
    """The fit to a cline across longitude 0.5, which is 30 km wide."""
    rows = [f"{n},{e},{round(200 * sigmoid(DEGREE * e, DEGREE / 2, 30))}" for n, e in sites]
    table = saved("\n".join(["lat,lon,k", *rows]))
    return fit_cline(read_transect(table, position=("lat", "lon"), count="k", total=200, **line))


@pytest.mark.parametrize(
    ("file", "flags", "centre", "width"),
    [
        (FAR_REFERENCE[0], f"{FAR_REFERENCE[1]} --line 10 20 10 21.4", 73.4, 38.8),
        ("site_means.csv", "--distance km --trait mean --total n", 45.1, 28.9),
        ("r_write_table.tsv", DARK, 29.8, 26.7),
        ("r_write_table_spaces.txt", DARK, 29.8, 26.7),
        ("missing_code.csv", "--distance km --count copies --total 2 --code=-9=NA", 44.8, 34.8),
    ],
)
def test_the_table_goes_in_as_it_is(fit, file, flags, centre, width):
    (record,) = json.loads(fit(file, f"{flags} --json")[1])
    assert (record["centre"], record["width"]) == approx((centre, width), abs=0.051)


def test_remote_sites_that_turn_the_line_draw_a_caution(fit):
    file, flags = FAR_REFERENCE
    assert "decided by the remotest 3 sites" in fit(file, flags)[1]
    (record,) = json.loads(fit(file, f"{flags} --line 10 20 10 21.4 --json")[1])
    assert not record["cautions"] and record["line_origin"] == [10, 20]


def test_the_line_and_the_centre_are_put_on_the_map(saved):
    sites = [(0, east) for east in np.linspace(0.1, 0.9, 9)]
    best = on_the_map(saved, sites)
    assert best.transect.line.origin == approx((0, 0.1)) and not best.cautions
    assert "0.0000, 0.1000   90.0°    0.0000, 0.5000" in cline_table({None: best})
    westward = on_the_map(saved, sites, line=(0, 0.2, 0, -1))
    assert (westward.centre, westward.transect.line.bearing) == approx((-0.3 * DEGREE, 270), 1e-4)
    assert westward.transect.line.position(westward.centre) == approx((0, 0.5), abs=1e-4)


def test_a_line_may_be_typed_with_signs_or_letters_and_reaches_every_group(fit, saved):
    rows = [f"{y},-5,{-60 + i / 10},{k}" for y in (1, 2) for i, k in enumerate([0, 1, 5, 9, 10])]
    table = saved("\n".join(["year,lat,lon,k", *rows]))
    flags = "--position lat lon --count k --total 10 --by year --json --line -5 -60 5S 59W"
    places = [record["centre_position"] for record in json.loads(fit(table, flags)[1])]
    assert places == [approx([-5, -59.8], abs=1e-3)] * 2


def test_groups_that_run_across_their_shared_line_draw_a_caution(fit, saved):
    rows = [
        f"{shift},{shift},{shift + site / 10},{k}"
        for shift in (0, 3)
        for site, k in enumerate([1, 2, 4, 15, 35, 46, 48, 49])
    ]
    table = saved("\n".join(["zone,lat,lon,k", *rows]))
    printed = fit(table, "--position lat lon --count k --total 50 --by zone")[1]
    assert printed.count("These sites run across the line") == 2


def test_a_line_with_latitude_and_longitude_swapped_draws_a_caution(fit):
    file, flags = FAR_REFERENCE
    assert "Is it mistyped?" in "".join(fit(file, f"{flags} --line 20 -100 21.4 -100")[1:])


def test_one_far_site_draws_a_caution_even_if_it_turns_the_line_only_a_little(saved):
    sites = [(0, east) for east in np.linspace(0.2, 0.8, 10).round(3)]
    assert not on_the_map(saved, sites).cautions
    assert says(on_the_map(saved, [*sites, (2, 6)]), "decided by the remotest site.")


def test_a_site_to_one_side_matters_only_near_the_zone(saved):
    sites = [(0, east) for east in np.linspace(-1, 2, 25)]
    assert says(on_the_map(saved, [*sites, (0.4, 0.52)]), "km to one side")
    assert not on_the_map(saved, [*sites, (0.4, 1.5)]).cautions


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--position lat lon --line 10 20 10 20", "neither the same nor opposite"),
        ("--position lat lon --line 100 20 10 20", "latitude must be from -90 to 90"),
        ("--distance lon --line 10 20 10 21", "line is for positions"),
    ],
)
def test_a_bad_line_is_named(fit, flags, words):
    assert words in fit(FAR_REFERENCE[0], f"{flags} --count red --total alleles")[2]


def test_ancestry_gets_intervals_like_those_of_a_bootstrap_within_sites():
    data, rng = trait_of("ancestry_variance.csv", "q"), np.random.default_rng(0)
    sites, refits = data.trait.reshape(12, 10), []
    for _ in range(400):
        drawn = np.take_along_axis(sites, rng.integers(10, size=sites.shape), axis=1)
        refits.append(curve_fit(sigmoid, data.distance, drawn.ravel(), [55, 20, 0, 1])[0][:2])
    ours = fit_cline(data)
    lengths = np.ptp([ours.centre_interval, ours.width_interval], axis=1)
    # A bootstrap of ten animals is itself too narrow: by √0.9, and by using z in place of t.
    ratios = lengths / np.ptp(np.quantile(refits, [0.025, 0.975], axis=0), axis=0)
    assert (ratios > 1).all() and (ratios < 1.3).all()
    assert ours.width_interval[0] < 25 < ours.width_interval[1]


def ancestry(rng, animals):
    x = np.repeat(np.arange(0, 120, 10), animals)
    p = sigmoid(x, 55, 25)
    return Transect(distance=x, trait=rng.beta(4 * p, 4 * (1 - p)))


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


def test_site_means_are_weighted_by_their_sizes():
    data = trait_of("site_means.csv", "mean", total="n")
    errors = data.total**-0.5
    best, _ = curve_fit(sigmoid, data.distance, data.trait, [40, 30, 10, 16], errors)
    ours = fit_cline(data)
    assert (ours.centre, ours.width, ours.left, ours.right) == approx(best, rel=1e-4)
    misses = data.trait - sigmoid(data.distance, *best)
    spread = errors * np.sqrt(np.mean((misses / errors) ** 2))
    assert ours.log_likelihood == approx(stats.norm.logpdf(misses, scale=spread).sum())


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


def test_an_exponential_tail_sets_no_outer_limit_on_the_centre():
    x = np.repeat(np.arange(0, 110, 10), 5)
    tail = fit_cline(
        Transect(distance=x, trait=np.exp(x / 8 - 12) + np.tile([-1, 0, 1, 2, -2], 11) / 100)
    )
    assert 100 < tail.centre_interval[0] < tail.centre_interval[1] == np.inf


def test_the_band_encloses_every_curve_within_the_limit():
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
    assert band(fit_cline(data), np.linspace(0, 70, 400))[:, -1] == approx(by_brute_force, abs=0.02)


def test_a_trait_that_the_curve_misses_draws_a_caution():
    assert says(fit_cline(trait_of("trait_misfit.csv")), "misses the sites' means: F(6, 70) = 135")
    assert not says(fit_cline(trait_of("trait.csv", "wing_mm")), "misses")


@pytest.mark.parametrize("bump", [0, 0.5])
def test_so_does_one_whose_animals_each_have_their_own_place(bump):
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 100, 150)
    trait = rng.normal(sigmoid(x, 40, 20) + bump * (abs(x - 80) < 5), 0.1)
    assert says(fit_cline(Transect(distance=x, trait=trait)), "misses") == bool(bump)


@pytest.mark.parametrize(
    "text",
    [
        '"km" "k" "site"\n"1" 0.5 3 "El Valle"\n"2" 7 NA "b"\n"9" 9 4 "c"\n',
        '"km","k"\n"a",0.5,3\n"b",7,NA\n"c",9,4\n',
        '"km";"k"\n"1";0,5;3\n"2";7;NA\n"3";9;4\n',
        'Counts of 2020\n"km"\t"k"\t\n"1"\t0.5\t3\t\n"2"\t7\tNA\t\n"3"\t9\t4\t\n',
        '"km"\t"k"\t"note"\n"1"\t0.5\t3\t\n"2"\t7\t\t\n"3"\t9\t4\t\n',
        '"km" "note" "k"\n"1" 0.5  3\n"2" 7 "a \\"big\\" tree" \n"3" 9  4\n',
        "km k \n0.5 3 \n7 NA \n9 4 \n",
        "km k\n1 0.5 3\n2 7 NA\n3 9 4\n",
        '"","km","k"\n"1",0.5,3\n"2",7,NA\n"3",9,4\n',
        "  km   k\n 0.5   3 \n 7.0  NA\n 9.0   4\n",
    ],
)
def test_every_form_that_r_writes(saved, text):
    with pytest.warns(UserWarning):
        data = read_transect(saved(text), distance="km", count="k", total=5)
    assert (data.distance.tolist(), data.count.tolist()) == ([0.5, 9], [3, 4])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("km,k\n0,5,3\n7,5,4\n", "row 2 has more cells"),
        ("km\tk\n0\t3\twet\n7\t4\tdry\n", "Give every column a name"),
        ("km k note\n0 3 wet\n7  9\n", "row 3 has fewer cells"),
    ],
)
def test_other_uneven_rows_are_not_shifted(saved, text, words):
    with pytest.raises(ValueError, match=words):
        read_transect(saved(text), distance="km", count="k", total=5)


def test_a_code_for_missing_leaves_other_numbers_and_places_alone(saved):
    table = saved("km,size,n\n-9,1.5,3\n0,-9.00,3\n1,2.5,-9\n2,−9,3\n3,-8,0\n4,-90,3\n")
    with pytest.warns(UserWarning) as remarks:
        data = read_transect(table, distance="km", trait="size", total="n", code={"-9": "NA"})
    assert (data.distance.tolist(), data.trait.tolist()) == ([-9, 4], [1.5, -90])
    of_the_distance, of_the_rows = messages_of(remarks)
    assert "the distance -9 is not taken as missing" in of_the_distance
    assert "left out 4 rows" in of_the_rows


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


def test_fixed_ends_may_be_negative_with_an_exponent(fit, saved):
    rows = [f"{km},{sigmoid(km, 50, 30, -7e-3, -2e-3)}" for km in range(0, 101, 10)]
    table = saved("\n".join(["km,shape", *rows]))
    (record,) = json.loads(fit(table, "--distance km --trait shape --ends -7e-3 -2e-3 --json")[1])
    assert (record["left"], record["right"], record["width"]) == approx((-7e-3, -2e-3, 30), 1e-3)


def test_no_progress_bar_reaches_a_file(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "_PATIENCE", 0)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    assert list(_progress.Progress(range(3), disable=False)) == [0, 1, 2]
    assert not capsys.readouterr().err
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    list(_progress.Progress(range(3), disable=False))
    assert "0/3" in capsys.readouterr().err


@pytest.mark.parametrize(("label", "has_font"), [("の", True), ("石垣島", False)])
def test_a_label_is_never_drawn_as_boxes(monkeypatch, label, has_font):
    """Of Matplotlib's own fonts, only STIX has の, and none has kanji."""
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    figure = Figure()
    with warnings.catch_warnings(record=True, action="always") as remarks:
        plot_clines(ax := figure.subplots(), {label: fit_cline(trait_of("trait.csv", "wing_mm"))})
        figure.draw_without_rendering()
    if has_font:
        assert messages_of(remarks) == []
    else:
        (message,) = messages_of(remarks)
        assert "no font here" in message
    assert (ax.get_legend().get_texts()[0].get_text() == label) == has_font
