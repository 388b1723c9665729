"""Handing the results of a run to the reader: notebooks, figures and the ledger."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

import nbformat

from mimicry_core.commands import _ledger, _notebooks
from mimicry_core.commands._files import put_in_place
from mimicry_core.commands._jobs import Job
from mimicry_core.compendium import _outbox

Lists = dict[str, _ledger.Records]

_KEPT = (".png", ".pdf", ".csv", ".gif")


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


def publish(jobs: list[Job], earlier: Lists, out: Path, given: Sequence[Sequence[str]]) -> str:
    """Put the jobs' results into `out`, and say what they were. `given` holds the values of -p."""
    figures = out / "figures"
    files = [file for job in jobs for file in job.folder.iterdir() if file.suffix in _KEPT]
    contents = {figures / file.name: file.read_bytes() for file in files}
    lists, texts = {}, {}
    for kind, records in earlier.items():
        fresh = {job.name: _outbox.collect(job.folder, kind) for job in jobs}
        lists[kind] = _ledger.merge(kind, records, fresh)
        listing = json.dumps(lists[kind], indent=2, ensure_ascii=False)
        texts[figures / f"{kind}.json"] = listing + "\n"
    for job in jobs:
        texts[out / "notebooks" / f"{job.name}.ipynb"] = nbformat.writes(job.notebook) + "\n"

    left_out = {path.with_suffix(".csv") for path in contents if path.suffix == ".png"}
    left_out -= contents.keys()
    tables = {path.name for path in {*figures.glob("*.csv"), *contents} - left_out}
    texts[figures / "README.md"] = _ledger.page(lists["claims"], lists["gallery"], tables, given)
    put_in_place(contents | {path: text.encode() for path, text in texts.items()})
    for table in sorted(left_out):
        if table.is_file() and table.read_bytes().startswith(b"panel,series,x,y,z,"):
            table.unlink()  # it is our table of an earlier picture, and not the reader's own
        print(f"mimicry: {table.name} is left out. Its notebook says why.", file=sys.stderr)

    names = {job.name for job in jobs}
    claims, gallery = ([r for r in lists[k] if r["notebook"] in names] for k in _ledger.FIELDS)
    made = f"{_ledger.counted(gallery, 'figure')}; {_ledger.tally(claims)}"
    return f"{made}.\nSee {figures / 'README.md'}"


def _names_made(job: Job) -> list[tuple[str, str]]:
    return [
        (kind, _ledger.key_of(kind, record))
        for kind in _ledger.FIELDS
        for record in _outbox.collect(job.folder, kind)
    ]
