"""The manual: its examples run, and it stays short."""

import re
import subprocess
import sys

import nbformat
import pytest
from support import ROOT, mimicry, write_notebook


def examples(page):
    return re.findall(r"(?s)```python\n(.*?)```", (ROOT / page).read_text("utf-8"))


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_examples_run(page):
    assert examples(page)
    subprocess.run([sys.executable, "-c", "\n".join(examples(page))], check=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "number", ["50", "10"]
)  # the released guide said 10, which is now ours too
def test_the_worked_example_makes_a_notebook_that_runs(tmp_path, number):
    cells = examples("docs/extending.md")
    path = write_notebook(tmp_path / f"notebooks/{number}_partners.ipynb", *cells)
    result = mimicry("reproduce", number, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert "; 1 claim: 0 confirmed, 1 conditional" in result.stdout
    assert (tmp_path / "figures/ours_partners.png").exists()
    assert all(cell.execution_count for cell in nbformat.read(path, 4).cells)
