"""Whole commands, and the plane, each beside the same in the release before this one."""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.timing import ratio

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "9355da5"
# The work, its target in the Makefile, and the share of the release's time that we aim for.
WORK = [("`mimicry reproduce`", "figures", 0.7), ("`make test`", "test", 0.4)]
FRONTS = """
import sys, timeit
from concurrent.futures import ThreadPoolExecutor
from mimicry_core import CoupledClines, PlanarClines
plane = PlanarClines(clines=CoupledClines(sigma=0.5), neighbourhood=int(sys.argv[1]))
run = lambda: plane.simulate(10_000, 2, width=256, length=4096, executor=ThreadPoolExecutor(1))
print(min(timeit.repeat(run, number=1, repeat=4)))
"""


def measure(target, folder):
    """The seconds that `make target` takes, and the bytes that its largest process needs."""
    began, peak = time.perf_counter(), 0
    make = psutil.Popen(["make", target], cwd=folder, stdout=sys.stderr)
    while make.poll() is None:
        with contextlib.suppress(psutil.Error):
            sizes = [child.memory_info().rss for child in make.children(recursive=True)]
            peak = max([peak, *sizes])
        time.sleep(0.25)
    assert make.returncode == 0, f"make {target} failed"
    return time.perf_counter() - began, peak


@contextlib.contextmanager
def new_clone(commit):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
        yield folder


def in_a_new_clone(commit):
    with new_clone(commit) as folder:
        measure(".venv/has-core", folder)
        measure(".venv/has-test", folder)
        return [measure(target, folder) for _, target, _ in WORK]


def fronts():
    def seconds(sites, folder):  # Python imports the library from the folder that it is in
        return float(subprocess.check_output([sys.executable, "-c", FRONTS, sites], cwd=folder))

    with new_clone(RELEASE) as released:
        for sites in ("5", "9"):
            rounds = [(seconds(sites, released), seconds(sites, ROOT)) for _ in range(4)]
            then, now = map(min, zip(*rounds, strict=True))
            detail = f"{now:.3f} s against {then:.3f} s"
            yield ratio(f"Plane of {sites} sites, against {RELEASE}", then / now, 2, detail)


def commands():
    released, ours = in_a_new_clone(RELEASE), in_a_new_clone("HEAD")
    for (work, _, goal), (then, _), (now, peak) in zip(WORK, released, ours, strict=True):
        detail = f"{now:.0f} s against {then:.0f} s; the largest process needs {peak / 1e6:.0f} MB"
        name, share = f"{work}, against {RELEASE}", now / then
        yield name, f"{share:.2f}×", f"{goal}× or less", share <= goal, detail
