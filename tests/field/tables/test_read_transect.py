"""Reading tables as people save them."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
from support import messages_of

from mimicry_core import read_transect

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
    with pytest.warns(UserWarning) as remarks:
        assert numbers(read_transect(path, **COLUMNS)) == EXPECTED
    assert messages_of(remarks) == [
        "left out 4 rows with a missing value or no sample: rows 8, 9, 10, 11",
        "left out 1 row as totals, for the word Total or Sum: row 12",
    ]


def test_sum_may_be_a_summer(saved):
    path = saved("site,season,km,k\na,Spr,0,1\na,Sum,0,2\na,Total,0,3\nSum,Spr,0,1\n")
    with pytest.warns(UserWarning, match="as totals.*: rows 4, 5"):
        seasons = read_transect(path, distance="km", count="k", total=np.int64(5), by="season")
    assert (seasons.group, seasons.total.tolist()) == (("Spr", "Sum"), [5, 5])


def test_too_many_rows_are_refused(saved, monkeypatch):
    monkeypatch.setattr("mimicry_core.field.tables._rows.MOST", 6)
    assert numbers(read_transect(saved(CLEAN), **COLUMNS)) == EXPECTED
    with pytest.raises(ValueError, match="over 6 rows"):
        read_transect(saved(CLEAN + "Palma,1100,1,1,1\n"), **COLUMNS)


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


def test_letters_lost_in_an_upload_draw_a_warning(saved):
    uploaded = CLEAN.encode("cp1252").decode("utf-8", errors="replace")
    with pytest.warns(UserWarning, match="has lost some letters"):
        read_transect(saved(uploaded), **COLUMNS)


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


def test_full_width_digits_are_numbers(saved):
    data = read_transect(saved("km,q\n１０,０．５\n"), distance="km", frequency="q", total=2)
    assert (data.distance[0], data.count[0]) == (10, 1)


@pytest.mark.parametrize(("label", "encoding"), [("石垣島", "cp932"), ("Cañazas é", "cp1252")])
def test_japanese_and_western_labels_are_told_apart(saved, label, encoding):
    table = saved(f"site,km,k\n{label},0,1\n".encode(encoding))
    assert read_transect(table, distance="km", count="k", total=2, by="site").group == (label,)


def test_a_column_named_like_a_number_is_still_a_column(saved):
    assert read_transect(saved("km,k,2\n0,1,7\n"), distance="km", count="k", total="2").total == [7]


def test_a_column_that_is_not_found_shows_the_headings_as_read_and_the_cure(saved):
    from_a_mac = saved("año,km,k\n1999,0,1\n".encode("mac_roman"))
    with pytest.raises(ValueError, match="headings as 'a.+', 'km', 'k'.*CSV UTF-8"):
        read_transect(from_a_mac, distance="km", count="k", total=2, by="año")


PLACES = {
    "año": ["Río", "Copé", "Cañazas", "Yaviza"],
    "Höhe": ["Müritz", "Gießen", "Köln", "Bonn"],
    "année": ["Évian", "Nîmes", "Besançon", "Sète"],
    "população": ["São Paulo", "Maceió", "Belém", "Goiânia"],
    "地点": ["石垣島", "西表島", "なは", "ハテルマ"],
}


@pytest.mark.parametrize("heading", PLACES)
@pytest.mark.parametrize("rows", [8, 400])
def test_headings_and_labels_in_five_languages_and_each_encoding(saved, heading, rows):
    labels = PLACES[heading] * (rows // 4)
    text = f"{heading},km,k\n" + "".join(f"{name},{km},1\n" for km, name in enumerate(labels))
    for encoding in ["utf-8", "utf-16", "cp932" if heading == "地点" else "cp1252"]:
        table = saved(text.encode(encoding))
        read = read_transect(table, distance="km", count="k", total=2, by=heading)
        assert list(read.group) == labels, encoding
