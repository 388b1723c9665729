"""The real notebooks, run: their committed results, their exercises and their sliders."""

import csv
import json
import re
import subprocess
import sys
import tomllib

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell
from support import LESSONS, NOTEBOOKS, ROOT, cells_of, contents, mimicry, tags_of

pytestmark = pytest.mark.xdist_group("rerun")  # one worker, so that they share one run
FIGURES = ROOT / "figures"
EXPECTED = {
    "kawaguchi": "++!?+?+!?++???+",
    "butler": "!++?++++?++",
    "yamauchi": "+++!?+?!+++",
    "kumazawa": "!+?+++?++???+",
}

# Run before a notebook, this notes its sliders. Run after it, the other tries their ends.
NOTE_SLIDERS = """
import mimicry_core.compendium as _compendium
_sliders, _explore = [], _compendium.explore
_compendium.explore = lambda draw, **c: (_sliders.append((draw, c)), _explore(draw, **c))[1]
"""
TRY_SLIDERS = """
import itertools, warnings
from mimicry_core.compendium._painter import Painter as _Painter
with warnings.catch_warnings():
    warnings.simplefilter("error")
    for _draw, _controls in _sliders:
        _ends = [spec[1] if len(spec) == 2 else spec[1:3] for spec in _controls.values()]
        _paint = _Painter(_draw).paint
        _pictures = {_paint(dict(zip(_controls, v))) for v in itertools.product(*_ends)}
        assert len(_pictures) > len(_controls), "the sliders do not change the picture"
print(len(_sliders))
"""


def with_answers(path):
    """A notebook's cells, with a wrong answer and the solution after each exercise."""
    mistakes = tomllib.loads((ROOT / "tests/mistakes" / f"{path.stem}.toml").read_text("utf-8"))
    for cell in cells_of(path):
        if "solution" in tags_of(cell):
            (solution,) = re.findall(r"(?s)```python\n(.*?)```", cell.source)
            (check,) = re.findall(r"check_\d+", solution)
            yield new_code_cell(mistakes.pop(check), metadata={"tags": ["mistaken"]})
            yield new_code_cell(solution, metadata={"tags": ["solved"]})
        yield cell
    assert not mistakes


def feedback(path, tag):
    """The last line that each cell with this tag printed."""
    cells = [cell for cell in cells_of(path) if tag in tags_of(cell)]
    printed = ["".join(output.get("text", "") for output in cell.outputs) for cell in cells]
    return [text.splitlines()[-1] for text in printed]


def shown(path):
    """The text that each cell shows, by the cell's id. Pictures are compared by their tables."""
    cells = [cell for cell in cells_of(path) if "nbval-ignore-output" not in tags_of(cell)]
    return {cell.id: list(map(text_of, cell.get("outputs", []))) for cell in cells}


def text_of(output):
    forms = output.get("data", {})
    return output.get("text"), {kind: forms[kind] for kind in forms if kind.startswith("text/")}


def same_numbers(first, second):
    """Whether two figure tables agree, up to the rounding that differs between processors."""
    old, new = (
        np.array(list(csv.reader(path.read_text(encoding="utf-8").splitlines())))
        for path in (first, second)
    )
    if old.shape != new.shape or (old[:, :2] != new[:, :2]).any():
        return False
    old, new = (np.where(t[1:, 2:] == "", "nan", t[1:, 2:]).astype(float) for t in (old, new))
    return np.allclose(old, new, rtol=1e-4, atol=1e-13, equal_nan=True)


@pytest.fixture(scope="module")
def rerun(tmp_path_factory):
    """One run of every notebook, with its exercises answered and its sliders tried."""
    root = tmp_path_factory.mktemp("rerun")
    (root / "notebooks").mkdir()
    for path in NOTEBOOKS:
        notebook = nbformat.read(path, 4)
        first, last = new_code_cell(NOTE_SLIDERS), new_code_cell(TRY_SLIDERS)
        notebook.cells = [first, *with_answers(path), last]
        nbformat.write(notebook, root / "notebooks" / path.name)
    result = mimicry("reproduce", "--dir", root, "--timeout", 1200)
    assert result.returncode == 0, result.stderr
    return root


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_each_check_accepts_its_solution_and_neither_the_starter_nor_a_mistake(rerun, path):
    run = rerun / "notebooks" / path.name
    count = len(feedback(run, "exercise"))
    assert count and all(reply.startswith("No answer yet.") for reply in feedback(run, "exercise"))
    assert feedback(run, "solved") == ["Right."] * count
    hints = feedback(run, "mistaken")
    assert len(hints) == count and all(re.fullmatch(r"Not yet\. .{10,}", hint) for hint in hints)


@pytest.mark.slow
@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_sliders_work_at_their_ends(rerun, path):
    assert int(cells_of(rerun / "notebooks" / path.name)[-1].outputs[0].text) >= 1


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_committed_outputs_are_fresh_and_no_answer_changes_them(rerun, path):
    committed, fresh = shown(path), shown(rerun / "notebooks" / path.name)
    assert {cell: fresh[cell] for cell in committed} == committed


@pytest.mark.slow
def test_a_lesson_passes_under_nbval():
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", NOTEBOOKS[6]]
    subprocess.run(command, cwd=ROOT, check=True)


@pytest.mark.slow
def test_the_committed_figures_and_ledger_are_fresh(rerun):
    fresh = contents(rerun / "figures")
    assert sorted(fresh) == sorted(contents(FIGURES))
    tables = [name for name in fresh if name.suffix == ".csv"]
    assert [str(t) for t in tables if not same_numbers(FIGURES / t, rerun / "figures" / t)] == []
    for name in ("claims.json", "gallery.json", "README.md"):
        assert (FIGURES / name).read_bytes() == (rerun / "figures" / name).read_bytes()


def test_a_stale_number_would_be_noticed(tmp_path):
    table, stale = FIGURES / "kawaguchi_fig2.csv", tmp_path / "stale.csv"
    stale.write_bytes(table.read_bytes().replace(b"0.07476827", b"0.07486827"))
    assert same_numbers(table, table) and not same_numbers(table, stale)


def test_the_ledger_has_every_claim_with_its_verdict():
    words = {"+": "confirmed", "?": "conditional", "!": "corrected"}
    expected = {
        f"{source}-{number}": words[mark]
        for source, marks in EXPECTED.items()
        for number, mark in enumerate(marks, start=1)
    }
    ledger = json.loads((FIGURES / "claims.json").read_bytes())
    assert {claim["id"]: claim["verdict"] for claim in ledger} == expected


def test_the_readme_counts_the_verdicts():
    marks = "".join(EXPECTED.values())
    counts = len(marks), marks.count("+"), marks.count("?"), marks.count("!")
    sentence = "Of {} claims, {} are confirmed, {} hold only under a condition, and {} needed"
    assert sentence.format(*counts) in " ".join((ROOT / "README.md").read_text("utf-8").split())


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


@pytest.mark.slow
def test_notebook_09_fits_a_readers_file(tmp_path):
    rows = "".join(f"{10 * i};{k};50\n" for i, k in enumerate([1, 2, 4, 15, 35, 46, 48, 49]))
    (tmp_path / "mine.csv").write_text("km;red;all\n" + rows)
    values = {"data_file": "mine.csv", "distance": "km", "count": "red", "total": "all", "by": ""}
    printed = fitted_by_notebook_09(tmp_path, values)
    assert re.search(r"Your surveys.*all +8 +35\.0 ", printed, re.DOTALL)


@pytest.mark.slow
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
