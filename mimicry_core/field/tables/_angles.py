"""Latitudes and longitudes, as people write them."""

import re
from typing import Any

_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])?\s*(?P<sign>[-+−])?\s*(?P<degrees>{_PART})\s*[°º˚:]?"
    rf"(?:\s*(?<![\d.,])(?P<minutes>{_PART})\s*['′’:]?"
    rf"(?:\s*(?<![\d.,])(?P<seconds>{_PART})\s*(?:[\"″”]|'')?)?)?\s*(?P<after>[NSEW])?"
)
_LETTERS = {"latitude": "NS", "longitude": "EW"}
_LIMITS = {"latitude": (-90, 90), "longitude": (-180, 360)}


def to_degrees(cell: Any, axis: str) -> float:
    """A "latitude" or "longitude": decimal degrees, or degrees, minutes and seconds."""
    text = str(cell).strip().upper()
    if re.fullmatch(r"[-+]?\d+(\.\d+)?E[-+]\d+", text):  # this E is an exponent, and not east
        text = f"{float(text):.12f}"
    if not (angle := _ANGLE.fullmatch(text)):
        raise ValueError(f"{str(cell)[:40]!r} is not a {axis}, such as -59.9 or 59 54.0 W")
    written = [angle[name] for name in ("degrees", "minutes", "seconds") if angle[name]]
    parts = [float(part.replace(",", ".")) for part in written]
    if any(part >= 60 for part in parts[1:]) or not all(map(str.isdigit, written[:-1])):
        raise ValueError(f"{text!r} needs minutes and seconds below 60, and a fraction only last")
    letters = (angle["before"] or "") + (angle["after"] or "")
    if letters and (len(letters) > 1 or letters not in _LETTERS[axis]):
        raise ValueError(f"{text!r} is not a {axis}. Are the two columns swapped?")
    if letters and angle["sign"]:
        raise ValueError(f"{text!r} has both a sign and a letter. Keep one of them.")
    is_negative = angle["sign"] in ("-", "−") or letters in ("S", "W")
    degrees = sum(part / 60**place for place, part in enumerate(parts)) * (-1 if is_negative else 1)
    low, high = _LIMITS[axis]
    if not low <= degrees <= high:
        raise ValueError(f"a {axis} must be from {low} to {high}, not {degrees:g}")
    return degrees
