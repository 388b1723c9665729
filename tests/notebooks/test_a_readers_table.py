"""Notebook 09 on a reader's own table."""

import re

import nbformat
import pytest
from support import NOTEBOOKS, mimicry

pytestmark = pytest.mark.slow


def fitted_by_notebook_09(folder, values):
    """The text of notebook 09, run with these parameters as far as the reader's own table."""
    notebook = nbformat.read(NOTEBOOKS[9], 4)
    (last,) = [i for i, cell in enumerate(notebook.cells) if "if data_file:" in cell.source]
    del notebook.cells[last + 1 :]
    (folder / "notebooks").mkdir()
    nbformat.write(notebook, folder / "notebooks" / NOTEBOOKS[9].name)
    flags = [word for pair in values.items() for word in ("-p", *pair)]
    result = mimicry("reproduce", *flags, cwd=folder)
    assert result.returncode == 0, result.stderr
    (run,) = folder.glob("runs/*/notebooks/*.ipynb")
    return run.read_text("utf-8")


def test_notebook_09_fits_a_readers_file(tmp_path):
    rows = "".join(f"{10 * i};{k};50\n" for i, k in enumerate([1, 2, 4, 15, 35, 46, 48, 49]))
    (tmp_path / "mine.csv").write_text("km;red;all\n" + rows)
    values = {"data_file": "mine.csv", "distance": "km", "count": "red", "total": "all", "by": ""}
    printed = fitted_by_notebook_09(tmp_path, values)
    assert re.search(r"Your surveys.*all +8 +35\.0 ", printed, re.DOTALL)


def test_notebook_09_takes_coordinates_and_labels_and_names_a_refused_group(tmp_path):
    rows = ["year,lat,long,morph", "1999,0,0,red"]
    for site, red in enumerate([1, 2, 4, 15, 35, 46, 48, 49]):
        rows += [f"2000,0,0.{site},{morph}" for morph in ["red"] * red + ["blue"] * (50 - red)]
    (tmp_path / "mine.csv").write_text("\n".join(rows))
    values = {"data_file": "mine.csv", "position": "lat, long", "count": "morph", "total": "1"}
    values |= {"code": "{'red': 1, 'blue': 0}", "fixed_ends": "(0, 1)"}
    printed = fitted_by_notebook_09(tmp_path, values)
    assert "'1999' is not fitted: too few sites" in printed
    assert re.search(r"2000 +8 +38\.9 ", printed)  # 0.35 degrees along the equator


def test_notebook_09_takes_a_line(tmp_path):
    rows = "".join(f"0,0.{i},{k}\n" for i, k in enumerate([1, 2, 4, 15, 35, 46, 48, 49]))
    (tmp_path / "mine.csv").write_text("lat,long,red\n" + rows)
    values = {"data_file": "mine.csv", "position": "lat, long", "count": "red", "total": "50"}
    printed = fitted_by_notebook_09(tmp_path, values | {"by": "", "transect_line": "(0, -1, 0, 1)"})
    assert re.search(r"all +8 +150\.1 ", printed)  # 1.35 degrees along the equator
