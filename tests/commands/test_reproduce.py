"""`mimicry reproduce`, on small notebooks of our own."""

import errno
import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import nbformat
import psutil
import pytest
from support import MIMICRY, NOTEBOOKS, contents, mimicry, write_notebook

from mimicry_core.commands import _notebooks
from mimicry_core.commands._cli import main

FIGURE = """
import sys
import matplotlib.pyplot as plt
from mimicry_core.compendium import claim, explore, show_figure
fig, ax = plt.subplots()
ax.plot([0, 1], [0, height], label="ramp")
show_figure(fig, "ramp", "A ramp.")
claim("mine-1", "It rises | é.", verdict="confirmed", evidence="Yes.", checks={"up": height > 0})
print(repr(flag), repr(name), flush=True)
print(sys.executable)
explore(lambda ax, n: ax.plot([n]), n=("number", 0, 3, 1))
"""
SLEEP = (
    "import os, time, pathlib\npathlib.Path('pid').write_text(str(os.getpid()))\ntime.sleep(600)"
)
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A compendium in which a reader's notebook has been run."""
    root = tmp_path_factory.mktemp("compendium") / "a {folder} é"
    write_notebook(root / "notebooks/20_mine.ipynb", "height = 2\nflag = True\nname = ''", FIGURE)
    (root / "notebooks" / NOTEBOOKS[0].name).write_text("the reader's own")
    result = mimicry("reproduce", "20", "--dir", root)
    assert result.returncode == 0, result.stderr
    assert "1 of 1 notebooks ran" in result.stdout and "1 figure; 1 claim:" in result.stdout
    return root


@pytest.fixture
def root(finished, tmp_path):
    return Path(shutil.copytree(finished, tmp_path / "copy"))


def outside_runs(root):
    return {path: data for path, data in contents(root).items() if "runs" not in path.parts}


def kernel_of(root):
    """The process of the sleeping notebook's kernel, once it has started."""
    path = root / "notebooks" / "pid"
    for _ in range(1200):
        if path.exists() and (text := path.read_text()):
            path.unlink()
            return int(text)
        time.sleep(0.1)
    pytest.fail("the kernel did not start")


def assert_ended(pid):
    for _ in range(100):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.1)
    pytest.fail("the kernel is still running")


def test_a_run_keeps_figures_numbers_and_claims(finished):
    figures = finished / "figures"
    assert (figures / "ramp.csv").read_text().splitlines()[1:] == ["a,ramp,0,0,,,", "a,ramp,1,2,,,"]
    assert (figures / "ramp.pdf").read_bytes().startswith(b"%PDF")
    assert json.loads((figures / "claims.json").read_bytes()) == [
        {"id": "mine-1", "statement": "It rises | é.", "verdict": "confirmed", "evidence": "Yes.",
         "notebook": "20_mine"}
    ]  # fmt: skip
    page = (figures / "README.md").read_text(encoding="utf-8")
    assert r"It rises \| é." in page and "![ramp](ramp.png)" in page


def test_missing_notebooks_are_copied_in_and_others_left(finished):
    assert (finished / "notebooks" / NOTEBOOKS[0].name).read_text() == "the reader's own"
    for path in NOTEBOOKS[1:]:
        assert (finished / "notebooks" / path.name).read_bytes() == path.read_bytes()


def test_two_runs_give_the_same_bytes(root):
    before = contents(root)
    assert mimicry("reproduce", "mine", cwd=root).returncode == 0
    assert contents(root) == before


@pytest.mark.slow
def test_the_kernel_is_this_interpreter_whatever_the_notebook_names(root):
    path = root / "notebooks/20_mine.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.metadata.kernelspec = {"name": "gone", "display_name": "Gone"}
    nbformat.write(notebook, path)
    assert mimicry("reproduce", "20", "--dir", root).returncode == 0
    after = nbformat.read(path, 4)
    assert after.cells[1].outputs[-2].text.endswith(MIMICRY[0] + "\n")
    assert "Run All Cells" in after.cells[1].outputs[-1].data["text/markdown"]  # under the sliders
    assert after.metadata == notebook.metadata


def test_parameters_go_to_a_run_of_their_own(root):
    before = contents(root)
    flags = ["-p", "height", "5", "-p", "flag", "false", "-p", "name", "007"]
    assert mimicry("reproduce", "20", "--dir", root, *flags).returncode == 0
    (run,) = (root / "runs").iterdir()
    assert "a,ramp,1,5" in (run / "figures/ramp.csv").read_text()
    assert "False '007'" in (run / "notebooks/20_mine.ipynb").read_text(encoding="utf-8")
    assert "has height = 5, flag = false, name = 007." in (run / "figures/README.md").read_text(
        "utf-8"
    )
    assert outside_runs(root) == before


@pytest.mark.slow
def test_running_one_notebook_keeps_the_results_of_the_others(root):
    write_notebook(root / "notebooks/21_other.ipynb", "x = 1")
    before = contents(root / "figures")
    assert mimicry("reproduce", "21", "--dir", root).returncode == 0
    assert contents(root / "figures") == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["coupled_cline"], "Did you mean 05_coupled_clines?"),
        (["5", "-p", "replicats", "3"], "05_coupled_clines takes delta, alpha_A, alpha_B,"),
        (["5", "-p", "seed", "one"], "seed needs a value like 1"),
        (["5", "-p", "delta", "math.log(5)"], "delta needs a value like 1.0"),
        (["5", "--timeout", "0"], "--timeout must be"),
        (["5", "--jobs", "0"], "--jobs must be"),
        (["5", "-p", "seed", "{1, 2}"], "cannot be the set"),
        (["Downloads/00_start_here.ipynb"], "is not in"),
    ],
)
def test_misspellings_are_refused_before_anything_happens(tmp_path, capsys, arguments, words):
    status = main(["reproduce", *arguments, "--dir", str(tmp_path)])
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert words in capsys.readouterr().err


def test_notebooks_are_chosen_by_number_or_name():
    names = ["05_coupled_clines", "06_trapped_clines"]
    for word in ["5", "05", "coupled_clines", names[0], f"notebooks/{names[0]}.ipynb"]:
        assert _notebooks.select([word], names) == names[:1]
    assert _notebooks.select([], names) == names


@pytest.mark.parametrize(
    "file", ["figures/README.md", "figures/claims.json", "notebooks/20_mine.ipynb"]
)
def test_a_file_that_we_cannot_read_is_not_overwritten(root, file):
    (root / file).write_text("My notes")
    before, result = contents(root), mimicry("reproduce", "20", "--dir", root)
    assert (result.returncode, contents(root)) == (2, before)
    assert Path(file).name in result.stderr


@pytest.mark.parametrize(
    ("code", "flags", "words"),
    [
        ("1 / 0", [], "20_mine, cell 3 (1 / 0): ZeroDivisionError"),
        ("1 / 0", ["-p", "height", "3"], "20_mine, cell 3 (1 / 0): ZeroDivisionError"),
        ("import os; os._exit(1)", [], "20_mine, cell 3 (import os"),
        ("sys.exit(0)", [], "stopped itself"),
        ("%timit 1", [], "cell 3 (%timit 1): UsageError: Line magic function `%timit` not found"),
        ("open('20_mine.ipynb', 'a').write(' ')", [], "changed during the run"),
    ],
)
@pytest.mark.slow
def test_a_failure_is_short_and_changes_nothing(root, code, flags, words):
    path = root / "notebooks/20_mine.ipynb"
    write_notebook(path, "height = 9\nflag = name = 1", FIGURE, code, "x = 1")
    before, result = contents(root), mimicry("reproduce", "20", "--dir", root, *flags)
    before[path.relative_to(root)] += b" " * ("write" in code)
    assert (result.returncode, outside_runs(root)) == (1, before)
    assert words in result.stderr and len(result.stderr.splitlines()) == 1
    if "write" not in code:
        (folder,) = (root / "runs").iterdir()
        assert words in (folder / "error.txt").read_text("utf-8")
        assert str(folder) in result.stderr and (folder / "20_mine.ipynb").exists()


@pytest.mark.slow
def test_the_time_limit_ends_the_kernel_and_spares_the_other_notebooks(root):
    write_notebook(root / "notebooks/21_slow.ipynb", "x = 1", SLEEP)
    write_notebook(root / "notebooks/22_quick.ipynb", "print(6 * 7)")
    result = mimicry("reproduce", "21", "22", "--dir", root, "--timeout", "15")
    assert result.returncode == 1
    assert "21_slow, cell 2" in result.stderr and "still running after 15 s" in result.stderr
    assert nbformat.read(root / "notebooks/22_quick.ipynb", 4).cells[0].outputs[0].text == "42\n"
    assert_ended(kernel_of(root))


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.slow
def test_an_interrupt_leaves_no_kernel_and_changes_nothing(root, name):
    write_notebook(root / "notebooks/20_mine.ipynb", "height = 9\nflag = name = 1", FIGURE, SLEEP)
    before, command = contents(root), [*MIMICRY, "reproduce", "20", "--dir", root]
    heed = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=heed) as process:
        try:
            kernel = kernel_of(root)
        finally:
            process.send_signal(getattr(signal, name))
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert (process.returncode, contents(root)) == (130, before)
    assert_ended(kernel)


@posix
@pytest.mark.slow
def test_a_disk_that_fills_during_the_run_changes_nothing(root):
    import resource

    write_notebook(root / "notebooks/20_mine.ipynb", "height = 9\nflag = name = 1", FIGURE)
    before = contents(root)
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))  # noqa: E731
    result = mimicry("reproduce", "20", "--dir", root, preexec_fn=limit)
    assert (result.returncode, outside_runs(root)) == (1, before)
    assert "too large" in result.stderr and "Traceback" not in result.stderr


@pytest.mark.slow
def test_a_disk_that_fills_at_the_end_changes_nothing(root, monkeypatch, capsys):
    write_notebook(root / "notebooks/20_mine.ipynb", "height = 9\nflag = name = 1", FIGURE)
    before, write = contents(root), Path.write_bytes

    def fill(path, text, **options):
        if "20_mine.ipynb" not in path.name:
            return write(path, text, **options)
        write(path, text[:100], **options)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    assert (main(["reproduce", "20", "--dir", str(root)]), contents(root)) == (1, before)
    assert "No space left" in capsys.readouterr().err


@pytest.mark.slow
def test_a_table_that_is_left_out_is_named_and_no_stale_one_remains(root):
    hexagons = FIGURE.replace('ax.plot([0, 1], [0, height], label="ramp")', "ax.hexbin([0], [1])")
    path = write_notebook(root / "notebooks/20_mine.ipynb", "height = flag = name = 1", hexagons)
    earlier = (root / "figures/ramp.png").read_bytes()
    result = mimicry("reproduce", "20", "--dir", root)
    assert result.returncode == 0 and "ramp.csv is left out" in result.stderr
    assert "cannot be read back" in path.read_text("utf-8")
    assert (root / "figures/ramp.png").read_bytes() != earlier
    assert not (root / "figures/ramp.csv").exists()
    assert "ramp.csv" not in (root / "figures/README.md").read_text("utf-8")
    (root / "figures/ramp.csv").write_text("my own numbers")
    assert mimicry("reproduce", "20", "--dir", root).returncode == 0
    assert (root / "figures/ramp.csv").read_text() == "my own numbers"


STOP_AT_EVERY_TURN = """
import os, shutil, signal, sys
from mimicry_core.commands._cli import main

def interrupted(step):
    def call(*arguments, **options):
        step(*arguments, **options)
        if "figures" in str(arguments) or ".mimicry-" in str(arguments):
            for request in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
                signal.raise_signal(request)
    return call

os.replace, shutil.rmtree = interrupted(os.replace), interrupted(shutil.rmtree)
sys.exit(main(sys.argv[1:]))
"""


@posix
@pytest.mark.slow
def test_once_the_renaming_has_begun_all_is_updated(root):
    write_notebook(root / "notebooks/20_mine.ipynb", "height = 9\nflag = name = 1", FIGURE)
    before = contents(root)
    command = [MIMICRY[0], "-c", STOP_AT_EVERY_TURN, "reproduce", "20", "--dir", root]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    changed = {path.name for path, data in contents(root).items() if data != before.get(path)}
    assert changed == {"20_mine.ipynb", "ramp.png", "ramp.pdf", "ramp.csv"}
