"""Fitting each group of a transect."""

from concurrent import futures

import pytest
from pytest import approx

from mimicry_core import Transect
from mimicry_core.compendium import fit_groups
from mimicry_core.field import _groups

RISING, FLAT = [1, 2, 4, 15, 35, 46, 48, 49], [25] * 8  # out of 50


def transect_of(**groups):
    counts = [count for group in groups.values() for count in group]
    labels = [label for label in groups for _ in range(8)]
    return Transect(distance=list(range(8)) * len(groups), count=counts, total=50, group=labels)


def test_a_refused_group_is_named_and_the_others_are_fitted():
    with pytest.warns(UserWarning, match="groups 'a', 'c': no cline"):
        fits = fit_groups(transect_of(a=FLAT, b=RISING, c=FLAT))
    assert {label: fit.centre for label, fit in fits.items()} == {"b": approx(3.5)}


def test_with_no_fit_at_all_the_reason_is_an_error():
    with pytest.raises(ValueError, match="group 'a': no cline"):
        fit_groups(transect_of(a=FLAT))


def test_a_pool_has_no_more_workers_than_windows_allows(monkeypatch):
    sizes = []

    def pool(workers, *_, **__):
        sizes.append(workers)
        return futures.ThreadPoolExecutor(1)

    monkeypatch.setattr(futures, "ProcessPoolExecutor", pool)
    monkeypatch.setattr(_groups, "cores", lambda: 128)
    monkeypatch.setattr(_groups, "_MANY", 1)
    assert list(fit_groups(transect_of(a=RISING))) == ["a"] and sizes == [61]
