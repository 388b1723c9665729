"""A student's working stays in its exercise, in a real kernel."""

import nbformat
import pytest
from jupyter_client.manager import run_kernel
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

LESSON = """
import matplotlib.pyplot as plt
import numpy as np
from mimicry_core.compendium import exercise, open_exercise
K2, start, rates, rng = 400, np.array([1.0, 2.0]), {"r": [1]}, np.random.default_rng(1)
def doubled():
    return 2 * K2
"""
CHECK = "check_1 = exercise(1000, hint='Think.')"
MEDDLING = """
K2 = 500
start[0] = 7
rates["r"].append(2)
rng.random()
plt.rcParams["font.size"] = 30
sum, mine = 0, doubled()
del doubled
"""
STATE = "print(doubled(), start, rates, rng.random(), plt.rcParams['font.size'], sum([1, 2]))"
UNTOUCHED = "800 [1. 2.] {'r': [1]} 0.5118216247002567 10.0 3\n"  # the first draw of seed 1


def run_in_order(*sources):
    """As papermill does. Return the text under each cell."""
    notebook = new_notebook(cells=list(map(new_code_cell, sources)))
    NotebookClient(notebook, allow_errors=True).execute()
    return ["".join(map(text_of, cell.outputs)) for cell in notebook.cells]


def text_of(output):
    return output.get("text") or output.get("data", {}).get("text/plain") or output.get("ename", "")


@pytest.fixture
def run():
    """Run one cell as JupyterLab does, with its id and its tags."""
    with run_kernel() as client:

        def run(code, *tags):
            request = client.session.msg("execute_request", {"code": code, "silent": False})
            request["metadata"] = {"cellId": "any", "tags": tags}
            client.shell_channel.send(request)
            texts = []
            while True:
                reply = client.get_iopub_msg(timeout=120)
                if reply["parent_header"].get("msg_id") != request["header"]["msg_id"]:
                    continue
                if reply["content"].get("execution_state") == "idle":
                    return "".join(texts)
                if reply["msg_type"] in ("stream", "display_data", "error"):
                    texts.append(text_of(nbformat.v4.output_from_msg(reply)))

        yield run


@pytest.mark.parametrize(
    ("above", "ending", "reply"),
    [
        (CHECK, "check_1(mine)", "Right."),
        (CHECK, "1 / 0", "ZeroDivisionError"),
        ("open_exercise()", "print(mine)", "1000"),
    ],
)
def test_run_in_order_the_lesson_is_as_it_was(above, ending, reply):
    *_, working, state, own = run_in_order(LESSON, above, MEDDLING + ending, STATE, "mine")
    assert working.startswith(reply) and "`K2`, `doubled`, `sum`" in working
    assert (state, own) == (UNTOUCHED, "1000")


def test_cells_run_in_any_order(run):
    run(LESSON + CHECK)
    assert run("K2 = 450") == ""  # the cell after a check is no exercise, if it has no such tag
    assert run("print(doubled())") == "900\n"
    run("K2 = 400")
    for tag in ("exercise", "open-exercise"):
        assert "`K2`" in run(MEDDLING, tag)
    assert run("K2 = 500\ncheck_1(doubled())").startswith("Right.")  # its tag has been lost
    assert run(STATE) == UNTOUCHED

    # A student's own name can be set again, until the lesson takes it.
    assert run("n = 3", "exercise") + run("n = 4", "exercise") + run("print(n)") == "4\n"
    run("n = 4")
    assert "`n`" in run("n = 5", "exercise")
    assert run("print(n)") == "4\n"
