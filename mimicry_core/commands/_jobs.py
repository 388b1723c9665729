"""Running notebooks side by side, each under a time limit, and leaving no kernel behind."""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
import textwrap
import time
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
import psutil
from nbformat import NotebookNode
from tqdm import tqdm

from mimicry_core.commands import _notebooks
from mimicry_core.compendium import _outbox

_ATTEMPTS = 2  # to start a kernel. A notebook whose first cell has begun is never run again.
_ENVIRONMENT = {
    "TQDM_DISABLE": "1",  # a progress bar would make the outputs depend on the machine
    "OPENBLAS_NUM_THREADS": "1",  # its idle threads would spin, and slow the other notebooks
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
}


@dataclass
class Job:
    """One notebook's run. Everything that it writes goes into `folder`."""

    name: str
    notebook: NotebookNode  #: with its new outputs, once it has run
    folder: Path
    error: str = ""  #: one line
    details: str = ""  #: the traceback, or what the worker printed
    has_outputs: bool = False
    attempts: int = 0
    started: float = 0.0
    family: set[psutil.Process] = field(default_factory=set)

    def start(self, working_folder: Path, socket: Path) -> None:
        """Start the worker. The notebook will see `working_folder` as its current folder."""
        self.folder.mkdir(exist_ok=True)
        nbformat.write(self.notebook, self.folder / "source.ipynb")
        command = [sys.executable, "-P", "-m", "mimicry_core.commands._worker"]
        with (self.folder / "log").open("wb") as log:
            self.worker = psutil.Popen(
                [*command, self.folder, working_folder, socket],
                env=os.environ | _ENVIRONMENT | {_outbox.VARIABLE: str(self.folder)},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C is for the runner, which then stops the worker
            )
        self.started, self.error = time.monotonic(), ""
        self.attempts += 1

    def finished(self, timeout: float) -> bool:
        """Whether the run is over. If it failed or is out of time, `error` says where and why."""
        self._note_family()
        status = self.worker.poll()
        if status is None and time.monotonic() - self.started < timeout:
            return False
        self.stop()
        if status == 0:
            self._take_outputs()
        elif status is None:
            self.attempts = _ATTEMPTS
            self._fail(f"still running after {timeout:g} s (--timeout gives it longer)")
        else:
            self.details = self._read("log")
            last_line = self.details.strip().rpartition("\n")[2]
            self._fail(last_line or "it ended early; is the disk full?")
        return True

    def deserves_another_try(self) -> bool:
        """Whether its kernel failed to start."""
        return bool(self.error) and self.cells_reached() == 0 and self.attempts < _ATTEMPTS

    def stop(self) -> None:
        """End the worker, its kernel and whatever the kernel started."""
        if not self.started:
            return
        with contextlib.suppress(psutil.Error):
            self.worker.suspend()  # so that it starts no kernel while we look for one
        self._note_family()
        for process in [*self.family, self.worker]:
            with contextlib.suppress(psutil.Error):
                process.kill()
        self.worker.wait()

    def cells_reached(self) -> int:
        """How many cells have been started."""
        return len(self._read("progress"))

    def _take_outputs(self) -> None:
        executed = nbformat.reads(self._read("executed.ipynb"), as_version=4)
        self.notebook, self.has_outputs = _notebooks.settled(self.notebook, executed), True
        failed = [cell for cell in executed.cells if cell.metadata.papermill.exception]
        if not failed:
            return
        errors = [output for output in failed[0].outputs if output.output_type == "error"]
        if not errors or errors[-1].ename == "SystemExit":
            self._fail("the notebook stopped itself")
            return
        self.details = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(errors[-1].traceback))
        line = re.search(r"Cell In ?\[\d+\], (line \d+)", self.details)
        self._fail(f"{errors[-1].ename}: {errors[-1].evalue}" + (f" ({line[1]})" if line else ""))

    def _fail(self, cause: str) -> None:
        """Name the cell that was running, counted from the top of the reader's notebook."""
        place = ""
        if begun := self.notebook.cells[: self.cells_reached()]:
            number = sum(not _notebooks.is_injected(cell) for cell in begun)
            first_line = begun[-1].source.strip().partition("\n")[0]
            place = f", cell {number} ({first_line[:50]})"
        self.error = f"{self.name}{place}: {textwrap.shorten(cause, 500)}"

    def _note_family(self) -> None:
        with contextlib.suppress(psutil.Error):
            self.family.update(self.worker.children(recursive=True))

    def _read(self, file: str) -> str:
        path = self.folder / file
        return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def run_all(jobs: list[Job], working_folder: Path, timeout: float, at_once: int) -> None:
    """Run the jobs, and report each as it starts and ends."""
    waiting = list(jobs)
    running: list[Job] = []
    total = sum(len(job.notebook.cells) for job in jobs)
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as sockets,
        tqdm(total=total, unit="cell", leave=False, disable=None) as bar,
    ):
        try:
            while waiting or running:
                while waiting and len(running) < at_once:
                    running.append(job := waiting.pop(0))
                    job.start(working_folder, Path(sockets, f"{jobs.index(job)}-{job.attempts}"))
                    bar.write(f"        {job.name} started")
                for job in [job for job in running if job.finished(timeout)]:
                    running.remove(job)
                    if job.deserves_another_try():
                        waiting.insert(0, job)
                        continue
                    count = f"[{len(jobs) - len(waiting) - len(running)}/{len(jobs)}]"
                    outcome = "FAILED after" if job.error else "done in"
                    seconds = time.monotonic() - job.started
                    bar.write(f"{count:8}{job.name} {outcome} {seconds:.0f} s")
                sys.stdout.flush()
                bar.update(sum(job.cells_reached() for job in jobs) - bar.n)
                time.sleep(0.2)
        finally:
            for job in running:
                job.stop()
