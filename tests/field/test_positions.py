"""From latitudes and longitudes to kilometres along a line."""

import json

import numpy as np
import pytest
from pytest import approx
from surveys import sigmoid

from mimicry_core import fit_cline, read_transect
from mimicry_core.compendium import cline_table

FAR_REFERENCE = "axis_far_reference.csv", "--position lat lon --count red --total alleles"
DEGREE = 111.195  # km


def on_the_map(saved, sites, **line):
    """The fit to a cline across longitude 0.5, which is 30 km wide."""
    rows = [f"{n},{e},{round(200 * sigmoid(DEGREE * e, DEGREE / 2, 30))}" for n, e in sites]
    table = saved("\n".join(["lat,lon,k", *rows]))
    return fit_cline(read_transect(table, position=("lat", "lon"), count="k", total=200, **line))


def test_remote_sites_that_turn_the_line_are_refused(fit):
    file, flags = FAR_REFERENCE
    status, printed, message = fit(file, flags)
    assert (status, printed) == (2, "")
    assert "decided by the remotest 3 sites" in message and "--line" in message
    (record,) = json.loads(fit(file, f"{flags} --line 10 20 10 21.4 --json")[1])
    assert not record["cautions"] and record["line_origin"] == [10, 20]
    assert record["width"] == approx(39, abs=0.5)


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


def test_groups_that_run_across_their_shared_line_are_refused(fit, saved):
    rows = [
        f"{shift},{shift},{shift + site / 10},{k}"
        for shift in (0, 3)
        for site, k in enumerate([1, 2, 4, 15, 35, 46, 48, 49])
    ]
    table = saved("\n".join(["zone,lat,lon,k", *rows]))
    message = fit(table, "--position lat lon --count k --total 50 --by zone")[2]
    assert "groups '0', '3': these sites run across the line" in message


def test_a_line_with_latitude_and_longitude_swapped_is_refused(fit):
    file, flags = FAR_REFERENCE
    assert "Is it mistyped?" in fit(file, f"{flags} --line 20 -100 21.4 -100")[2]


def test_one_far_site_is_refused_even_if_it_turns_the_line_only_a_little(saved):
    sites = [(0, east) for east in np.linspace(0.2, 0.8, 10).round(3)]
    assert not on_the_map(saved, sites).cautions
    with pytest.raises(ValueError, match="decided by the remotest site"):
        on_the_map(saved, [*sites, (2, 6)])


def test_a_site_to_one_side_matters_only_near_the_zone(saved):
    sites = [(0, east) for east in np.linspace(-1, 2, 25)]
    with pytest.raises(ValueError, match="km to one side.*--line"):
        on_the_map(saved, [*sites, (0.4, 0.52)])
    given = on_the_map(saved, [*sites, (0.4, 0.52)], line=(0, 0, 0, 1))
    assert given.width == approx(30, abs=0.3) and not given.cautions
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


@pytest.mark.parametrize(
    ("sites", "kilometres"),
    [
        (["0,2", "0,1", "0,0"], [222.39, 111.19, 0]),  # a degree is 111.19 km
        (["1 S,5", "0,5", "0 30 N,5"], [0, 111.19, 166.79]),
        (["60,0", "6.0E+01,1"], [0, 55.60]),
        (["0,179.5", "0,-179.5"], [0, 111.19]),
    ],
)
def test_positions_become_kilometres_eastward_or_northward(saved, sites, kilometres):
    table = saved("lat,long,size\n" + "".join(f"{site},1\n" for site in sites))
    data = read_transect(table, position=("lat", "long"), trait="size")
    assert data.distance == approx(kilometres, abs=0.01)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("5,0.3,B", ["row 5", "'B' has no code"]),
        ("95,0.3,A", ["row 5", "latitude must be from -90 to 90"]),
        ("5,0 75 E,A", ["row 5", "below 60"]),
        ("5 E,0.3,A", ["row 5", "swapped"]),
        ("-5,0.3,A", ["row 5", "far from any straight line"]),
        ("5.3,0.3,A", ["row 5", "far from any straight line"]),
    ],
)
def test_a_fault_is_named_with_its_row(fit, saved, row, words):
    rows = [f"5,0.{site},A" for site in range(8)]
    rows[3] = row
    table = saved("\n".join(["lat,long,morph", *rows]))
    status, _, message = fit(table, "--position lat long --count morph --total 1 --code A=1")
    assert status == 2
    assert all(word in message for word in words), message
