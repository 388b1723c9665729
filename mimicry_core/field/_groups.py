"""Fitting many groups, on every core."""

import multiprocessing
import signal
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

from mimicry_core._cores import cores
from mimicry_core._progress import Progress
from mimicry_core.field._fit import ClineFit, fit_cline
from mimicry_core.field._transect import Transect

_MANY = 24  # groups: fewer are fitted before a new process could start


def fit_groups(
    groups: Mapping[str | None, Transect], **options: Any
) -> tuple[dict[str | None, ClineFit], dict[str, list[str | None]]]:
    """The fit of each group that has one, and the labels of the others under their reasons."""
    attempt = partial(_fit_or_reason, **options)
    progress = partial(Progress, total=len(groups), unit="group")
    if len(groups) < _MANY or cores() == 1:
        results = list(progress(map(attempt, groups.values())))
    else:
        fresh = multiprocessing.get_context("spawn")
        deaf = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
        pool = ProcessPoolExecutor(cores(), fresh, **deaf)  # type: ignore[call-overload]
        try:
            results = list(progress(pool.map(attempt, groups.values())))
        finally:  # Ctrl-C is for this process, which then drops the groups that are waiting
            pool.shutdown(cancel_futures=True)
    fits: dict[str | None, ClineFit] = {}
    refused: dict[str, list[str | None]] = {}
    for label, result in zip(groups, results, strict=True):
        if isinstance(result, str):
            refused.setdefault(result, []).append(label)
        else:
            fits[label] = result
    return fits, refused


def _fit_or_reason(transect: Transect, **options: Any) -> ClineFit | str:
    try:
        return fit_cline(transect, **options)
    except ValueError as error:
        return str(error)
