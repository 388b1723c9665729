"""Every notebook, run in the browser from its link in the book."""

import re

import pytest
from edition import needs_runtime, text_of
from support import LESSONS, NOTEBOOKS, cells_of, lesson_cells, tags_of

pytestmark = needs_runtime
NOT_CHECKED = {
    "02": ["butler-9", "Ours, on the agents", "Ours, on the slow rise by eigenvalues"],
    "05": ["kawaguchi-2", "kawaguchi-15"],
    "07": ["Ours, on the speeds of parted clines"],
    "08": ["kawaguchi-13", "Ours, on the plane"],
}


def pictures_in(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return sum("image/png" in output.get("data", {}) for output in outputs)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_it_runs_itself_and_prints_the_same_numbers_or_says_why_not(student, path):
    student.visit(path)
    assert pictures_in(student.cells()) == pictures_in(lesson_cells(cells_of(path))) > 0
    student.is_told("Ready.")
    cells = student.cells()
    have_run = [cell for cell in cells if cell.get("execution_count")]
    assert have_run == [cell for cell in lesson_cells(cells) if cell.cell_type == "code"]
    assert not [cell for cell in cells[len(lesson_cells(cells)) :] if cell.get("outputs")]
    assert not [out for cell in have_run for out in cell.outputs if out.get("name") == "stderr"]

    student.run_audit()
    ours, theirs = cells_of(path), student.cells()
    assert [cell.source for cell in theirs] == [cell.source for cell in ours]

    skipped = []
    for committed, cell in zip(ours, theirs, strict=True):
        if cell.cell_type != "code":
            continue
        outputs = cell.outputs
        assert cell.execution_count and not [out for out in outputs if "traceback" in out]
        assert not [out for out in outputs if "Warning" in out.get("text", "")]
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
