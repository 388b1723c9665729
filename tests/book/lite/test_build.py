"""What `make web` takes from a runtime, and what it does with a bad one."""

import json
import shutil

import pytest
from edition import PYODIDE, QuietHandler, build, needs_runtime, serving
from support import contents

pytestmark = needs_runtime
LOCK = "pyodide-lock.json"


class CutShort(QuietHandler):
    """A connection that drops in the middle of the interpreter, which has no hash in the lock."""

    def copyfile(self, source, destination):
        content = source.read()
        destination.write(content[:1000] if self.path.endswith(".wasm") else content)


def change_lock(folder, change):
    lock = json.loads((folder / LOCK).read_bytes())
    change(lock)
    (folder / LOCK).write_text(json.dumps(lock))


FAULTS = {
    "could not get scipy": lambda folder: next(folder.glob("scipy*")).unlink(),
    "does not match Pyodide's lock": lambda folder: next(folder.glob("numpy*")).write_text("?"),
    "is not a lock": lambda folder: (folder / LOCK).write_text("<html>Please sign in</html>"),
    "has Pyodide 0.1, and we need": lambda folder: change_lock(
        folder, lambda lock: lock["info"].update(version="0.1")
    ),
    "lacks the package openblas": lambda folder: change_lock(
        folder, lambda lock: lock["packages"].pop("openblas")
    ),
}


@pytest.fixture
def earlier(tmp_path):
    """A folder that holds an earlier site, and a file of the lecturer's own."""
    (tmp_path / "site/lite").mkdir(parents=True)
    for name in ("index.html", "lite/old.js", "timetable.html"):
        (tmp_path / "site" / name).write_text("earlier")
    return tmp_path / "site"


def assert_refused(earlier, runtime, words):
    before = contents(earlier)
    result = build(earlier, runtime)
    assert result.returncode == 1 and words in result.stderr and "Traceback" not in result.stderr
    assert contents(earlier) == before


def test_an_address_gives_the_same_runtime_as_a_folder(site, earlier):
    with serving(PYODIDE.parent) as server:
        result = build(earlier, f"{server}/{PYODIDE.name}")
    assert result.returncode == 0, result.stderr
    assert contents(earlier / "lite/static/pyodide") == contents(site / "lite/static/pyodide")
    assert (earlier / "timetable.html").exists() and not (earlier / "lite/old.js").exists()


def test_only_what_is_needed_is_copied(site):
    offered = json.loads((PYODIDE / LOCK).read_bytes())["packages"]
    copied = {path.name for path in (site / "lite/static/pyodide").iterdir()}
    assert offered["scipy"]["file_name"] in copied
    assert offered["threadpoolctl"]["file_name"] not in copied


@pytest.mark.parametrize("words", FAULTS)
def test_a_bad_runtime_is_named_and_the_earlier_site_is_kept(earlier, tmp_path, words):
    FAULTS[words](shutil.copytree(PYODIDE, tmp_path / "runtime"))
    with serving(tmp_path / "runtime") as server:
        assert_refused(earlier, server, words)


def test_so_is_a_download_that_is_cut_short(earlier):
    with serving(PYODIDE, CutShort) as server:
        assert_refused(earlier, server, "could not get pyodide.asm.wasm")


def test_so_is_a_folder_that_is_not_there(earlier, tmp_path):
    assert_refused(earlier, tmp_path / "nowhere", f"could not get {LOCK}")
