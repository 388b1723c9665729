"""`mimicry reproduce` as a class uses it: in the wrong folder, on copies, and after failures."""

import errno
import json
import os
import subprocess
import sys
import unicodedata

import nbformat
import pytest
from support import cells_of, mimicry, write_notebook

from mimicry_core.commands import _jobs, _runner
from mimicry_core.commands._cli import main

CLAIM = """
from mimicry_core.compendium import claim
claim({!r}, "It holds.", verdict="confirmed", evidence="Yes.", checks={{"sum": 1 + 1 == 2}})
"""


def printed(path):
    outputs = [output for cell in cells_of(path) for output in cell.get("outputs", [])]
    return "".join(output.get("text", "") for output in outputs)


def owners(root):
    claims = json.loads((root / "figures/claims.json").read_bytes())
    return {claim["id"]: claim["notebook"] for claim in claims}


@pytest.mark.slow
def test_from_inside_the_folder_with_awkward_names(tmp_path):
    home = tmp_path / ("class: one" if os.name == "posix" else "class") / "notebooks"
    name = unicodedata.normalize("NFD", "20_café.ipynb")
    path = write_notebook(home / name, "print('mine')")
    result = mimicry("reproduce", "café", cwd=home)
    assert (result.returncode, printed(path)) == (0, "mine\n"), result.stderr
    assert not (home / "notebooks").exists()


@pytest.mark.parametrize("word", ["0", "00_start_here.ipynb"])
def test_a_fresh_copy_is_never_run_in_place_of_a_loose_file(tmp_path, word):
    path = write_notebook(tmp_path / "00_start_here.ipynb", "1 / 0")
    result = mimicry("reproduce", word, cwd=tmp_path)
    assert (result.returncode, list(tmp_path.iterdir())) == (2, [path])
    assert "Move it there" in result.stderr


@pytest.mark.slow
def test_only_a_clashing_or_unreadable_copy_fails_and_a_deleted_one_is_forgotten(tmp_path):
    original = write_notebook(tmp_path / "notebooks/21_first.ipynb", CLAIM.format("a-1"))
    assert mimicry("reproduce", "21", cwd=tmp_path).returncode == 0
    write_notebook(tmp_path / "notebooks/20_copy.ipynb", CLAIM.format("A-1"))
    write_notebook(tmp_path / "notebooks/20_other.ipynb", CLAIM.format("b-1"))
    (tmp_path / "notebooks/20_torn.ipynb").write_text("{")
    result = mimicry("reproduce", "20", cwd=tmp_path)
    assert (result.returncode, owners(tmp_path)) == (1, {"a-1": "21_first", "b-1": "20_other"})
    assert "20_copy makes A-1, which belongs to 21_first" in result.stderr
    assert "20_torn.ipynb is not a readable notebook" in result.stderr
    original.unlink()
    assert mimicry("reproduce", "other", cwd=tmp_path).returncode == 0
    assert owners(tmp_path) == {"b-1": "20_other"}


def test_a_failure_leaves_its_line_its_traceback_and_the_partial_notebook(tmp_path):
    write_notebook(tmp_path / "notebooks/20_mine.ipynb", "print('so far')", "x = 0\n1 / x")
    result = mimicry("reproduce", "20", cwd=tmp_path)
    (folder,) = (tmp_path / "runs").iterdir()
    assert f"ZeroDivisionError: division by zero (line 2). See {folder}" in result.stderr
    assert "----> 2 1 / x" in (folder / "error.txt").read_text("utf-8")
    assert printed(folder / "20_mine.ipynb") == "so far\n"


@pytest.mark.slow
def test_an_expected_error_and_the_banners_of_an_old_failure_are_no_failure(tmp_path):
    path = write_notebook(tmp_path / "notebooks/20_mine.ipynb", "x = 0", "1 / x", "print('on')")
    notebook = nbformat.read(path, 4)
    notebook.cells[1].metadata["tags"] = ["raises-exception"]
    banner = nbformat.v4.new_markdown_cell(
        "Failed", metadata={"tags": ["papermill-error-cell-tag"]}
    )
    notebook.cells.insert(0, banner)
    nbformat.write(notebook, path)
    result = mimicry("reproduce", "20", cwd=tmp_path)
    assert (result.returncode, printed(path)) == (0, "on\n"), result.stderr
    assert cells_of(path)[1].outputs[0].ename == "ZeroDivisionError"


@pytest.mark.slow
def test_values_keep_their_kind_and_a_file_is_the_one_where_the_command_was_typed(tmp_path):
    root, here = tmp_path / "compendium", tmp_path / "here"
    show = "print(K, n, top, open(data_file).read())"
    write_notebook(root / "notebooks/20_mine.ipynb", "K = 1\nn = 1\ntop = 1\ndata_file = ''", show)
    here.mkdir()
    (root / "notebooks/counts.csv").write_text("wrong")
    (here / "counts.csv").write_text("right")
    values = {"K": "(1, 2)", "n": "-1e-3", "top": "inf", "data_file": "counts.csv"}
    flags = [word for pair in values.items() for word in ("-p", *pair)]
    result = mimicry("reproduce", "20", "--dir", root, "--jobs", "1", *flags, cwd=here)
    (path,) = root.glob("runs/*/notebooks/*.ipynb")
    assert printed(path) == "(1, 2) -0.001 inf right\n"
    assert str(here / "counts.csv") in result.stdout


@pytest.mark.slow
def test_a_kernel_that_fails_to_start_is_tried_again(tmp_path, monkeypatch):
    path = write_notebook(tmp_path / "20_mine.ipynb", "print('ran')")
    job = _jobs.Job("20_mine", nbformat.read(path, 4), tmp_path / "job")
    # The first Python to start finds this file, removes it, and dies.
    trap = tmp_path / "sitecustomize.py"
    trap.write_text("import os; os.remove(__file__); os._exit(1)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    _jobs.run_all([job], tmp_path, timeout=120, at_once=1)
    assert not trap.exists()
    assert (job.error, job.notebook.cells[0].outputs[0].text) == ("", "ran\n")


def test_two_equal_runs_never_share_a_folder(tmp_path):
    assert [_runner._new_folder(tmp_path, "n=1").name for _ in range(2)] == ["n=1", "n=1_run2"]


@pytest.mark.slow
def test_many_jobs_run_under_a_macs_limit_on_open_files(tmp_path):
    resource = pytest.importorskip("resource")
    for number in range(10):
        write_notebook(tmp_path / f"notebooks/20_n{number}.ipynb", "import time; time.sleep(3)")
    limit = lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))  # noqa: E731
    result = mimicry("reproduce", "20", "--jobs", "12", cwd=tmp_path, preexec_fn=limit)
    assert (result.returncode, result.stderr) == (0, "")
    assert "10 of 10 notebooks ran" in result.stdout


SLOW_TO_PUBLISH = """
import sys, time
from mimicry_core.commands import _cli, _publish
publish = _publish.publish
_publish.publish = lambda *arguments: time.sleep(3) or publish(*arguments)
sys.exit(_cli.main())
"""
MEET = """
import pathlib, time
pathlib.Path("{}.here").touch()
while len(list(pathlib.Path().glob("*.here"))) < 2:
    time.sleep(0.01)
"""


@pytest.mark.slow
def test_two_runs_that_end_together_both_enter_the_ledger(tmp_path):
    assert mimicry("copy", tmp_path).returncode == 0
    runs = []
    for name in ("20_a", "21_b"):
        write_notebook(tmp_path / f"notebooks/{name}.ipynb", CLAIM.format(name), MEET.format(name))
        command = [sys.executable, "-c", SLOW_TO_PUBLISH, "reproduce", name, "--timeout", "120"]
        runs.append(subprocess.Popen(command, cwd=tmp_path))
    assert [run.wait() for run in runs] == [0, 0]
    assert owners(tmp_path) == {"20_a": "20_a", "21_b": "21_b"}


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS, errno.EACCES])
def test_a_folder_that_takes_no_file_is_named(tmp_path, monkeypatch, capsys, number):
    def refuse(prefix, **_):
        raise OSError(number, os.strerror(number), prefix)

    monkeypatch.setattr("tempfile.TemporaryDirectory", refuse)
    assert main(["reproduce", "0", "--dir", str(tmp_path)]) == 1
    assert f"cannot write in {tmp_path}: {os.strerror(number)}." in capsys.readouterr().err


@pytest.mark.slow
def test_a_disk_that_fills_during_a_notebook_is_not_blamed_on_its_cell(tmp_path):
    full = "import errno\nraise OSError(errno.ENOSPC, 'No space left on device')"
    write_notebook(tmp_path / "notebooks/20_mine.ipynb", full)
    result = mimicry("reproduce", "20", cwd=tmp_path)
    assert result.returncode == 1 and f"cannot write in {tmp_path}: No space" in result.stderr
