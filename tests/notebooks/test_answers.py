"""The real notebooks, run with their exercises answered and their sliders tried."""

import re
import tomllib

import nbformat
import pytest
from nbformat.v4 import new_code_cell
from pictures import same_table
from support import LESSONS, NOTEBOOKS, ROOT, cells_of, mimicry, tags_of

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("rerun")]  # one worker, and so one run

# Run before a notebook, this notes its sliders. Run after it, the other tries their ends.
NOTE_SLIDERS = """
import mimicry_core.compendium as _compendium
_sliders, _explore = [], _compendium.explore
_compendium.explore = lambda draw, **c: (_sliders.append((draw, c)), _explore(draw, **c))[1]
"""
TRY_SLIDERS = """
import itertools, warnings
from mimicry_core.compendium._sliders import paint as _paint
with warnings.catch_warnings():
    warnings.simplefilter("error")
    for _draw, _controls in _sliders:
        _ends = [spec[1] if len(spec) == 2 else spec[1:3] for spec in _controls.values()]
        _pictures = {_paint(_draw, dict(zip(_controls, v))) for v in itertools.product(*_ends)}
        assert len(_pictures) > len(_controls), "the sliders do not change the picture"
print(len(_sliders))
"""


# A student might do this to any of the lesson's numbers and arrays.
MEDDLE = """
for _name, _value in list(globals().items()):
    if _name[0] != "_" and type(_value) in (int, float):
        globals()[_name] = -7
    elif _name[0] != "_" and type(_value).__name__ == "ndarray" and _value.dtype == float:
        _value[...] = -7
"""
# Papermill skips an empty cell, and the lesson's next is then taken for the exercise. That must
# do no harm, so we let it happen after each.
AS_IF_EMPTIED = "_compendium.open_exercise()"


def with_answers(path):
    """A notebook's cells, with meddling, a wrong answer and the solution at each exercise.

    The solutions come again at the end, as a student may run everything before answering.
    """
    late_answers = []
    mistakes = tomllib.loads(
        (ROOT / "tests/notebooks/mistakes" / f"{path.stem}.toml").read_text("utf-8")
    )
    for cell in cells_of(path):
        if "solution" in tags_of(cell):
            (solution,) = re.findall(r"(?s)```python\n(.*?)```", cell.source)
            (check,) = re.findall(r"check_\d+", solution)
            yield new_code_cell(mistakes.pop(check), metadata={"tags": ["mistaken"]})
            yield new_code_cell(solution, metadata={"tags": ["solved"]})
            late_answers.append(new_code_cell(solution, metadata={"tags": ["solved-late"]}))
        if {"exercise", "open-exercise"} & set(tags_of(cell)):
            cell.source = f"{cell.source}\n{MEDDLE}"
        yield cell
        if {"solution", "open-exercise"} & set(tags_of(cell)):
            yield new_code_cell(AS_IF_EMPTIED)
    yield from late_answers
    assert not mistakes


def feedback(path, tag):
    """The last line that each cell with this tag printed."""
    cells = [cell for cell in cells_of(path) if tag in tags_of(cell)]
    printed = ["".join(output.get("text", "") for output in cell.outputs) for cell in cells]
    return [text.splitlines()[-1] for text in printed]


def shown(path):
    """The text that each cell shows, by the cell's id. Pictures are compared by their tables."""
    others = {"nbval-ignore-output", "exercise", "open-exercise"}
    cells = [cell for cell in cells_of(path) if not others & set(tags_of(cell))]
    texts = {cell.id: list(map(text_of, cell.get("outputs", []))) for cell in cells}
    return {id: [text for text in texts[id] if "this cell only" not in str(text)] for id in texts}


def text_of(output):
    forms = output.get("data", {})
    return output.get("text"), {kind: forms[kind] for kind in forms if kind.startswith("text/")}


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


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_each_check_accepts_its_solution_and_neither_the_starter_nor_a_mistake(rerun, path):
    run = rerun / "notebooks" / path.name
    count = len(feedback(run, "exercise"))
    assert count and all(reply.startswith("No answer yet.") for reply in feedback(run, "exercise"))
    assert feedback(run, "solved") == feedback(run, "solved-late") == ["Right."] * count
    hints = feedback(run, "mistaken")
    assert len(hints) == count and all(re.fullmatch(r"Not yet\. .{10,}", hint) for hint in hints)


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_sliders_work_at_their_ends(rerun, path):
    assert int(cells_of(rerun / "notebooks" / path.name)[-1].outputs[0].text) >= 1


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_no_answer_changes_what_the_other_cells_print(rerun, path):
    committed, fresh = shown(path), shown(rerun / "notebooks" / path.name)
    assert {cell: fresh[cell] for cell in committed} == committed


def test_no_answer_changes_a_figure(rerun):
    tables = sorted((ROOT / "figures").glob("*.csv"))
    assert (
        tables and [t.name for t in tables if not same_table(t, rerun / "figures" / t.name)] == []
    )
