"""Reading tables as people save them, and `mimicry fit`."""

import io
import json
import zipfile

import openpyxl
import pytest
from pytest import approx

from mimicry_core import read_transect
from mimicry_core.commands._cli import main

CLEAN = """site,km,AA,Aa,aa
Río,0.5,0,1,19
Copé,10.25,1,3,16
Cañazas,20.125,3,9,8
Tortí,30.5,10,8,2
Ipetí,40.5,17,3,0
Yaviza,1050.5,19,1,0
"""
EXPECTED = [0.5, 10.25, 20.125, 30.5, 40.5, 1050.5], [1, 5, 15, 28, 37, 39], [40] * 6
COLUMNS = {"distance": "km", "genotypes": ["AA", "Aa", "aa"]}
FLAGS = ["--distance", "km", "--genotypes", "AA", "Aa", "aa"]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def workbook(text, notes_first=False):
    book = openpyxl.Workbook()
    sheet = book.create_sheet() if notes_first else book.active
    book.active.append(["Collected in the dry season"])
    for row in (line.split(",") for line in text.splitlines()):
        sheet.append([float(cell) if cell[0].isdigit() else cell for cell in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


def numbers(transect):
    return transect.distance.tolist(), transect.count.tolist(), transect.total.tolist()


FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"]},
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": SEMICOLONS,
    "separator line": "sep=;\n" + SEMICOLONS,
    "thousands with a point": SEMICOLONS.replace("1050", "1.050"),
    "thousands with a space": SEMICOLONS.replace("1050", "1\u00a0050"),
    "thousands with a comma": CLEAN.replace("1050.5", '"1,050.5"'),
    "quoted decimal comma": CLEAN.replace("10.25", '"10,25"').replace("20.125", "2.0125e1"),
    "title": '"Big" survey; km, and counts\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n \n"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "spaces and case": CLEAN.replace(",", " , ").replace("km", '"KM"'),
    "line break in a cell": CLEAN.replace("Río", '"Río,\nalto"'),
    "workbook": workbook(CLEAN),
    "second sheet": workbook(CLEAN, notes_first=True),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_one(saved, form):
    assert numbers(read_transect(saved(FORMS[form]), **COLUMNS)) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_accented_labels_survive(saved, encoding):
    assert read_transect(saved(CLEAN.encode(encoding)), by="site", **COLUMNS).group[2] == "Cañazas"


def test_counts_frequencies_and_sums(saved):
    path = saved("x,k,rest,p,n,a+b\n-1,1,3,25%,4,2\n−2,3,7,0.3,10,5\n")
    expected = [-1, -2], [1, 3], [4, 10]
    assert numbers(read_transect(path, distance="x", count="k", total="k + rest")) == expected
    assert numbers(read_transect(path, distance="x", frequency="p", total="n")) == expected
    assert read_transect(path, distance="x", count="a+b", total="n").count.tolist() == [2, 5]


def test_rows_with_missing_values_are_counted_aloud(saved):
    path = saved(CLEAN + "a,,1,1,1\nb,5,NA,1,1\nc,6,1\nd,7,0,0,0\nTotal:,1152,50,25,45\n")
    with pytest.warns(UserWarning, match="left out 5 rows .*rows 8, 9, 10, 11, 12"):
        assert numbers(read_transect(path, **COLUMNS)) == EXPECTED


def test_groups_come_in_numerical_order(saved):
    path = saved("t,x,k,n\n10,1,1,2\n9.5,1,1,2\n-3,1,1,2\n9.25,1,1,2\n10.0,2,1,2\n")
    groups = read_transect(path, distance="x", count="k", total="n", by="t").groups()
    assert list(groups) == ["-3", "9.25", "9.5", "10"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("km", "kms"), "no column 'km'. Did you mean 'kms'"),
        (CLEAN.replace("site", "km"), "2 columns could be 'km'"),
        (CLEAN.replace("AA,Aa,aa", "aa,b,c"), "'aa' is named twice"),
        (CLEAN.replace("3,9,8", "3,nine,8"), "row 4, column 'Aa': 'nine' is not a number"),
        (CLEAN.replace("3,9,8", "3,-9,8"), "row 4, column 'Aa': a count"),
        (CLEAN.replace("3,9,8", "3,9.5,8"), "row 4, column 'Aa': a count"),
        (CLEAN.replace("30.5", "inf"), "row 5, column 'km'"),
        (CLEAN.replace("30.5", "1e999"), "row 5, column 'km'.*too large"),
        (CLEAN.replace("30.5", "30,5"), "row 5 has more cells"),
        (CLEAN.replace("Tortí", '"Tortí'), "row 5: a quotation mark"),
        ('km,AA,Aa,aa\n"1,234",1,1,1\n', "row 2.*could mean 1234"),
        ("km,AA,Aa,aa\n", "no complete row"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r\x81", "not text"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        (workbook(CLEAN)[:900], "not a readable .xlsx"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_faults_are_named(saved, content, words):
    with pytest.raises(ValueError, match=words):
        read_transect(saved(content), **COLUMNS)


def test_counts_and_frequencies_that_are_too_high(saved):
    path = saved("x,k,n\n1,1,4\n\n2,5,4\n")
    with pytest.raises(ValueError, match="row 4: the count 5 is above its total 4"):
        read_transect(path, distance="x", count="k", total="n")
    with pytest.raises(ValueError, match="row 4, column 'k': a frequency"):
        read_transect(path, distance="x", frequency="k", total="n")


def test_huge_files_are_refused(saved):
    with pytest.raises(ValueError, match="over 50 MB"):
        read_transect(saved(b"1" * 50_000_001), **COLUMNS)
    path = saved(workbook(CLEAN))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book, book.open("big", "w") as member:
        for _ in range(501):
            member.write(bytes(10**6))
    with pytest.raises(ValueError, match="unpacks to over 500 MB"):
        read_transect(path, **COLUMNS)


def two_surveys(first, second):
    counts = [1, 2, 4, 15, 35, 46, 48, 49]
    rows = [(first, 10 * i, k) for i, k in enumerate(counts)]
    rows += [(second, 10 * i + 20, k) for i, k in enumerate(counts)]
    return "when,x,k,n\n" + "".join(f"{label},{x},{k},50\n" for label, x, k in rows)


GROUPED = ["--distance", "x", "--count", "k", "--total", "n", "--by", "when"]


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
    path, plot = saved(two_surveys(r"_$\bad{$", "<b>\x1b[2J")), tmp_path / "fit.svg"
    assert main(["fit", str(path), *GROUPED, "--plot", str(plot)]) == 0
    table = capsys.readouterr().out
    assert r"<b>\x1b[2J" in table and "\x1b" not in table
    assert r"<!-- _$\bad{$ -->" in plot.read_text(encoding="utf-8")


def test_a_bad_group_does_not_hide_the_others(saved, capsys):
    assert main(["fit", str(saved(two_surveys(1, 2) + "3,0,1,50\n")), *GROUPED]) == 2
    out, err = capsys.readouterr()
    assert "20.0 (" in out and "group '3': too few sites" in err


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (["--plot", "a.csv"], "--plot"),
        (["--ends", "0", "3"], "--ends"),
        (["--total", "aa"], "give"),
    ],
)
def test_bad_flags_give_a_message(saved, capsys, extra, words):
    assert main(["fit", str(saved(CLEAN)), *FLAGS, *extra]) == 2
    assert words in capsys.readouterr().err


def test_a_missing_file_gives_a_message(capsys):
    assert main(["fit", "nowhere.csv", *FLAGS]) == 1
    assert "nowhere.csv" in capsys.readouterr().err


def test_letters_lost_in_an_upload_draw_a_warning(saved):
    uploaded = CLEAN.encode("cp1252").decode("utf-8", errors="replace")
    with pytest.warns(UserWarning, match="has lost some letters"):
        read_transect(saved(uploaded), **COLUMNS)
