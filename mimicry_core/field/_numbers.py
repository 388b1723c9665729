"""Numbers as people write them, with decimal points or commas and marks between thousands."""

import math
import re
from collections.abc import Iterable
from typing import Any

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "?", "."}
_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234: about one, or about a thousand?
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def narrow(cell: Any) -> Any:
    """A cell with any full-width characters, as Japanese keyboards type them, made ordinary."""
    return cell.translate(_FULL_WIDTH) if isinstance(cell, str) and not cell.isascii() else cell


def is_missing(cell: Any) -> bool:
    """Whether a cell is empty, or has one of the usual signs for no value."""
    return isinstance(cell, str) and cell.strip().lower() in _MISSING


def decimal_mark(cells: Iterable[Any], delimiter: str) -> tuple[str, bool]:
    """The table's decimal mark, and whether its own numbers show it (or only custom does)."""
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit() and not _EITHER.fullmatch(cell.strip()):
            if plain := _PLAIN.fullmatch(cell.strip()):
                marks.update(mark for mark in ".," if mark in plain[0])
            elif (grouped := _GROUPED.fullmatch(cell.strip())) and grouped[2]:
                marks.add(grouped[2])
    if marks:
        return (marks.pop(), True) if len(marks) == 1 else ("", False)
    return "," if delimiter == ";" else ".", False


def to_number(cell: Any, decimal: tuple[str, bool], percent: bool = False) -> float:
    """The number in a cell. The ValueError for anything else says what is wrong with it."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        raise ValueError(f"{str(cell)!r} is not a number")
    text = str(cell).strip().replace("−", "-")
    if percent and text.endswith("%"):
        return to_number(text[:-1], decimal) / 100
    if isinstance(cell, str) and (either := _EITHER.fullmatch(text)) and either[1] != decimal[0]:
        if not decimal[1]:
            raise ValueError(
                f"{text!r} could mean {text.replace(either[1], '')} or a little over "
                f"{text[:-4]}. Write it with no mark between thousands, or with a fourth decimal"
            )
        text = text.replace(either[1], "")
    elif not _PLAIN.fullmatch(text):
        if not (grouped := _GROUPED.fullmatch(text)):
            raise ValueError(f"{text[:40]!r} is not a number")
        text = text.replace(grouped[1], "")
    value = float(text.replace(",", "."))
    if not (math.isfinite(value) and abs(value) < 1e100):
        raise ValueError(f"{text[:40]!r} is too large")
    return value
