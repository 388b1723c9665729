"""From the cells of a table to the numbers of its samples.

Each column that is read has a role: "distance", "latitude", "longitude", "count", "frequency",
"total", "trait", or one of the genotypes.
"""

import re
import warnings
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.field import _numbers
from mimicry_core.field.tables import _angles, _columns
from mimicry_core.field.tables._rows import Table

COORDINATES = ("latitude", "longitude")
PLACES = ("distance", *COORDINATES)
GENOTYPES = ("AA", "Aa", "aa")
_MAY_HOLD_LABELS = ("count", "frequency", "trait")

Codes = dict[str, float]
Samples = dict[str, Any]  # an array for each role


def label(cell: Any) -> str:
    """A label as text, in which 2000.0 is 2000."""
    return re.sub(r"^(\d+)[.,]0$", r"\1", _columns.tidy(_numbers.narrow(cell)))


def spelling(cell: Any) -> str:
    """The same text for all the ways to write one code, such as -9, −9 and -9.00."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", label(cell).replace("−", "-").replace(",", "."))


def numbers_in(
    table: Table,
    roles: dict[int, str],
    names: list[str],
    delimiter: str,
    codes: Codes,
    missing: set[str],
) -> dict[int, Array]:
    """Each column of data as numbers, with NaN for a missing one. Like cells are read once."""
    distinct = {
        index: _in_use(table.columns[index], role, missing) for index, role in roles.items()
    }
    plain = [distinct[i] for i, role in roles.items() if _holds_plain_numbers(role, codes)]
    decimal = _numbers.decimal_mark(chain(*plain), delimiter)
    arrays = {}
    for index, role in roles.items():
        column, numbers = table.columns[index], {}
        for cell in distinct[index]:
            try:
                numbers[cell] = _value(cell, role, decimal, codes)
            except ValueError as error:
                row = table.rows[column.index(cell)]
                raise ValueError(f"row {row}, column {names[index]!r}: {error}") from None
        arrays[index] = np.array([numbers.get(cell, np.nan) for cell in column], dtype=float)
    return arrays


def _in_use(column: list[Any], role: str, missing: set[str]) -> list[Any]:
    """The distinct cells, but for those coded as missing. A place may truly be -9, so it stays."""
    kept = []
    for cell in dict.fromkeys(column):
        if not (missing and spelling(cell) in missing):
            kept.append(cell)
        elif role in PLACES:
            warnings.warn(f"the {role} {cell} is not taken as missing", stacklevel=6)
            kept.append(cell)
    return kept


def labels_in(columns: list[list[Any]], missing: set[str]) -> list[str]:
    """Each row's label, which is empty if a part of it is missing."""

    @cache
    def joined(*cells: Any) -> str:
        if any(_numbers.is_missing(c) or spelling(c) in missing for c in cells):
            return ""
        return label(" ".join(map(_columns.tidy, cells)))

    return [joined(*cells) for cells in zip(*columns, strict=True)]


def _holds_plain_numbers(role: str, codes: Codes) -> bool:
    """Coordinates and labels have forms of their own, which say nothing of the decimal mark."""
    return role not in COORDINATES and not (codes and role in _MAY_HOLD_LABELS)


def _value(cell: Any, role: str, decimal: tuple[str, bool], codes: Codes) -> float:
    """The number in a cell, or NaN if it is missing."""
    is_coded = bool(codes) and role in _MAY_HOLD_LABELS
    if is_coded and label(cell) in codes:
        return _checked(codes[label(cell)], role)
    if _numbers.is_missing(cell):
        return np.nan
    if is_coded:
        raise ValueError(
            f"the label {label(cell)[:40]!r} has no code. There are codes for {list(codes)}."
        )
    if role in COORDINATES:
        return _angles.to_degrees(cell, role)
    try:
        number = _numbers.to_number(cell, decimal, percent=role == "frequency")
    except ValueError as error:
        if role in _MAY_HOLD_LABELS and "not a number" in str(error):
            raise ValueError(f"{error}. If it is a label, give it a code.") from None
        raise
    return _checked(number, role)


def in_trials(samples: Samples) -> Samples:
    """The samples with genotypes or a frequency turned into a count and a total."""
    if "AA" in samples:
        AA, Aa, aa = (samples.pop(name) for name in GENOTYPES)
        return samples | {"count": 2 * AA + Aa, "total": 2 * (AA + Aa + aa)}
    if "frequency" in samples:
        share = samples.pop("frequency")
        return samples | {"count": share.round(12) * samples["total"]}
    return samples


def is_blank(samples: Samples) -> Any:
    """For each sample, whether a value is missing, or no animal was caught."""
    caught_none = (samples.get("total", 1) == 0) & (samples.get("count", 0) == 0)
    return np.isnan(list(samples.values())).any(axis=0) | caught_none


def check_counts(samples: Samples, rows: list[int]) -> None:
    """Raise ValueError, with the row, if a count is above its total."""
    if "count" in samples and (is_above := samples["count"] > samples["total"]).any():
        first = is_above.argmax()
        count, total = samples["count"][first], samples["total"][first]
        raise ValueError(f"row {rows[first]}: the count {count:g} is above its total {total:g}")


def _checked(number: float, role: str) -> float:
    if role == "frequency" and not 0 <= number <= 1:
        raise ValueError(f"a frequency must be from 0 to 1, not {number:g}")
    if role in ("count", "total", *GENOTYPES):
        if number < 0 or abs(number - round(number)) > 1e-9:
            raise ValueError(f"a count must be a whole number, 0 or more, not {number:g}")
        return round(number)
    return number
