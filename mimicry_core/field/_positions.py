"""From latitude and longitude to kilometres along a transect."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from mimicry_core._checks import Array

_EARTH = 6371.0  # km
_OFF_LINE = 0.2  # of the transect's length: a site farther than this from the line is refused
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


def along_line(latitudes: Array, longitudes: Array, rows: Sequence[int]) -> Array:
    """Kilometres along the great circle that best fits the sites, from 0.

    They run eastward, or northward if the line is nearer that. Raises ValueError, naming its row,
    if a site is far from the line.
    """
    north, east = np.radians(latitudes), np.radians(longitudes)
    points = np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    sites = np.unique(points, axis=0)  # a site counts once, however many animals it has
    if len(sites) < 2:
        return np.zeros(len(points))
    along, aside = _measured(points, sites)
    # One mistyped site would drag the line through itself, so try the line without it too.
    if len(sites) > 4:
        remotest = np.linalg.norm(sites - np.median(sites, axis=0), axis=1).argmax()
        is_remotest = (points == sites[remotest]).all(axis=1)
        without = _measured(points, np.delete(sites, remotest, axis=0))[1]
        if abs(without[is_remotest][0]) > 2 * _OFF_LINE * np.ptp(along):
            aside = without
    worst = int(abs(aside).argmax())
    if abs(aside[worst]) > _OFF_LINE * np.ptp(along):
        raise ValueError(
            f"the sites are far from any straight line: row {rows[worst]} is "
            f"{abs(aside[worst]):.4g} km to one side of a transect of {np.ptp(along):.4g} km. "
            "Check its coordinates, or give a column of distances."
        )
    return along - along.min()


def _measured(points: Array, sites: Array) -> tuple[Array, Array]:
    """Each point's kilometres along the line that best fits `sites`, and to one side of it."""
    middle = sites.mean(axis=0) / np.linalg.norm(sites.mean(axis=0))
    flattened = sites - np.outer(sites @ middle, middle)
    heading = np.linalg.svd(flattened, full_matrices=False)[2][0]
    eastward = np.cross([0, 0, 1], middle)
    east, north = heading @ eastward, heading @ np.cross(middle, eastward)
    heading = heading * np.sign(east if abs(east) >= abs(north) else north)
    along = np.arctan2(points @ heading, points @ middle)
    aside = np.arcsin((points @ np.cross(middle, heading)).clip(-1, 1))
    return _EARTH * along, _EARTH * aside
