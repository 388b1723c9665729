"""Changed parameters are named, and plain papermill can keep the figures."""

import json

import matplotlib
import nbformat
import papermill
import pytest
from support import cells_of, mimicry, write_notebook

from mimicry_core.compendium import use_style

SET_UP = """
import matplotlib.pyplot as plt
from mimicry_core.compendium import show_figure, use_style, usual_values
use_style()
usual_values(height=2.0, ends=(0, 1))
"""
FIGURE = """
fig, ax = plt.subplots()
ax.plot(ends, [0, height], label="ramp")
show_figure(fig, "ramp", "A ramp.")
"""


def ramp(path, height=2.0):
    write_notebook(path, f"height = {height}\nends = (0, 1)\nfigure_folder = ''", FIGURE)
    notebook = nbformat.read(path, 4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(SET_UP))
    nbformat.write(notebook, path)
    return path


def notices(path):
    """The notices, each with the index of its cell."""
    shown = [(i, out) for i, cell in enumerate(cells_of(path)) for out in cell.outputs]
    return [(i, out.data["text/markdown"]) for i, out in shown if "text/markdown" in out.data]


def with_papermill(folder, **values):
    options = {"kernel_name": "python3", "language": "python", "progress_bar": False}
    source, result = ramp(folder / "in.ipynb"), folder / "out.ipynb"
    papermill.execute_notebook(source, result, values, cwd=folder, **options)
    return result


def test_plain_papermill_names_a_change_and_writes_the_files(tmp_path):
    result = with_papermill(tmp_path, height=5, ends=[0, 1], figure_folder="my figures/high")
    assert [cell for cell, _ in notices(result)] == [2, 3]  # under the values, and the figure
    for _, text in notices(result):
        assert "has height = 5 (usually 2)." in text and "the usual" in text
    kept = tmp_path / "my figures/high"
    assert sorted(path.name for path in kept.iterdir()) == ["ramp.csv", "ramp.pdf", "ramp.png"]
    assert "a,ramp,1,5" in (kept / "ramp.csv").read_text()
    pdf = (kept / "ramp.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf  # its font is TrueType


@pytest.mark.slow
def test_the_runners_folder_is_not_written_over(tmp_path):
    (tmp_path / "gallery.json").write_text("[]")
    with pytest.raises(papermill.PapermillExecutionError, match="Name another folder"):
        with_papermill(tmp_path, figure_folder=".")
    assert not (tmp_path / "ramp.png").exists()


def test_a_value_that_is_changed_in_its_cell_is_named_in_the_gallery(tmp_path):
    path = ramp(tmp_path / "notebooks/20_ramp.ipynb", height=3.5)
    assert mimicry("reproduce", 20, cwd=tmp_path).returncode == 0
    (entry,) = json.loads((tmp_path / "figures/gallery.json").read_bytes())
    assert entry["caption"].startswith("A ramp. This run has height = 3.5 (usually 2).")
    assert [cell for cell, _ in notices(path)] == [1, 2]


def test_the_style_keeps_a_readers_choice_of_fonts_in_svg():
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        use_style()
        assert matplotlib.rcParams["svg.fonttype"] == "none"
