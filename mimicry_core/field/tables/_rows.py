"""The rows of data under a header, with each cell under its own heading."""

import warnings
from collections.abc import Iterator
from typing import Any

from mimicry_core.field import _numbers
from mimicry_core.field.tables import _columns
from mimicry_core.field.tables._sheets import Row, Sheet

_SUMS = {"total", "totals", "grand total", "sum"}


def under(sheet: Sheet, top: int, names: list[str], indices: list[int]) -> list[Row]:
    """The rows under the header, each with the cells at `indices`."""
    rows, first = [], int(_has_row_names(sheet, top, names))
    for row, cells in _not_empty(sheet, top):
        is_sum = any(str(cell).strip(" :").lower() in _SUMS for cell in cells)
        cells = [] if is_sum else cells[first:]
        if sheet.delimiter and not _columns.is_empty(cells[len(names) :]):
            raise ValueError(
                f"row {row} has more cells than the header. Give every column a name (row names "
                f"too), and put quotation marks around any value with {sheet.delimiter!r} in it."
            )
        if sheet.delimiter == " " and not sheet.is_quoted and 0 < _filled(cells) < _filled(names):
            raise ValueError(f"row {row} has fewer cells than the header. Write NA in any gap.")
        rows.append((row, [_numbers.narrow(cells[i]) if i < len(cells) else "" for i in indices]))
    return rows


def _not_empty(sheet: Sheet, top: int) -> Iterator[Row]:
    return (row for row in sheet.rows(top) if row[0] > top and not _columns.is_empty(row[1]))


def _has_row_names(sheet: Sheet, top: int, names: list[str]) -> bool:
    """R's `write.table` begins each row with its name, quoted or 1, 2, ..., under no heading."""
    is_longer = False
    for count, (_, cells) in enumerate(_not_empty(sheet, top), start=1):
        if len(cells) != len(names) + 1 or not (sheet.is_quoted or cells[0] == str(count)):
            return False
        # An empty last cell may be a mere separator, unless the name is a number in quotes.
        is_longer |= _filled(cells) > _filled(names) or (sheet.is_quoted and cells[0].isdigit())
    if is_longer:
        warnings.warn("the first column has no heading, and is taken as row names", stacklevel=5)
    return is_longer


def _filled(cells: list[Any]) -> int:
    """How many cells there are, up to the last that is not empty."""
    return max((count for count, cell in enumerate(cells, start=1) if cell != ""), default=0)
