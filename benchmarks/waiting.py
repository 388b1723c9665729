"""Whole commands, each beside the same command in the first release."""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "7e893f8"
# The work, its target in the Makefile, and the share of the release's time that we aim for.
WORK = [("`mimicry reproduce`", "figures", 0.75), ("`make test`", "test", 0.5)]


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


def in_a_new_clone(commit):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
        measure(".venv/has-core", folder)
        measure(".venv/has-test", folder)
        return [measure(target, folder) for _, target, _ in WORK]


def commands():
    released, ours = in_a_new_clone(RELEASE), in_a_new_clone("HEAD")
    for (work, _, goal), (then, _), (now, peak) in zip(WORK, released, ours, strict=True):
        detail = f"{now:.0f} s against {then:.0f} s; the largest process needs {peak / 1e6:.0f} MB"
        name, share = f"{work}, against {RELEASE}", now / then
        yield name, f"{share:.2f}×", f"{goal}× or less", share <= goal, detail
