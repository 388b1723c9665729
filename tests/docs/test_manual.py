"""The manual: its examples run, and it stays short."""

import re
import subprocess
import sys
import sysconfig

import nbformat
import pytest
from support import ROOT, mimicry, project_copy, write_notebook
from typing_commands import follow

SCRIPTS = sysconfig.get_path("scripts")


def blocks(page, language):
    found = re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"))
    assert found
    return found


def run_python(page, folder):
    code = "\n".join(blocks(page, "python"))
    subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)


def test_with_the_readme_it_has_under_8500_words():
    pages = [ROOT / "README.md", *(ROOT / "docs").iterdir()]
    assert sum(len(page.read_text("utf-8").split()) for page in pages) < 8500


def test_the_librarys_examples_run(tmp_path):
    run_python("library.md", tmp_path)
    run_python("figures.md", tmp_path)
    assert (tmp_path / "sweep.png").exists()


def test_the_sample_table_gives_the_fit_that_is_shown(tmp_path):
    table, shown = blocks("fitting.md", "text")
    (command,) = blocks("fitting.md", "sh")
    (tmp_path / "counts.csv").write_text(table)
    assert mimicry(*command.split()[1:], cwd=tmp_path).stdout == shown
    assert (tmp_path / "cline.png").exists()
    run_python("fitting.md", tmp_path)


@pytest.mark.slow
def test_the_commands_that_rerun_a_notebook_and_redraw_its_figures(tmp_path):
    project = project_copy(tmp_path / "project")
    for block in blocks("rerunning.md", "sh") + blocks("figures.md", "sh"):
        follow(block, project, SCRIPTS)
    assert "alpha_B = 3" in (project / "my_run.ipynb").read_text("utf-8")
    assert list(project.glob("runs/*/figures/kawaguchi_fig2.png"))
    assert (project / "runs/mine/kawaguchi_fig2.pdf").exists()


@pytest.mark.slow
def test_the_worked_example_makes_a_notebook_that_runs(tmp_path):
    cells = blocks("extending.md", "python")
    path = write_notebook(tmp_path / "notebooks/50_partners.ipynb", *cells)
    result = mimicry("reproduce", 50, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert "; 1 claim: 0 confirmed, 1 conditional" in result.stdout
    assert (tmp_path / "figures/ours_partners.png").exists()
    assert all(cell.execution_count for cell in nbformat.read(path, 4).cells)
