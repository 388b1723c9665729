"""An exercise's check as a table, which a page can use with no Python."""

from typing import Any

import numpy as np

from mimicry_core.compendium._exercises import Check, leeway


def table_of_verdicts(check: Check) -> dict[str, Any] | None:
    """What a check says to each answer that it knows, and to anything else.

    The first row is the right answer. Return None unless that is numbers or words.
    """
    right = check._right
    if check._inputs or not all(type(part) in (int, float, str) for part in parts_of(right)):
        return None
    rows = [
        {"parts": [target(part, tolerance) for part in parts_of(answer)], "reply": reply}
        for answer, tolerance, reply in check._known_answers()
        if are_numbers(answer) == are_numbers(right)
    ]
    # An answer of the right form that matches nothing. NaN is a number, and equals none.
    stray = [np.nan if is_number else "\0" for is_number in are_numbers(right)]
    return {
        "rows": rows,
        "otherwise": check._reply(stray if has_parts(right) else stray[0]),
        "blank": check._reply(None),
    }


def has_parts(answer: Any) -> bool:
    return isinstance(answer, tuple | list) or np.ndim(answer) > 0


def parts_of(answer: Any) -> list[Any]:
    return list(map(plain_value, answer if has_parts(answer) else [answer]))


def plain_value(part: Any) -> Any:
    """A number or a word as Python's own type."""
    if isinstance(part, np.generic | np.ndarray) and part.ndim == 0:
        part = part.item()
    return float(part) if getattr(part, "is_number", False) else part  # SymPy has is_number


def are_numbers(answer: Any) -> list[bool]:
    return [isinstance(part, int | float) for part in parts_of(answer)]


def target(part: Any, tolerance: float) -> dict[str, Any]:
    if isinstance(part, str):
        return {"word": part}
    return {"number": float(part), "leeway": leeway(part, tolerance)}
