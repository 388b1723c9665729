"""Reading a transect from a table."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from itertools import compress
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from mimicry_core._checks import number
from mimicry_core.field import _numbers, _positions
from mimicry_core.field._transect import Transect
from mimicry_core.field.tables import _columns, _rows, _samples
from mimicry_core.field.tables._angles import to_degrees
from mimicry_core.field.tables._sheets import sheets

_KINDS_OF_DATA = ("genotypes", "count total", "frequency total", "trait", "total trait")


def read_transect(
    path: str | os.PathLike[str],
    *,
    distance: str | None = None,
    position: Sequence[str] | None = None,
    line: Sequence[float | str] | None = None,
    genotypes: Sequence[str] | None = None,
    count: str | None = None,
    frequency: str | None = None,
    total: str | int | None = None,
    trait: str | None = None,
    code: Mapping[str, float | str] | None = None,
    by: str | None = None,
) -> Transect:
    """Read a CSV, TSV or xlsx table with a row for each site or animal. Arguments name its columns.

    Give `distance`, or `position` (latitude, longitude). Positions are measured along the line that
    best fits them, or along `line` (latitude, longitude, latitude, longitude).

    Give `genotypes` (AA, Aa, aa), which are counted as alleles of A; or `count` and `total`; or
    `frequency` and `total`; or `trait`, with `total` if it is a mean of that many animals. "A+B"
    adds two columns. `total` may be a number. `code` maps the labels in the count, frequency or
    trait column to numbers, or a label in any of the data columns to "NA".

    The header is the first row that has these columns, in any sheet, under up to 99 rows of title.
    Letter case counts only where it must, as in AA, Aa and aa. The row names that R writes under
    no heading are passed over. "1,234" is read by the decimal mark of the table's other numbers.
    Formulas are read from their saved values.

    A value is missing if it is empty, NA, N/A, #N/A, NaN, null, none, "?", "." or a dash. Such rows
    are left out, as are those with a total of 0, and a warning counts them. So are rows that say
    Total or Sum, unless Sum is a label in the column `by`.

    Any other fault raises ValueError, with the row as a spreadsheet numbers it.
    """
    if isinstance(total, Real) and not isinstance(total, bool):
        total = str(total)
    wanted = _place_columns(distance, position)
    wanted |= _data_columns(
        genotypes=genotypes, count=count, frequency=frequency, total=total, trait=trait
    )
    if not all(isinstance(name, str) for name in [*wanted.values(), by or ""]):
        raise TypeError(f"columns must be named by text, not {[*wanted.values(), by]!r}")
    if line is not None and position is None:
        raise ValueError("line is for positions, and not for a column of distances")
    given_line = None if line is None else _line_through(line)
    codes, missing = {}, set()
    for text, value in (code or {}).items():
        if _numbers.is_missing(str(value)):
            missing.add(_samples.spelling(text))
        else:
            codes[_samples.label(text)] = number(f"the code of {text!r}", value)
    if codes and genotypes is not None:
        raise ValueError("code is for a count, frequency or trait column, and not for genotypes")

    try:
        rows, samples, labels = _read(Path(path).expanduser(), wanted, codes, missing, by)
        if "latitude" in samples:
            north, east = samples.pop("latitude"), samples.pop("longitude")
            given_line, along, aside = _positions.along_line(north, east, rows, given_line)
            samples |= {"distance": along, "_aside": aside}
        return Transect(**samples, group=labels, line=given_line)
    except ValueError as error:
        raise ValueError(f"{Path(path).name}: {error}") from None


def _line_through(ends: Any) -> _positions.Line:
    if isinstance(ends, str) or np.size(ends) != 4:
        raise ValueError(f"line must be a latitude and longitude, and then another, not {ends!r}")
    start, end = (
        (to_degrees(north, "latitude"), to_degrees(east, "longitude"))
        for north, east in np.reshape(ends, (2, 2))
    )
    return _positions.line_between(start, end)


def _place_columns(distance: str | None, position: Sequence[str] | None) -> dict[str, Any]:
    if (distance is None) == (position is None):
        raise ValueError("give distance or position")
    if position is None:
        return {"distance": distance}
    return _named("position", position, _samples.COORDINATES)


def _data_columns(**columns: Any) -> dict[str, Any]:
    given = {role: name for role, name in columns.items() if name not in (None, "")}
    if " ".join(given) not in _KINDS_OF_DATA:
        raise ValueError(
            "give genotypes, or count and total, or frequency and total, "
            "or trait (with total, for site means)"
        )
    if "genotypes" in given:
        return _named("genotypes", given["genotypes"], _samples.GENOTYPES)
    return given


def _named(name: str, columns: Sequence[str], roles: Sequence[str]) -> dict[str, Any]:
    if isinstance(columns, str) or len(columns) != len(roles):
        raise ValueError(f"{name} must name the columns ({', '.join(roles)}), not {columns!r}")
    return dict(zip(roles, columns, strict=True))


def _read(
    path: Path, wanted: dict[str, Any], codes: _samples.Codes, missing: set[str], by: str | None
) -> tuple[list[int], _samples.Samples, list[str] | None]:
    """The numbers of the complete rows, their samples, and their labels."""
    wanted, samples = dict(wanted), {}
    # A total that looks like a number is one, unless the header turns out to have such a column.
    total = wanted.pop("total") if re.fullmatch(r"[-+]?[\d.]+", wanted.get("total", "")) else None
    with sheets(path) as views:
        needed = [*wanted.values(), by] if by else list(wanted.values())
        sheet, (top, names) = _columns.find_header(views, needed)
        if total in names:
            wanted["total"] = total
        columns = {role: _columns.locate(name, names) for role, name in wanted.items()}
        _check_distinct(columns, names)
        label_columns = _columns.locate(by, names) if by else []
        roles = {index: role for role, indices in reversed(columns.items()) for index in indices}
        table = _rows.under(sheet, top, names, list(roles), label_columns)

    values = _samples.numbers_in(table, roles, names, sheet.delimiter, codes, missing)
    for role, indices in columns.items():
        samples[role] = np.sum([values[index] for index in indices], axis=0)
    if total and "total" not in samples:
        samples["total"] = np.full(len(table.rows), _whole_total(total))
    samples = _samples.in_trials(samples)
    labels = _samples.labels_in([table.columns[index] for index in label_columns], missing)
    is_kept = ~_samples.is_blank(samples)
    if by:
        is_kept &= np.array(list(map(bool, labels)), dtype=bool)
    if not is_kept.any():
        raise ValueError(f"there is no complete row under the header, row {top}")

    rows = list(compress(table.rows, is_kept))
    samples = {role: array[is_kept] for role, array in samples.items()}
    _samples.check_counts(samples, rows)
    _report(list(compress(table.rows, ~is_kept)), "with a missing value or no sample")
    _report(table.rows_of_totals, "as totals, for the word Total or Sum")
    return rows, samples, list(compress(labels, is_kept)) if by else None


def _report(left_out: list[int], why: str) -> None:
    if left_out:
        rows = ", ".join(map(str, left_out[:10])) + ", ..." * (len(left_out) > 10)
        noun = "row" if len(left_out) == 1 else "rows"
        warnings.warn(f"left out {len(left_out)} {noun} {why}: {noun} {rows}", stacklevel=4)


def _whole_total(text: str) -> float:
    if not re.fullmatch(r"0*[1-9]\d*(\.0*)?", text):
        raise ValueError(f"total must be a column, or a whole number above 0, not {text}")
    return float(text)


def _check_distinct(columns: dict[str, list[int]], names: list[str]) -> None:
    """A column may be part of both a count and its total, but may play no other two parts."""
    for left_aside in ("total", "count", "frequency", "trait"):
        if left_aside == "total" or left_aside in columns:
            indices = [i for role, own in columns.items() if role != left_aside for i in own]
            if twice := [index for index in indices if indices.count(index) > 1]:
                raise ValueError(f"the column {names[twice[0]]!r} is named twice")
