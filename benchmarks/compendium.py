"""The notebooks: how fast their sliders redraw, and what a whole run costs."""

import contextlib
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import nbformat
import psutil

from benchmarks.timing import fastest
from mimicry_core.commands import _notebooks
from mimicry_core.compendium._sliders import paint


def sliders():
    os.environ["MPLBACKEND"] = "agg"
    times = []
    for name, path in _notebooks.shipped().items():
        code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
        quiet = contextlib.redirect_stdout(None)
        with mock.patch("mimicry_core.compendium.explore") as explore, quiet:
            exec("\n".join(code), {"__name__": __name__})
        for (draw,), controls in explore.call_args_list:
            ends = [spec[1] if len(spec) == 2 else spec[1:3] for spec in controls.values()]
            start = [spec[1][0] if len(spec) == 2 else spec[3] for spec in controls.values()]
            for setting in [start, *itertools.product(*ends)]:
                values = dict(zip(controls, setting, strict=True))
                (seconds,), _ = fastest(lambda d=draw, v=values: paint(d, v))
                times.append((1000 * seconds, name[:2]))
    (slowest, name), median = max(times), statistics.median(ms for ms, _ in times)
    detail = f"in notebook {name}; the median of {len(times)} settings is {median:.0f} ms"
    yield "Slowest slider redraw", f"{slowest:.0f} ms", "under 200 ms", slowest < 200, detail


def reproduce():
    with tempfile.TemporaryDirectory() as folder:
        command = [Path(sys.executable).with_name("mimicry"), "reproduce", "--dir", folder]
        cold = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))}
        for label in ("first run, compiling the simulators", "later runs"):
            began, peak = time.perf_counter(), 0
            runner = psutil.Popen(command, stdout=subprocess.DEVNULL, env=cold)
            while runner.poll() is None:
                with contextlib.suppress(psutil.Error):
                    for worker in runner.children():
                        family = [worker, *worker.children(recursive=True)]
                        peak = max(peak, sum(process.memory_info().rss for process in family))
                time.sleep(0.25)
            assert runner.returncode == 0
            seconds = time.perf_counter() - began
            yield (
                f"`mimicry reproduce`, {label}",
                f"{seconds:.0f} s, {peak / 1e6:.0f} MB",
                "about 120 s, under 1 GB",
                seconds < 140 and peak < 1e9,
                "memory of the largest notebook, with its worker",
            )
