"""`mimicry fit`, on tables as field workers keep them."""

import gzip
import json

import numpy as np
import pytest
from pytest import approx
from support import mimicry
from surveys import TABLES, sigmoid

from mimicry_core import read_transect
from mimicry_core.commands._cli import main
from mimicry_core.compendium import cline_table, fit_groups

COUNTS = "--distance km --count k --total n"
RISING = [1, 2, 4, 15, 35, 46, 48, 49]  # out of 50
FLAGS = ["--distance", "km", "--genotypes", "AA", "Aa", "aa"]
GROUPED = ["--distance", "x", "--count", "k", "--total", "n", "--by", "when"]
FAR_REFERENCE = "axis_far_reference.csv", "--position lat lon --count red --total alleles"
DARK = "--distance km --count dark --total caught"


@pytest.mark.parametrize(
    ("file", "flags", "centre", "width"),
    [
        ("individuals.csv", "--distance km --count dosage --total 2", 40.00, 34.36),
        (
            "individuals.csv",
            "--distance km --count genotype --total 2 --code A/A=2 A/a=1 a/a=0",
            40.00,
            34.36,
        ),
        ("trait.csv", "--distance km --trait wing_mm", 40.00, 29.94),
        ("latlong.csv", "--position lat long --count k --total n", 39.95, 30.43),
        ("latlong.csv", "--position lat long_dm --count k --total n", 39.95, 30.43),
        (
            "dominant.csv",
            "--distance km --count dominant --total n --ends 0 1 --dominant",
            40.04,
            30.09,
        ),
        ("ancestry.csv", "--distance km --frequency q --total one --ends 0 1", 10.00, 19.98),
        ("counts.csv.gz", COUNTS, 40.00, 30.46),
        ("shift_jis.csv", COUNTS, 40.00, 30.46),
    ],
)
def test_each_kind_of_table_gives_its_cline(fit, file, flags, centre, width):
    status, printed, _ = fit(file, f"{flags} --json")
    (record,) = json.loads(printed)
    assert status == 0
    assert (record["centre"], record["width"]) == approx((centre, width), abs=0.011)


def test_the_json_keeps_its_keys(fit):
    (record,) = json.loads(fit("counts.csv.gz", f"{COUNTS} --json")[1])
    estimates = ["centre", "width", "movement", "speed"]
    others = ["group", "left", "right", "cautions", "log_likelihood", "rho"]
    others += ["line_origin", "line_bearing", "centre_position"]
    assert set(record) == {*estimates, *(f"{name}_interval" for name in estimates), *others}


def test_rho_is_printed_and_is_0_for_the_binomial_and_null_for_a_trait(fit):
    flags = "--distance km --count count --total total --ends 0 1"
    assert fit("drifted_sites.csv", flags)[1].split()[-1] == "0.051"
    (plain,) = json.loads(fit("drifted_sites.csv", f"{flags} --binomial --json")[1])
    assert [*plain["centre_interval"], plain["rho"]] == approx([46.8, 50.4, 0], abs=0.05)
    (trait,) = json.loads(fit("trait.csv", "--distance km --trait wing_mm --json")[1])
    assert trait["rho"] is None
    assert "--binomial is for" in fit("trait.csv", "--distance km --trait wing_mm --binomial")[2]


def test_scores_of_ancestry_are_not_taken_for_genotypes(fit):
    flags = "--distance km --frequency ancestry --total 2 --ends 0 1 --json"
    (record,) = json.loads(fit("ancestry_scores.csv", flags)[1])
    assert record["cautions"] == []


def test_a_column_of_copies_serves_an_x_linked_locus(fit, saved):
    header, *rows = (TABLES / "x_linked.csv").read_text("utf-8").splitlines()
    rows = [f"{row},{2 if ',F,' in row else 1}" for row in rows]
    table = saved("\n".join([f"{header},copies", *rows]))
    flags = "--distance km --count genotype --total copies --ends 0 1 --binomial --json"
    (record,) = json.loads(fit(table, f"{flags} --code A/A=2 A/a=1 a/a=0 A=1 a=0")[1])
    assert (record["centre"], record["width"]) == approx((35.42, 29.27), abs=0.006)


def test_every_locus_is_accounted_for_and_loci_do_not_move(fit):
    status, printed, messages = fit("many_loci.csv", f"{COUNTS} --by locus --json")
    records = json.loads(printed)
    found = {record["group"]: (record["centre"], record["width"]) for record in records}
    assert found == {"L1": approx((40.0, 24.9), abs=0.06), "L2": approx((50.0, 25.0), abs=0.06)}
    assert [record["movement"] for record in records] == [None, None]
    loci = read_transect(TABLES / "many_loci.csv", distance="km", count="k", total="n", by="locus")
    refused = set(loci.group) - set(found)
    assert status == 2 and len(refused) == 8
    assert all(repr(locus) in messages for locus in refused)
    assert "movement" not in fit("many_loci.csv", f"{COUNTS} --by locus")[1]


def grouped(labels):
    """A table whose cline lies 10 km further on in each group."""
    rows = ["group,km,k,n"]
    for shift, label in enumerate(labels):
        rows += [f"{label},{10 * (site + shift)},{k},50" for site, k in enumerate(RISING)]
    return "\n".join(rows)


def test_dates_are_times(fit, saved):
    table = saved(grouped(["2001-01-01", "2003/1/1"]))
    later = json.loads(fit(table, f"{COUNTS} --by group --json")[1])[1]
    assert (later["movement"], later["speed"]) == approx((10, 5))


@pytest.mark.parametrize(
    ("labels", "speed", "unit"),
    [
        (["2000/01", "2014/15"], 10 / 14, "year"),
        (["2000-2001", "2005-2006"], 2, "year"),
        (["2015-02", "2016-02"], 10, "year"),
        (["2015.10", "2015.75"], 10 / 0.65, "year"),
        (["2015.5", "2017"], 10 / 1.5, "year"),
        (["20", "40"], 0.5, "unit of time"),
    ],
)
def test_a_speed_has_its_unit(fit, saved, labels, speed, unit):
    table = saved(grouped(labels))
    later = json.loads(fit(table, f"{COUNTS} --by group --json")[1])[1]
    assert later["speed"] == approx(speed, rel=1e-3)
    assert f"speed (95%), distance per {unit}" in fit(table, f"{COUNTS} --by group")[1]


@pytest.mark.parametrize(
    ("table", "by", "doubt"),
    [
        ("winters.csv", "winter", "2000/01 may be a month, or a winter"),
        ("months.csv", "month", "2015.10 may be a month, or a year with decimals"),
        ("day_first.csv", "date", "is not a time that we can read"),
    ],
)
def test_labels_that_leave_a_doubt_give_no_speed_and_say_why(fit, table, by, doubt):
    status, printed, messages = fit(table, f"--distance km --count count --total total --by {by}")
    assert status == 0 and "speed" not in printed
    assert doubt in messages and "2015-02" in messages


def test_a_date_in_words_gives_no_speed_and_says_why(fit, saved):
    messages = fit(saved(grouped(["June 2012", "May 2015"])), f"{COUNTS} --by group")[2]
    assert "June 2012 is not a time that we can read" in messages


def test_a_summer_is_fitted_and_seasons_draw_no_remark(fit):
    columns = "--distance km --count count --total total --by season"
    _, printed, messages = fit("seasons.csv", f"{columns} --ends 0 1 --binomial --json")
    found = {record["group"]: (record["centre"], record["width"]) for record in json.loads(printed)}
    assert len(found) == 3 and found["Sum"] == approx((35.34, 34.71), abs=0.005)
    assert not messages


def test_years_may_be_numbers_in_a_table_of_fits():
    winters = read_transect(
        TABLES / "winters.csv", distance="km", count="count", total="total", by="winter"
    )
    both = fit_groups(winters, ends=(0, 1), binomial=True).values()
    fits = dict(zip((2000, 2010), both, strict=True))
    assert cline_table(fits).splitlines()[-1].split()[6] == "2.36"


def test_many_groups_are_fitted_apart_and_kept_in_order(saved):
    table = saved(grouped([f"L{number}" for number in range(30)]))
    result = mimicry("fit", table, *COUNTS.split(), "--by", "group", "--json")
    centres = [record["centre"] for record in json.loads(result.stdout)]
    assert np.diff(centres) == approx([10] * 29, abs=1e-4)


def test_gzip_is_limited_after_unpacking_and_may_be_damaged(fit, saved):
    assert "over 50 MB" in fit(saved(gzip.compress(bytes(50_000_001), 1)), COUNTS)[2]
    cut_short = (TABLES / "counts.csv.gz").read_bytes()[:-20]
    assert "cut short" in fit(saved(cut_short), COUNTS)[2]


def two_surveys(first, second):
    counts = [1, 2, 4, 15, 35, 46, 48, 49]
    rows = [(first, 10 * i, k) for i, k in enumerate(counts)]
    rows += [(second, 10 * i + 20, k) for i, k in enumerate(counts)]
    return "when,x,k,n\n" + "".join(f"{label},{x},{k},50\n" for label, x, k in rows)


def test_the_command_reports_movement(saved, capsys):
    path = str(saved(two_surveys(2000, 2010)))
    assert main(["fit", path, *GROUPED, "--json"]) == 0
    first, second = json.loads(capsys.readouterr().out)
    assert (first["group"], first["movement"]) == ("2000", None)
    assert (first["centre"], first["left"] + first["right"]) == approx((35, 1), abs=1e-4)
    assert first["width_interval"][0] < first["width"] < first["width_interval"][1]
    assert (second["movement"], second["speed"]) == approx((20, 2))
    assert main(["fit", path, *GROUPED]) == 0
    assert "2000  2010  20.0 (" in capsys.readouterr().out


def test_an_unbounded_width_is_said_in_words_and_null_in_json(saved, capsys):
    path = str(
        saved("km,AA,Aa,aa\n" + "".join(f"{x},{9 * (x > 3)},0,{9 * (x < 4)}\n" for x in range(8)))
    )
    main(["fit", path, *FLAGS])
    assert "(unbounded to " in capsys.readouterr().out
    main(["fit", path, *FLAGS, "--json"])
    assert json.loads(capsys.readouterr().out)[0]["width_interval"][0] is None


def test_labels_stay_plain_text(saved, capsys, tmp_path):
    path = saved(two_surveys(r"_$\bad{$", "<b>\x1b[2J").encode("utf-8-sig"))
    plot = tmp_path / "fit.svg"
    assert main(["fit", str(path), *GROUPED, "--plot", str(plot)]) == 0
    table = capsys.readouterr().out
    assert r"<b>\x1b[2J" in table and "\x1b" not in table
    assert r"<!-- _$\bad{$ -->" in plot.read_text(encoding="utf-8")


def test_a_bad_group_does_not_hide_the_others(saved, capsys):
    assert main(["fit", str(saved(two_surveys(1, 2) + "3,0,1,50\n")), *GROUPED]) == 2
    out, err = capsys.readouterr()
    assert "20.0 (" in out and "group '3': too few sites" in err


@pytest.mark.parametrize(
    ("file", "flags", "centre", "width"),
    [
        (FAR_REFERENCE[0], f"{FAR_REFERENCE[1]} --line 10 20 10 21.4", 73.4, 38.8),
        ("site_means.csv", "--distance km --trait mean --total n", 45.1, 28.9),
        ("r_write_table.tsv", DARK, 29.8, 26.7),
        ("r_write_table_spaces.txt", DARK, 29.8, 26.7),
        (
            "missing_code.csv",
            "--distance km --count copies --total 2 --code=-9=NA --binomial",
            44.8,
            34.8,
        ),
    ],
)
def test_the_table_goes_in_as_it_is(fit, file, flags, centre, width):
    (record,) = json.loads(fit(file, f"{flags} --json")[1])
    assert (record["centre"], record["width"]) == approx((centre, width), abs=0.051)


def test_fixed_ends_may_be_negative_with_an_exponent(fit, saved):
    rows = [f"{km},{sigmoid(km, 50, 30, -7e-3, -2e-3)}" for km in range(0, 101, 10)]
    table = saved("\n".join(["km,shape", *rows]))
    (record,) = json.loads(fit(table, "--distance km --trait shape --ends -7e-3 -2e-3 --json")[1])
    assert (record["left"], record["right"], record["width"]) == approx((-7e-3, -2e-3, 30), 1e-3)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (["--plot", "a.csv"], "--plot"),
        (["--ends", "0", "3"], "--ends"),
        (["--total", "aa"], "give"),
    ],
)
def test_bad_flags_give_a_message(saved, capsys, extra, words):
    assert main(["fit", str(saved("km,AA,Aa,aa\n0,1,2,3\n")), *FLAGS, *extra]) == 2
    assert words in capsys.readouterr().err


def test_a_missing_file_gives_a_message(capsys):
    assert main(["fit", "nowhere.csv", *FLAGS]) == 1
    assert "nowhere.csv" in capsys.readouterr().err
