"""Where we are running, and how many things can run at once."""

import functools
import math
import os
import sys
import threading
from pathlib import Path

_CGROUP = Path("/sys/fs/cgroup")
# A container's share of processor time is a quota and a period, in one file or in two.
_QUOTA_FILES = (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"])


def is_browser() -> bool:
    """Whether this Python is Pyodide."""
    return sys.platform == "emscripten"


@functools.cache
def has_threads() -> bool:
    """Whether a thread can be started. In a browser it cannot."""
    try:
        threading.Thread().start()
    except RuntimeError:
        return False
    return True


def cores() -> int:
    """The number of processor cores that this process may use."""
    if not has_threads():
        return 1
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(count or 1, _quota() or count or 1)


def _quota() -> int | None:
    for files in _QUOTA_FILES:
        try:
            text = " ".join((_CGROUP / file).read_text() for file in files)
            quota, period = map(int, text.split())
        except (OSError, ValueError):  # there is no such file, or the quota is "max"
            continue
        if quota > 0:
            return math.ceil(quota / period)
    return None
