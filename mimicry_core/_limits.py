"""The one rule by which work that could never end, or never fit in memory, is refused."""

import math
from concurrent.futures import Executor

import numpy as np

from mimicry_core._cores import cores

MOST_WORKERS = 128  # replicates travel in this many bundles, to spare a cluster's scheduler
_DAY = 86_400  # seconds
_MOST_DAYS = 30
_MOST_BYTES = 100e9  # some systems promise any amount of memory, so asking for it is not enough
_LEAST_SECONDS, _LEAST_BYTES = 3e-5, 300  # what even an empty replicate takes, and leaves


def refuse_too_much(
    arguments: str,
    replicates: int = 1,
    executor: Executor | None = None,
    *,
    seconds: float,
    kept: float,
    working: float = 0,
) -> None:
    """Raise a ValueError that tells the caller to lower `arguments`, if the work is too much.

    The rest are rough guesses for one replicate: its time on a usual core, the bytes of its
    result, and the further bytes that it needs while it runs.
    """
    here = min(replicates, cores()) if replicates > 1 and executor is None else 1
    workers = here if executor is None else MOST_WORKERS
    days = math.ceil(replicates / workers) * (seconds + _LEAST_SECONDS) / _DAY
    memory = replicates * (kept + _LEAST_BYTES) + here * working
    if days > _MOST_DAYS:
        cost = f"take about {days:.3g} days, and the limit is {_MOST_DAYS}"
    elif memory > _MOST_BYTES or not _is_free(memory):
        cost = f"need about {memory / 1e9:.3g} GB of memory, which cannot be had"
    else:
        return
    raise ValueError(f"this would {cost}: lower {arguments}")


def _is_free(memory: float) -> bool:
    try:
        np.empty(int(memory), np.uint8)  # it is never filled, so this costs nothing
    except (MemoryError, ValueError):  # the second, where an address has only 32 bits
        return False
    return True
