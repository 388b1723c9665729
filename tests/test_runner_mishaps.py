"""`mimicry reproduce` as a class uses it: in the wrong folder, on copies, and after failures."""

import errno
import json
import os
import re
import unicodedata
from pathlib import Path

import nbformat
import pytest
from numba.core import caching
from support import cells_of, mimicry, write_notebook

from mimicry_core import _cores
from mimicry_core._compiled import compiled
from mimicry_core.commands import _files, _jobs, _parameters, _runner
from mimicry_core.commands._cli import main

CLAIM = """
from mimicry_core.compendium import claim
claim({!r}, "It holds.", verdict="confirmed", evidence="Yes.", checks={{"sum": 1 + 1 == 2}})
"""
DRAW = """
from matplotlib.figure import Figure
from mimicry_core.compendium import show_figure
show_figure(Figure(), "empty", "Nothing.")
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


def test_a_file_that_is_held_open_is_named_and_the_rest_are_updated(tmp_path, monkeypatch):
    contents = {tmp_path / name: b"new" for name in ("a.csv", "b.csv")}
    for path in contents:
        path.write_text("old")
    replace = os.replace

    def held_open(file, target):
        if target.name == "a.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        replace(file, target)

    monkeypatch.setattr(os, "replace", held_open)
    with (
        pytest.raises(OSError, match=r"all is updated except \S*a\.csv"),
        _files.stopping_cleanly(),
    ):
        _files.put_in_place(contents)
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {"a.csv": "old", "b.csv": "new"}


def test_a_result_is_made_in_its_own_folder_and_so_has_that_folders_rights(tmp_path, monkeypatch):
    """Windows fixes a file's rights where it is made, and a scratch folder's are its owner's."""
    made_in, write = {}, Path.write_bytes

    def noted(path, content):
        write(path, content)
        made_in[path.stat().st_ino] = path.parent

    monkeypatch.setattr(Path, "write_bytes", noted)
    notebook = write_notebook(tmp_path / "notebooks/20_mine.ipynb", DRAW)
    assert main(["reproduce", "20", "--dir", str(tmp_path)]) == 0
    table = tmp_path / "counts.csv"
    table.write_text("km,red\n0,1\n1,2\n2,15\n3,35\n4,48\n5,49\n")
    flags = ["--distance", "km", "--count", "red", "--total", "50"]
    assert main(["fit", str(table), *flags, "--plot", str(tmp_path / "fit.png")]) == 0
    for result in (notebook, tmp_path / "figures/empty.png", tmp_path / "fit.png"):
        assert made_in[result.stat().st_ino] == result.parent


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


def test_two_equal_runs_never_share_a_folder(tmp_path):
    assert [_runner._new_folder(tmp_path, "n=1").name for _ in range(2)] == ["n=1", "n=1_run2"]


@pytest.mark.parametrize(
    ("files", "count"),
    [
        ({"cpu.max": "150000 100000\n"}, 2),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
    ],
)
def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch, files, count):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(_cores, "_CGROUP", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert _cores.cores() == count


def test_a_simulator_compiles_with_nowhere_to_keep_it(monkeypatch):
    def read_only(_):
        raise PermissionError

    def double(x):
        return 2 * x

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", read_only)
    assert compiled(double)(21) == 42


def test_the_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert re.fullmatch(r"mimicry \d+\.\d+\.\d+\n", capsys.readouterr().out)
