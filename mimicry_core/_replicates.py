"""Independent replicates of a simulation, on every core or on the caller's executor."""

import contextlib
import math
import queue
import threading
from collections.abc import Callable, Iterable
from concurrent import futures
from typing import TypeVar

import numpy as np

from mimicry_core._checks import integer
from mimicry_core._cores import cores, has_threads
from mimicry_core._limits import MOST_WORKERS
from mimicry_core._progress import Progress

Result = TypeVar("Result")
Checkpoint = Callable[[], None]
#: A task takes its own random generator, and calls the checkpoint every few milliseconds.
Task = Callable[[np.random.Generator, Checkpoint], Result]


def replicate(
    task: Task[Result], count: int, seed: int, executor: futures.Executor | None
) -> list[Result]:
    """Run `task` `count` times, and return the results in order.

    Replicate i draws from stream i of `seed`, so the number of workers changes nothing. Ctrl-C
    stops our own threads at once. On the caller's executor it cancels what has not started.
    """
    count, seed = integer("replicates", count, 1), integer("seed", seed, 0)
    if executor is None and not has_threads():
        return _run(task, seed, Progress(range(count), unit="replicate"), None)
    if executor is None:
        # Even one replicate leaves the main thread, where Ctrl-C would crash a call into Numba.
        pool = futures.ThreadPoolExecutor(cores())  # the compiled loops release the GIL
        stop = threading.Event()
        try:
            return _gather(pool, task, count, seed, stop)
        finally:
            stop.set()
            pool.shutdown(wait=False)
    if not isinstance(executor, futures.Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or None, not {executor!r}. "
            "For Dask, pass client.get_executor()."
        )
    return _gather(executor, task, count, seed, None)


def _gather(
    executor: futures.Executor,
    task: Task[Result],
    count: int,
    seed: int,
    stop: threading.Event | None,
) -> list[Result]:
    size = math.ceil(count / MOST_WORKERS)
    bundles = []
    # Ctrl-C in `futures.wait` can leave a future locked, and its worker then waits for ever.
    finished: queue.SimpleQueue[futures.Future[list[Result]]] = queue.SimpleQueue()
    try:
        for first in range(0, count, size):
            streams = range(first, min(first + size, count))
            bundles.append(executor.submit(_run, task, seed, streams, stop))
            bundles[-1].add_done_callback(finished.put)
        done = 0
        with Progress(total=count, unit="replicate") as bar:
            while done < count:
                with contextlib.suppress(queue.Empty):
                    done += len(finished.get(timeout=0.2).result())
                bar.update(done - bar.n)
        return [result for bundle in bundles for result in bundle.result()]
    finally:
        for bundle in bundles:
            bundle.cancel()


def _run(
    task: Task[Result], seed: int, streams: Iterable[int], stop: threading.Event | None
) -> list[Result]:
    def checkpoint() -> None:
        if stop is not None and stop.is_set():
            raise futures.CancelledError

    results = []
    for stream in streams:
        checkpoint()
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream,)))
        results.append(task(rng, checkpoint))
    return results


def mean_and_error(samples: np.ndarray) -> tuple[float, float]:
    """The mean of independent samples, and its standard error."""
    return float(samples.mean()), float(samples.std(ddof=1) / np.sqrt(len(samples)))
