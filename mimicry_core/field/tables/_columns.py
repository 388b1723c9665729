"""Finding the header row, and the columns that the reader named."""

import itertools
import math
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from mimicry_core._names import nearest
from mimicry_core.field.tables._sheets import Row, Sheet

_DEEPEST = 100  # rows with something in them that may stand above the header


def tidy(cell: Any) -> str:
    """A cell as text, with single spaces and one spelling of each accented letter."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = unicodedata.normalize("NFC", str(cell))
    return " ".join(text.replace("\ufeff", "").replace("\u200b", "").split())


def is_empty(cells: Sequence[Any]) -> bool:
    """Whether a row shows nothing."""
    return not any(cell != "" and str(cell).strip() for cell in cells)


def find_header(sheets: Iterable[Sheet], wanted: Sequence[str]) -> tuple[Sheet, Row]:
    """The first row that has all the wanted columns, or else the most likely header."""
    best: tuple[tuple[int, int], Sheet, Row] | None = None
    for sheet in sheets:
        filled = (row for row in sheet.rows(math.inf) if not is_empty(row[1]))
        for number, cells in itertools.islice(filled, _DEEPEST):
            names = [tidy(cell) for cell in cells]
            found = sum(all(_matches(p, names) for p in _parts(name, names)) for name in wanted)
            if found == len(wanted):
                return sheet, (number, names)
            score = found, sum(name[:1].isalpha() for name in names)
            is_prose = sheet.delimiter == " " and not found  # a title has many words too
            if best is None or (score > best[0] and not is_prose):
                best = score, sheet, (number, names)
    if best is None:
        raise ValueError("the file is empty")
    return best[1], best[2]


def locate(wanted: str, names: list[str]) -> list[int]:
    """The index of a column, or of each column in a sum such as A+B."""
    indices = []
    for part in _parts(wanted, names):
        matches = _matches(part, names)
        if len(matches) > 1:
            raise ValueError(f"{len(matches)} columns could be {part!r}. Give each its own name.")
        if not matches:
            known = [name[:60] for name in names if name][:40] or [""]
            raise ValueError(
                f"there is no column {part!r}. Did you mean {nearest(part, known)!r}? "
                f"We read the headings as {', '.join(map(repr, known))}. "
                "If they look garbled, save the table as CSV UTF-8."
            )
        indices += matches
    return indices


def _parts(wanted: str, names: list[str]) -> list[str]:
    return [wanted] if _matches(wanted, names) else [part.strip() for part in wanted.split("+")]


def _matches(wanted: str, names: list[str]) -> list[int]:
    """Letter case counts only where it has to, as between AA, Aa and aa."""
    wanted = tidy(wanted)
    alike = [i for i, name in enumerate(names) if name and name.casefold() == wanted.casefold()]
    return [i for i in alike if names[i] == wanted] or alike
