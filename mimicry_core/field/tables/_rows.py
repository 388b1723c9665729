"""The rows of data under a header, with each cell under its own heading."""

import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from mimicry_core.field import _numbers
from mimicry_core.field.tables import _columns
from mimicry_core.field.tables._sheets import Row, Sheet

MOST = 2_000_000  # rows. So many are read and fitted within 2 GB.
_TOTALS = {"total", "totals", "grand total", "sum"}


@dataclass(frozen=True)
class Table:
    """The wanted columns of a table. Rows are numbered as in a spreadsheet."""

    rows: list[int]
    columns: dict[int, list[Any]]  #: the cells of each, under its index in the header
    rows_of_totals: list[int]  #: these are not among `rows`


def under(sheet: Sheet, top: int, names: list[str], data: list[int], groups: list[int]) -> Table:
    """What stands under the header, in the columns of `data` and of the labels of `groups`."""
    table = Table([], {index: [] for index in data + groups}, [])
    first = int(_has_row_names(sheet, top, names))
    for row, cells in _not_empty(sheet, top):
        if _is_a_total(cells, [first + index for index in groups]):
            table.rows_of_totals.append(row)
            continue
        cells = cells[first:]
        if sheet.delimiter and not _columns.is_empty(cells[len(names) :]):
            raise ValueError(
                f"row {row} has more cells than the header. Give every column a name (row names "
                f"too), and put quotation marks around any value with {sheet.delimiter!r} in it."
            )
        if sheet.delimiter == " " and not sheet.is_quoted and 0 < _filled(cells) < _filled(names):
            raise ValueError(f"row {row} has fewer cells than the header. Write NA in any gap.")
        if len(table.rows) == MOST:
            raise ValueError(f"the table has over {MOST:,} rows. Add up the rows of each site.")
        table.rows.append(row)
        for index, column in table.columns.items():
            column.append(_kept(cells[index]) if index < len(cells) else "")
    return table


def _is_a_total(cells: list[Any], groups: list[int]) -> bool:
    """As the label of a group, Sum is a summer."""
    for index, cell in enumerate(cells):
        word = str(cell).strip(" :").lower()
        if word in _TOTALS and not (word == "sum" and index in groups):
            return True
    return False


def _kept(cell: Any) -> Any:
    """Text that repeats is kept once. True becomes text, or it would pass for 1."""
    return sys.intern(_numbers.narrow(str(cell))) if isinstance(cell, str | bool) else cell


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
