"""Run each lesson once for the book, and keep its sliders' pictures, verdicts and alt text.

A recording is kept in `build/book`, under a fingerprint of all that it depends on.
"""

import hashlib
import json
import shutil
import sys
import tempfile
import tomllib
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from stand_ins import RECORD

import mimicry_core
from mimicry_core._cores import cores
from mimicry_core.commands._jobs import Job, run_all
from mimicry_core.commands._notebooks import INJECTED

BOOK = Path(__file__).resolve().parent
LIBRARY = Path(mimicry_core.__file__).parent
KEPT = BOOK.parent / "build/book"
STOPS = BOOK / "stops.toml"
AUDIT = "## The claims, checked"
RECORDERS = ["alt_text.py", "recording.py", "slider_pictures.py", "stand_ins.py", "verdicts.py"]
LONGEST_RUN = 3600  # seconds


@dataclass(frozen=True)
class Lesson:
    """A notebook, and the folder of its recording."""

    path: Path
    folder: Path

    def read(self) -> NotebookNode:
        notebook = nbformat.read(self.path, 4)
        notebook.nbformat_minor = max(5, notebook.nbformat_minor)  # earlier ones have no ids
        for number, cell in enumerate(notebook.cells):
            cell.setdefault("id", f"cell-{number}")
        return notebook

    def with_records(self) -> tuple[NotebookNode, dict[str, list[dict[str, Any]]]]:
        """The notebook, and the records of each cell before its audit, by the cell's id."""
        notebook = self.read()
        records = json.loads((self.folder / "records.json").read_bytes())
        ids = [cell.id for cell in lesson_code(notebook)]
        return notebook, dict(zip(ids, records, strict=True))

    def records(self, kind: str) -> list[dict[str, Any]]:
        cells = self.with_records()[1].values()
        return [record for records in cells for record in records if record["kind"] == kind]


def lesson_code(notebook: NotebookNode) -> list[NotebookNode]:
    """The code cells that come before the audit."""
    cells = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and AUDIT in cell.source:
            break
        if cell.cell_type == "code":
            cells.append(cell)
    return cells


def recorded(paths: list[Path]) -> list[Lesson]:
    """Record those of the notebooks that have changed, and forget their earlier recordings."""
    stops = read_stops()
    lessons = [Lesson(path, folder_for(path, stops.get(path.stem, {}))) for path in paths]
    KEPT.mkdir(parents=True, exist_ok=True)
    if changed := [lesson for lesson in lessons if not lesson.folder.exists()]:
        print(f"Drawing the sliders of {len(changed)} of {len(lessons)} notebooks.")
        with tempfile.TemporaryDirectory(dir=KEPT.parent) as scratch:
            record(changed, stops, Path(scratch))
    for folder in set(KEPT.glob("*/")) - {lesson.folder for lesson in lessons}:
        shutil.rmtree(folder)
    return lessons


def read_stops() -> dict[str, Any]:
    try:
        return tomllib.loads(STOPS.read_text("utf-8-sig"))
    except ValueError as error:
        sys.exit(f"{STOPS} must be TOML, saved as UTF-8: {error}")


def folder_for(path: Path, stops: dict[str, Any]) -> Path:
    """Its name changes with the lesson's code, its stops, its models and the pinned versions."""
    code = [cell.source for cell in lesson_code(nbformat.read(path, 4))]
    fingerprint = hashlib.sha256(json.dumps([code, stops]).encode())
    recorders = [BOOK / name for name in RECORDERS]
    for file in [*library_used_by("\n".join(code)), *recorders, BOOK.parent / "requirements.txt"]:
        fingerprint.update(file.read_bytes())
    return KEPT / f"{path.name[:2]}-{fingerprint.hexdigest()[:10]}"


def library_used_by(code: str) -> list[Path]:
    """The library's helpers, and each of its folders of models from which `code` names one."""
    folders = {"compendium"}
    for name in mimicry_core.__all__:
        if name in code:
            folders.add(getattr(mimicry_core, name).__module__.split(".")[1])
    files = list(LIBRARY.glob("*.py"))
    for folder in folders:
        files += (LIBRARY / folder).rglob("*.py")
    return sorted(files)


def record(lessons: list[Lesson], stops: dict[str, Any], scratch: Path) -> None:
    """Run the lessons side by side. Those that succeed are kept, even if another fails."""
    jobs = [job_for(lesson, stops.get(lesson.path.stem, {}), scratch) for lesson in lessons]
    run_all(jobs, lessons[0].path.parent, LONGEST_RUN, cores())
    for lesson, job in zip(lessons, jobs, strict=True):
        if not job.error:
            keep(job, stops.get(job.name, {}), scratch / lesson.folder.name, lesson.folder)
    if errors := [job.error for job in jobs if job.error]:
        sys.exit("\n".join(["The book was not built, because a lesson failed.", *errors]))


def job_for(lesson: Lesson, stops: dict[str, Any], scratch: Path) -> Job:
    pictures = scratch / lesson.folder.name
    pictures.mkdir()
    lines = [
        f"import sys; sys.path.append({str(BOOK)!r})",
        f"import stand_ins; stand_ins.install({str(pictures)!r}, {stops!r})",
    ]
    notebook = lesson.read()
    code = lesson_code(notebook)
    end = notebook.cells.index(code[-1]) + 1 if code else 0
    first = nbformat.v4.new_code_cell("\n".join(lines), metadata={"tags": [INJECTED]})
    notebook.cells = [first, *notebook.cells[:end]]
    return Job(lesson.path.stem, notebook, scratch / lesson.path.stem)


def keep(job: Job, stops: dict[str, Any], pictures: Path, folder: Path) -> None:
    """Move a finished recording into place, unless stops were listed that it never used."""
    cells = [records_of(cell) for cell in lesson_code(job.notebook)[1:]]
    drawn = {record["name"] for record in chain(*cells) if record["kind"] == "slider"}
    if unused := sorted(stops.keys() - drawn):
        job.error = f"{job.name} has no sliders drawn by {unused[0]}, as {STOPS.name} says it has"
    elif not folder.exists():  # another build may have got there first
        (pictures / "records.json").write_text(json.dumps(cells), "utf-8")
        pictures.rename(folder)


def records_of(cell: NotebookNode) -> list[dict[str, Any]]:
    return [output.data[RECORD] for output in cell.outputs if RECORD in output.get("data", {})]
