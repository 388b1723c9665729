"""From latitude and longitude to kilometres along a transect."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

from mimicry_core._checks import Array

_EARTH = 6371.0  # km
_OFF_LINE = 0.2  # of the transect's length: a site farther than this from the line is refused
_FAR = 10  # lengths of the transect, from its sites to the start of a line that is given
_REMOTE = 3  # lengths of the rest: one site this far off steers the line, if only by a little
_TURNED = 0.9  # a cosine: if a few sites turn the line further, they shrink a width by a tenth
_ASKEW = 0.36  # the tangent of 20°, by which a zone may well be off square to the line
_GIVE_A_LINE = "Check the coordinates, or give a line that is square to the zone, with --line"


@dataclass(frozen=True)
class Line:
    """The great circle along which a transect's kilometres are measured."""

    origin: tuple[float, float]  #: the latitude and longitude of kilometre 0
    bearing: float  #: at the origin, in degrees clockwise from north
    _is_given: bool = False

    def position(self, kilometres: float) -> tuple[float, float]:
        """The latitude and longitude at this distance along the line."""
        start, ahead = self._axes()
        return _degrees(start * np.cos(kilometres / _EARTH) + ahead * np.sin(kilometres / _EARTH))

    def _measured(self, points: Array) -> tuple[Array, Array]:
        """Each point's kilometres along the line, and to one side of it."""
        start, ahead = self._axes()
        aside = np.arcsin((points @ np.cross(start, ahead)).clip(-1, 1))
        return _EARTH * np.arctan2(points @ ahead, points @ start), _EARTH * aside

    def _axes(self) -> tuple[Array, Array]:
        (north, east), angle = _compass(*self.origin), np.radians(self.bearing)
        return _vector(*self.origin), north * np.cos(angle) + east * np.sin(angle)


def line_between(start: tuple[float, float], end: tuple[float, float]) -> Line:
    """The line from one latitude and longitude towards another."""
    if np.linalg.norm(np.cross(_vector(*start), _vector(*end))) < 1e-12:
        raise ValueError("the two points of the line must be neither the same nor opposite")
    return replace(_towards(start, _vector(*end)), _is_given=True)


def along_line(
    latitudes: Array, longitudes: Array, rows: Sequence[int], line: Line | None
) -> tuple[Line, Array, Array]:
    """The line, and each site's kilometres along it and to one side.

    With no `line`, the best one is found, which runs from the first site eastward or northward.
    It raises ValueError if a site is far from that one, or if a few remote sites decide it.
    """
    points = _vector(latitudes, longitudes).T
    if line:
        along, aside = line._measured(points)
        nearest = np.hypot(along, aside).min()
        if nearest > _FAR * max(np.ptp(along), np.ptp(aside)) > 0:
            raise ValueError(
                f"the line starts {nearest:.0f} km from any site. Is it mistyped? "
                "If not, start it nearer to them"
            )
        return line, along, aside
    sites = np.unique(points, axis=0)  # a site counts once, however many animals it has
    sites = sites[np.linalg.norm(sites - np.median(sites, axis=0), axis=1).argsort()]
    line = _best_line(sites)
    along, aside = line._measured(points)
    # One mistyped site would drag the line through itself, so try the line without the remotest.
    without = _best_line(sites[:-1])._measured(points)[1] if len(sites) > 4 else aside
    is_astray = abs(without[(points == sites[-1]).all(axis=1)][0]) > 2 * _OFF_LINE * np.ptp(along)
    off = abs(without if is_astray else aside)
    if off.max() > _OFF_LINE * np.ptp(along) > 0:
        raise ValueError(
            f"the sites are far from any straight line: row {rows[int(off.argmax())]} is "
            f"{off.max():.4g} km to one side of a transect of {np.ptp(along):.4g} km. "
            "Check its coordinates, or set the line, or give a column of distances."
        )
    if count := _deciding(sites, line):
        remotest = "site" if count == 1 else f"{count} sites"
        raise ValueError(f"the line is decided by the remotest {remotest}. {_GIVE_A_LINE}")
    first = line.position(along.min())
    from_first = _towards(first, _vector(*line.position(along.min() + _EARTH)))
    return from_first, along - along.min(), aside


def check_line(line: Line, along: Array, aside: Array, centre: float, widest: float) -> None:
    """Raise ValueError if a cline with this centre would depend on the line that we chose."""
    if line._is_given:
        return
    along, aside = sites = np.unique([along, aside], axis=1)
    course = np.linalg.svd(sites.T - sites.mean(axis=1), full_matrices=False)[2][0]
    if abs(course[0]) < _TURNED:
        raise ValueError(
            "these sites run across the line, which all groups share. "
            "Fit each group from a table of its own, or give a line with --line"
        )
    # A zone that lay askew would put a site that is off to one side on another part of the curve.
    aside = abs(aside - np.median(aside))
    before, after = (expit(4 * (along + way * _ASKEW * aside - centre) / widest) for way in (-1, 1))
    if (matters := after - before > 1 / 2).any():
        raise ValueError(
            f"sites lie up to {aside[matters].max():.3g} km to one side of the others, so the "
            f"fit depends on the angle at which the zone crosses the line. {_GIVE_A_LINE}"
        )


def _deciding(sites: Array, line: Line) -> int:
    """How many of the last sites, up to a third, turn the line from the course of the others."""
    if len(sites) <= 4:
        return 0
    for count in np.geomspace(1, len(sites) // 3, 12).astype(int):
        course = _best_line(sites[:-count])._axes()[1]
        if abs(course @ line._axes()[1]) < _TURNED:
            return int(count)
    gap = np.linalg.norm(sites[:-1] - sites[-1], axis=1).min()
    return int(gap > _REMOTE * np.linalg.norm(np.ptp(sites[:-1], axis=0)))


def _best_line(sites: Array) -> Line:
    """From the middle of the sites, eastward, or northward if the line is nearer that."""
    middle = sites.mean(axis=0) / np.linalg.norm(sites.mean(axis=0))
    heading = np.linalg.svd(sites - np.outer(sites @ middle, middle), full_matrices=False)[2][0]
    north, east = _compass(*_degrees(middle)) @ heading
    return _towards(_degrees(middle), heading * np.sign(east if abs(east) >= abs(north) else north))


def _towards(origin: tuple[float, float], target: Array) -> Line:
    north, east = _compass(*origin) @ target
    return Line(origin, float(np.degrees(np.arctan2(east, north)).round(9) % 360))


def _vector(latitude: Any, longitude: Any) -> Array:
    """A place as a unit vector from the centre of the Earth."""
    north, east = np.radians(latitude), np.radians(longitude)
    return np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def _degrees(vector: Array) -> tuple[float, float]:
    x, y, z = vector
    return float(np.degrees(np.arctan2(z, np.hypot(x, y)))), float(np.degrees(np.arctan2(y, x)))


def _compass(latitude: float, longitude: float) -> Array:
    """The unit vectors that point north and east from a place."""
    return np.array([_vector(latitude + 90, longitude), _vector(0, longitude + 90)])
