"""`mimicry reproduce`: choose the notebooks, run them, and keep what they made."""

import contextlib
import errno
import hashlib
import itertools
import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import nbformat
from filelock import FileLock

from mimicry_core.commands import _copy, _ledger, _notebooks, _parameters, _publish
from mimicry_core.commands._jobs import Job, run_all

_REMEDIES = {
    errno.ENOSPC: "Make room on that folder's disk",
    errno.EDQUOT: "Make room on that folder's disk",
    errno.EROFS: "Make that folder writable",
    errno.EACCES: "Make that folder writable",
}


def reproduce(
    wanted: Sequence[str], root: Path, given: Sequence[Sequence[str]], timeout: float, at_once: int
) -> int:
    """Run the wanted notebooks of the compendium in `root`, and return the exit status."""
    began = time.monotonic()
    root = root.resolve()
    if root.name == "notebooks" and _notebooks.numbered(root):
        root = root.parent
    home = root / "notebooks"
    solutions = _copy.has_solutions(home)
    contents = _chosen(wanted, home, solutions)
    notebooks, errors = _parsed(contents)
    notebooks = _parameters.with_values(notebooks, given, keep_all=bool(wanted))
    if not given:
        _ledger.load(root / "figures")  # refuse a foreign file now, not after the run

    with _saying_where_writing_failed(root):
        _copy.copy_missing(home, solutions=solutions)
        with tempfile.TemporaryDirectory(
            prefix=".mimicry-", dir=root, ignore_cleanup_errors=True
        ) as scratch:
            jobs = [Job(name, each, Path(scratch, name)) for name, each in notebooks.items()]
            run_all(jobs, home, timeout, at_once)
            if any(f"[Errno {errno.ENOSPC}]" in job.error for job in jobs):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            with FileLock(root / ".mimicry-lock"):  # another run may be ending just now
                if not given:
                    _fail_changed(jobs, contents, home)
                made = _keep_results(jobs, root, given)

    errors += [job.error for job in jobs if job.error]
    for error in errors:
        print(f"mimicry: {error}", file=sys.stderr)
    good = [job for job in jobs if not job.error]
    seconds = time.monotonic() - began
    print(f"\n{len(good)} of {len(good) + len(errors)} notebooks ran in {seconds:.0f} s. {made}")
    return int(bool(errors))


@contextlib.contextmanager
def _saying_where_writing_failed(root: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in _REMEDIES:
            raise
        cause = f"cannot write in {root}: {error.strerror}"
        raise OSError(f"{cause}. {_REMEDIES[error.errno]}, or name another with --dir.") from None


def _fail_changed(jobs: list[Job], contents: dict[str, bytes], home: Path) -> None:
    for job in jobs:
        path = home / f"{job.name}.ipynb"
        is_unchanged = path.exists() and path.read_bytes() == contents[job.name]
        if not (job.error or is_unchanged):
            job.error = f"{job.name} was changed during the run, so it is left as you saved it"


def _keep_results(jobs: list[Job], root: Path, given: Sequence[Sequence[str]]) -> str:
    """Keep what the good runs made, and the evidence of the others. Say what was made."""
    earlier = {kind: [] for kind in _ledger.FIELDS} if given else _still_made(root)
    _publish.fail_clashes([job for job in jobs if not job.error], earlier)
    for job in jobs:
        if job.error:
            job.error += _keep_evidence(job, root)
    if not (good := [job for job in jobs if not job.error]):
        return ""
    out = _new_folder(root, _label(given)) if given else root
    return _publish.publish(good, earlier, out, given)


def _chosen(wanted: Sequence[str], home: Path, solutions: bool) -> dict[str, bytes]:
    """The bytes of each wanted notebook: the reader's copy if there is one, or else ours."""
    present = _notebooks.numbered(home)
    paths = _notebooks.shipped() | present
    for word in wanted:
        _notebooks.refuse_if_elsewhere(Path(word), home)
    names = _notebooks.select(wanted, sorted(paths))
    for name, loose in _notebooks.numbered(home.parent).items():
        if name in names and name not in present:  # we would run a fresh copy in its place
            _notebooks.refuse_if_elsewhere(loose, home)
    contents = {}
    for name in names:
        if name in present:
            contents[name] = paths[name].read_bytes()
        else:
            contents[name] = _copy.content_of(paths[name], solutions=solutions)
    return contents


def _parsed(contents: dict[str, bytes]) -> tuple[dict[str, nbformat.NotebookNode], list[str]]:
    """The notebooks that can be read, and what is wrong with the others."""
    notebooks, errors = {}, []
    for name, content in contents.items():
        try:
            notebooks[name] = _notebooks.parse(content, name)
        except ValueError as error:
            errors.append(str(error))
    if not notebooks:
        raise ValueError("; ".join(errors))
    return notebooks, errors


def _still_made(root: Path) -> _publish.Lists:
    """The earlier claims and figures, without those of notebooks that have been deleted."""
    present = _notebooks.numbered(root / "notebooks")
    return {
        kind: [record for record in records if record["notebook"] in present]
        for kind, records in _ledger.load(root / "figures").items()
    }


def _keep_evidence(job: Job, root: Path) -> str:
    """Keep a failed run's traceback and its notebook as far as it got, and say where."""
    if not job.details:
        return ""
    with contextlib.suppress(OSError):  # on a full disk, the message is all that we can give
        folder = _new_folder(root, f"failed_{job.name}")
        (folder / "error.txt").write_text(f"{job.error}\n\n{job.details}\n", encoding="utf-8")
        nbformat.write(job.notebook, folder / f"{job.name}.ipynb")
        return f". See {folder}"
    return ""


def _label(given: Sequence[Sequence[str]]) -> str:
    """A folder's name that tells the parameters of a run."""
    label = ",".join(f"{name}={text}" for name, text in sorted(map(tuple, given)))
    name = re.sub(r"[^\w.,=+-]+", "_", label)
    if len(name) > 60:
        name = f"{name[:50]}-{hashlib.sha256(label.encode()).hexdigest()[:8]}"
    return name


def _new_folder(root: Path, name: str) -> Path:
    """Make a folder under `runs/` that no other run has, earlier or at this moment."""
    (root / "runs").mkdir(exist_ok=True)
    for count in itertools.count(1):
        folder = root / "runs" / (name if count == 1 else f"{name}_run{count}")
        with contextlib.suppress(FileExistsError):
            folder.mkdir()
            break
    return folder
