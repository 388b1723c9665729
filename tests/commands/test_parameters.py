"""`-p`: which variables of a notebook can be set."""

import nbformat
import pytest
from support import write_notebook

from mimicry_core.commands import _parameters


@pytest.mark.parametrize(
    ("cells", "after"),
    [
        (["low, high = 1, 2"], 0),
        (["[first, (low, high)] = 0, (1, 2)"], 0),
        (["low, *rest = 1, 2, 3"], 0),
        (["low = high = 1"], 0),
        (["low, high = divmod(7, 2)"], 0),
        (["if True:\n    low = 1"], 0),
        (["high = 2", "low = 1"], 0),
        (["low, high = 'a', 'b'"], "0"),  # where the default is text, the value stays text
    ],
)
def test_a_parameter_may_be_assigned_in_any_way(cells, after):
    notebook = nbformat.v4.new_notebook()
    notebook.cells = [
        nbformat.v4.new_code_cell(c, metadata={"tags": ["parameters"]}) for c in cells
    ]
    _parameters.with_values({"20_mine": notebook}, [("low", "0")], keep_all=False)
    nbformat.validate(notebook)
    variables = {}
    exec("\n".join(cell.source for cell in notebook.cells), variables)
    assert variables["low"] == after


@pytest.mark.parametrize("code", ["def f():\n    low = 1", "%time high = [low for low in (1, 2)]"])
def test_a_functions_own_variable_is_no_parameter(tmp_path, code):
    notebook = nbformat.read(write_notebook(tmp_path / "20_mine.ipynb", code), 4)
    with pytest.raises(ValueError, match="has a parameter 'low'"):
        _parameters.with_values({"20_mine": notebook}, [("low", "0")], keep_all=False)
