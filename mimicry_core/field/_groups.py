"""Fitting each group of a transect, on every core if there are many."""

import multiprocessing
import signal
import warnings
from collections import defaultdict
from collections.abc import Callable
from concurrent import futures
from functools import partial

from mimicry_core._cores import cores
from mimicry_core._progress import Progress
from mimicry_core.field._fit import ClineFit, fit_cline
from mimicry_core.field._transect import Transect

_MANY = 24  # groups: fewer are fitted before a new process could start
_MOST_WORKERS = 61  # Windows allows no more in a pool


def fit_groups(
    transect: Transect,
    *,
    ends: tuple[float, float] | None = None,
    dominant: bool = False,
    binomial: bool = False,
) -> dict[str | None, ClineFit]:
    """`fit_cline` for each group, under its label, as `mimicry fit` does.

    A group that is refused is left out, with a warning. If all are, this raises ValueError.
    From 24 groups on it starts new processes, so a script needs `if __name__ == "__main__":`.
    """
    groups = transect.groups()
    fit = partial(fit_cline, ends=ends, dominant=dominant, binomial=binomial)
    results = _on_every_core(partial(_fit_or_reason, fit), list(groups.values()))
    fits, refused = {}, defaultdict(list)
    for label, result in zip(groups, results, strict=True):
        if isinstance(result, str):
            refused[result].append(label)
        else:
            fits[label] = result
    refusals = [_naming(labels, reason) for reason, labels in refused.items()]
    if not fits:
        raise ValueError("; ".join(refusals))
    for refusal in refusals:
        warnings.warn(refusal, stacklevel=2)
    return fits


def _fit_or_reason(fit: Callable[[Transect], ClineFit], transect: Transect) -> ClineFit | str:
    try:
        return fit(transect)
    except ValueError as error:
        return str(error)


def _naming(labels: list[str | None], reason: str) -> str:
    if labels == [None]:
        return reason
    noun = "group" if len(labels) == 1 else "groups"
    return f"{noun} {', '.join(map(repr, labels))}: {reason}"


def _on_every_core(
    fit: Callable[[Transect], ClineFit | str], groups: list[Transect]
) -> list[ClineFit | str]:
    progress = partial(Progress, total=len(groups), unit="group")
    if len(groups) < _MANY or cores() == 1:
        return list(progress(map(fit, groups)))
    workers, fresh = min(cores(), _MOST_WORKERS), multiprocessing.get_context("spawn")
    # Ctrl-C is for this process alone, which then drops the groups that are waiting.
    pool = futures.ProcessPoolExecutor(workers, fresh, initializer=_ignore_ctrl_c)
    try:
        return list(progress(pool.map(fit, groups)))
    finally:
        pool.shutdown(cancel_futures=True)


def _ignore_ctrl_c() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
