"""From the cells of one row to the numbers of one sample.

Each column that is read has a role: "distance", "latitude", "longitude", "count", "frequency",
"total", "trait", or one of the genotypes.
"""

import re
from typing import Any

import numpy as np

from mimicry_core.field import _numbers
from mimicry_core.field.tables import _angles, _columns

COORDINATES = ("latitude", "longitude")
PLACES = ("distance", *COORDINATES)
GENOTYPES = ("AA", "Aa", "aa")
_MAY_HOLD_LABELS = ("count", "frequency", "trait")

Codes = dict[str, float]


def label(cell: Any) -> str:
    """A label as text, in which 2000.0 is 2000."""
    return re.sub(r"^(\d+)[.,]0$", r"\1", _columns.tidy(_numbers.narrow(cell)))


def spelling(cell: Any) -> str:
    """The same text for all the ways to write one code, such as -9, −9 and -9.00."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", label(cell).replace("−", "-").replace(",", "."))


def holds_plain_numbers(role: str, codes: Codes) -> bool:
    """Coordinates and labels have forms of their own, which say nothing of the decimal mark."""
    return role not in COORDINATES and not (codes and role in _MAY_HOLD_LABELS)


def value(cell: Any, role: str, decimal: tuple[str, bool], codes: Codes) -> float:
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


def in_trials(sample: dict[str, float]) -> dict[str, float]:
    """The sample with genotypes or a frequency turned into a count and a total."""
    if "AA" in sample:
        AA, Aa, aa = (sample.pop(name) for name in GENOTYPES)
        return sample | {"count": 2 * AA + Aa, "total": 2 * (AA + Aa + aa), "_heterozygotes": Aa}
    if "frequency" in sample:
        share = sample.pop("frequency")
        return sample | {"count": round(share, 12) * sample["total"]}
    return sample


def is_blank(sample: dict[str, float]) -> bool:
    """Whether a value is missing, or no animal was caught."""
    caught_none = sample.get("total") == 0 and sample.get("count", 0) == 0
    return caught_none or any(map(np.isnan, sample.values()))


def _checked(number: float, role: str) -> float:
    if role == "frequency" and not 0 <= number <= 1:
        raise ValueError(f"a frequency must be from 0 to 1, not {number:g}")
    if role in ("count", "total", *GENOTYPES):
        if number < 0 or abs(number - round(number)) > 1e-9:
            raise ValueError(f"a count must be a whole number, 0 or more, not {number:g}")
        return round(number)
    return number
