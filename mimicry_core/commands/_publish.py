"""Putting results in place.

Every file is first written whole under another name, and then renamed. So a failure, Ctrl-C or a
full disk never leaves half a file.
"""

import json
import os
import shutil
import signal
from pathlib import Path

import nbformat

from mimicry_core.commands import _ledger, _notebooks
from mimicry_core.commands._jobs import Job
from mimicry_core.compendium import _outbox

Lists = dict[str, _ledger.Records]


def fail_clashes(jobs: list[Job], earlier: Lists) -> None:
    """Fail each job that makes a claim or a figure which belongs to another notebook.

    A name belongs first to the package's notebooks, and then to the one that made it last time.
    """
    shipped = _notebooks.shipped()
    owners: dict[tuple[str, str], str] = {}
    for kind, records in earlier.items():
        owners |= {(kind, _ledger.key_of(kind, r).casefold()): r["notebook"] for r in records}
    made = {job.name: _names_made(job) for job in jobs}
    for name, keys in made.items():  # a notebook gives up the names that it no longer makes
        own = {(kind, key.casefold()) for kind, key in keys}
        owners = {key: owner for key, owner in owners.items() if owner != name or key in own}
    for job in sorted(jobs, key=lambda job: job.name not in shipped):
        claimed: dict[tuple[str, str], str] = {}
        for kind, name in made[job.name]:
            key = kind, name.casefold()  # some disks do not tell the cases apart
            owner = owners.get(key, job.name)
            outranks_owner = job.name in shipped and owner not in shipped
            if key in claimed or not (owner == job.name or outranks_owner):
                other = "again" if key in claimed else f"which belongs to {owner}"
                job.error = f"{job.name} makes {name}, {other}. Give it another name."
                break
            claimed[key] = job.name
        else:
            owners |= claimed


def publish(jobs: list[Job], earlier: Lists, scratch: Path, out: Path) -> str:
    """Move the jobs' results into `out`, and say what they were."""
    figures = out / "figures"
    moves: dict[Path, Path] = {}

    def stage(text: str, target: Path) -> None:
        (scratch / target.name).write_text(text, encoding="utf-8", newline="\n")
        moves[scratch / target.name] = target

    lists = {}
    for kind, records in earlier.items():
        fresh = {job.name: _outbox.collect(job.folder, kind) for job in jobs}
        lists[kind] = _ledger.merge(kind, records, fresh)
        text = json.dumps(lists[kind], indent=2, ensure_ascii=False)
        stage(text + "\n", figures / f"{kind}.json")
    stage(_ledger.page(lists["claims"], lists["gallery"]), figures / "README.md")
    for job in jobs:
        stage(nbformat.writes(job.notebook) + "\n", out / "notebooks" / f"{job.name}.ipynb")
        for file in job.folder.iterdir():
            if file.suffix in (".png", ".pdf", ".csv", ".gif"):
                moves[file] = figures / file.name
    put_in_place(moves)

    names = {job.name for job in jobs}
    claims, gallery = ([r for r in lists[k] if r["notebook"] in names] for k in _ledger.FIELDS)
    return f"{len(gallery)} figures; {_ledger.tally(claims)}.\nSee {figures / 'README.md'}"


def put_in_place(moves: dict[Path, Path]) -> None:
    """Rename finished files over their targets, with Ctrl-C held off until all are there.

    Raises OSError, naming them, if some could not be replaced.
    """
    ready, stuck = {}, []
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        for file, target in moves.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            target = target.resolve()  # through a symbolic link, which may lead to another disk
            ready[target] = target.with_name(f".{target.name}.{os.getpid()}")
            shutil.move(file, ready[target])
            if target.exists():
                shutil.copymode(target, ready[target])
        for target, file in ready.items():
            try:
                os.replace(file, target)
            except OSError as error:
                stuck.append(f"{target} ({error.strerror})")
    finally:
        for file in ready.values():
            file.unlink(missing_ok=True)
        signal.signal(signal.SIGINT, handler)
    if stuck:
        raise OSError(
            f"all is updated except {', '.join(stuck)}. "
            "Close any program that has them open, and run again."
        )


def _names_made(job: Job) -> list[tuple[str, str]]:
    return [
        (kind, _ledger.key_of(kind, record))
        for kind in _ledger.FIELDS
        for record in _outbox.collect(job.folder, kind)
    ]
