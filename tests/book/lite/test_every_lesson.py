"""Every notebook, audit and all, in the browser's Python."""

import json
import re

import nbformat
import openpyxl
import pytest
from edition import PANEL, needs_runtime, new_context, sources, studying, text_of
from support import LESSONS, NOTEBOOKS, cells_of, lesson_cells, tags_of

pytestmark = needs_runtime
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
one_python = pytest.mark.xdist_group("one Python")
NOT_CHECKED = {
    "02": ["butler-9", "Ours, on the agents", "Ours, on the slow rise by eigenvalues"],
    "05": ["kawaguchi-2", "kawaguchi-15"],
    "07": ["Ours, on the speeds of parted clines"],
    "08": ["kawaguchi-13", "Ours, on the plane"],
}
FORGET = "{code: '%reset -f', silent: true}"


def pictures_in(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return sum("image/png" in output.get("data", {}) for output in outputs)


def published(site, path):
    return json.loads((site / "lite/files" / path.name).read_bytes())


def load(student, notebook):
    """Put another notebook in the open one's place, and forget every variable."""
    student.page.evaluate(f"{PANEL}.sessionContext.session.kernel.requestExecute({FORGET}).done")
    student.page.evaluate(f"notebook => {PANEL}.model.fromJSON(notebook)", notebook)


@pytest.fixture(scope="module")
def student(site, browser):
    """One Python serves for all the notebooks, since it is slower to start than most are to run."""
    with new_context(browser) as context, studying(site, context) as student:
        student.open(NOTEBOOKS[0])
        yield student


@every_notebook
def test_it_opens_with_the_lessons_figures_and_no_tick_that_was_earned_elsewhere(site, path):
    ours, theirs = cells_of(path), nbformat.from_dict(published(site, path)).cells
    assert sources(theirs) == sources(ours)
    assert pictures_in(theirs) == pictures_in(lesson_cells(ours)) > 0
    assert not [cell for cell in theirs[len(lesson_cells(ours)) :] if cell.get("outputs")]


@every_notebook
@one_python
def test_it_prints_the_same_numbers_or_says_why_not(site, student, path):
    load(student, published(site, path))
    student.command("notebook:run-all-cells")

    skipped = []
    for committed, cell in zip(cells_of(path), student.cells(), strict=True):
        if cell.cell_type != "code":
            continue
        assert cell.execution_count and not [out for out in cell.outputs if "traceback" in out]
        assert not [out for out in cell.outputs if out.get("name") == "stderr"]
        expected, text = text_of(committed), text_of(cell)
        skipped += re.findall(r"\*\*(.*): not checked here", text)
        if "nbval-ignore-output" in tags_of(cell):
            assert "VBox" in text
        elif "not checked here" in text:
            ticks = [line for line in text.splitlines() if "✓" in line]
            assert set(ticks) < set(expected.splitlines())
        elif "Lighter in the browser" in text:
            assert path in LESSONS and "✓" not in text
        else:
            assert text == expected
    assert skipped == NOT_CHECKED.get(path.name[:2], [])


@one_python
def test_notebook_09_fits_an_uploaded_spreadsheet(site, student, tmp_path):
    reds = [1, 2, 4, 15, 35, 46, 48, 49]  # symmetric, so the centre is at 35 km
    rows = [("km", "red", "all"), *((10 * site, red, 50) for site, red in enumerate(reds))]
    (tmp_path / "mine.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "mine.xlsx")

    load(student, published(site, NOTEBOOKS[9]))
    student.go_to("if data_file:")
    student.command("notebook:run-all-above")
    student.go_to("data_file: str").locator(".jp-InputPlaceholder .jp-Placeholder-content").click()
    for name in ("mine.xlsx", "mine.csv"):
        student.upload(tmp_path / name)
        columns = "distance, count, total, by = 'km', 'red', 'all', ''"
        values = f"data_file: str = {name!r}; {columns}"
        student.type_into("data_file: str", values)
        student.run_cell("data_file: str")
        printed = " ".join(student.run_cell("if data_file:").split())
        assert "Your surveys" in printed and "all 8 35.0" in printed
