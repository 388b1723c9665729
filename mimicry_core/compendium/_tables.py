"""The numbers in a figure, read back from what Matplotlib was given to draw.

Only marks that we know how to read are read. Any other raises NoTable, so that a table is either
true or absent. Arrows, text and guides that are drawn across a panel hold no data.
"""

import csv
import io
import re
from collections.abc import Iterator
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib import collections, patches
from matplotlib.artist import Artist
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.quiver import Quiver

COLUMNS = ("x", "y", "z", "x_error", "y_error")
Series = tuple[Any, str, dict[str, Any]]  # the artist, its kind, its columns

_UNNAMED = re.compile(r"_(child\d+|container\d+|nolegend_)?")  # as Matplotlib labels such marks
_FORMULA = re.compile(r"[=+@\t\r]|-(?![\d.]+$)")  # how one begins. A negative number is none.
_BANDS = ("PolyCollection", "FillBetweenPolyCollection")
_OUTLINES = (patches.Polygon, patches.StepPatch)
_DRAWINGS = (patches.Rectangle, patches.Ellipse, patches.FancyBboxPatch, patches.RegularPolygon)
_ARROWS = (patches.Arrow, patches.FancyArrow, patches.FancyArrowPatch, Quiver)


class NoTable(ValueError):
    """The figure has a mark whose numbers cannot be read back truly."""

    def __init__(self, mark: Any) -> None:
        super().__init__(f"the numbers behind its {type(mark).__name__} cannot be read back")


def table_of(figure: Figure) -> str:
    """CSV text with a row for each plotted point, its panel (a, b, ...) and its series."""
    if figure.images:
        raise NoTable(figure.images[0])
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["panel", "series", *COLUMNS])
    for index, ax in enumerate(_panels(figure)):
        repeats, letter = divmod(index, len(ascii_lowercase))
        panel = ascii_lowercase[letter] * (repeats + 1)  # after z come aa, bb, ...
        series = [*_curves(ax), *_collections(ax), *_images(ax), *_strokes(ax), *_outlines(ax)]
        for count, (artist, kind, columns) in enumerate(series, start=1):
            if isinstance(artist, Artist) and not artist.get_visible():
                continue
            name = _name_of(artist) or f"{kind} {count}"
            size = np.size(columns["x"])
            cells = [_text(columns[c]) if c in columns else [""] * size for c in COLUMNS]
            writer.writerows([panel, name, *row] for row in zip(*cells, strict=True))
    return text.getvalue()


def _name_of(artist: Any) -> str:
    """A mark's name, if it was given one. An apostrophe keeps a spreadsheet from running it."""
    name = str(getattr(artist, "get_gid", str)() or artist.get_label() or "")
    if _UNNAMED.fullmatch(name):
        return ""
    return f"'{name}" if _FORMULA.match(name) else name


def _panels(figure: Figure) -> list[Any]:
    """The figure's axes and then their insets, without colour bars."""
    panels: list[Any] = list(figure.axes)
    for ax in panels:  # the list grows as we go, so an inset's own insets are reached too
        panels.extend(ax.child_axes)
    return [ax for ax in panels if not hasattr(ax, "_colorbar")]


def _text(values: Any) -> list[str]:
    numbers: Any = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan).ravel()
    return [f"{value:.7g}" for value in (numbers + 0.0).tolist()]  # adding zero turns -0 into 0


def _xy(points: Any) -> dict[str, Any]:
    points = np.ma.reshape(points, (-1, 2))
    return {"x": points[:, 0], "y": points[:, 1]}


def _holds_data(mark: Any, transform: Any) -> bool:
    """False for a guide, which is placed by the panel's edges in at least one direction."""
    data = mark.axes.transData
    if transform is data:
        return True
    if transform.contains_branch(data):  # it is shifted or turned before it is drawn
        raise NoTable(mark)
    return False


def _curves(ax: Any) -> Iterator[Series]:
    """Points with error bars, bars and lines."""
    taken = set()
    for group in ax.containers:
        if isinstance(group, ErrorbarContainer):
            line, caps, bars = group.lines
            taken.update([line, *caps])
            if line is None:
                continue
            columns = _xy(line.get_xydata())
            axes = [axis for axis, has in enumerate([group.has_xerr, group.has_yerr]) if has]
            for axis, bar in zip(axes, bars, strict=True):
                lengths = [np.ptp(e[:, axis]) if len(e) else np.nan for e in bar.get_segments()]
                if len(lengths) != len(columns["x"]):  # only some of the points have bars
                    raise NoTable(group)
                columns["xy"[axis] + "_error"] = np.divide(lengths, 2)
            yield group, "points", columns
        elif isinstance(group, BarContainer):
            points = np.reshape([bar.get_center() for bar in group], (-1, 2))
            points[:, int(group.orientation == "vertical")] = group.datavalues
            yield group, "bars", _xy(points)
    for line in ax.lines:
        if hasattr(line, "get_data_3d"):
            yield line, "line", dict(zip("xyz", line.get_data_3d(), strict=True))
        elif line not in taken and _holds_data(line, line.get_transform()):
            yield line, "line", _xy(line.get_xydata())


def _collections(ax: Any) -> Iterator[Series]:
    """Scattered points, meshes, contour lines and bands."""
    for item in ax.collections:
        z = item.get_array()
        if ax.name == "3d":  # what it holds has been projected on the page
            raise NoTable(item)
        if type(item) is collections.PathCollection:
            if _holds_data(item, item.get_offset_transform()):
                yield item, "points", _xy(item.get_offsets()) | ({} if z is None else {"z": z})
        elif isinstance(item, _ARROWS) or type(item) is collections.LineCollection:
            continue
        elif type(item).__name__ in _BANDS and z is None:
            if _holds_data(item, item.get_transform()):
                for path in item.get_paths():
                    yield item, "band", _xy(path.vertices)
        elif not _holds_data(item, item.get_transform()):
            raise NoTable(item)
        elif isinstance(item, collections.QuadMesh) and np.ndim(z) == 2:
            corners = np.asarray(item.get_coordinates())
            flat = np.size(z) != corners.size // 2
            centres = (corners[:-1, :-1] + corners[1:, 1:]) / 2 if flat else corners
            yield item, "map", _xy(centres) | {"z": z}
        elif isinstance(item, ContourSet):
            has_floor = item.filled and item.extend in ("min", "both")
            levels = [-np.inf, *item.levels] if has_floor else item.levels
            for level, path in zip(levels, item.get_paths(), strict=False):
                yield item, "contour", _xy(path.vertices) | {"z": np.full(len(path), level)}
        else:
            raise NoTable(item)


def _images(ax: Any) -> Iterator[Series]:
    for image in ax.images:
        z = image.get_array()
        is_plain = type(image) is AxesImage and z.ndim == 2  # numbers on an even grid, not colours
        if not (is_plain and _holds_data(image, image.get_transform())):
            raise NoTable(image)
        left, right, bottom, top = image.get_extent()
        first, last = (bottom, top) if image.origin == "lower" else (top, bottom)
        x, y = np.meshgrid(
            np.linspace(left, right, 2 * z.shape[1] + 1)[1::2],
            np.linspace(first, last, 2 * z.shape[0] + 1)[1::2],
        )
        yield image, "map", {"x": x, "y": y, "z": z}


def _strokes(ax: Any) -> Iterator[Series]:
    """Separate strokes, as from `vlines`: the points of each in turn."""
    groups = [group.lines for group in ax.containers if isinstance(group, ErrorbarContainer)]
    taken = [bar for points, _, bars in groups if points is not None for bar in bars]
    for item in ax.collections:
        is_strokes = type(item) is collections.LineCollection and item not in taken
        if is_strokes and _holds_data(item, item.get_transform()):
            points = [point for path in item.get_paths() for point in path.vertices]
            yield item, "strokes", _xy(points)


def _outlines(ax: Any) -> Iterator[Series]:
    """Polygons, which is how a step histogram is drawn. Plain shapes count as drawings."""
    for patch in ax.patches if ax.axison else []:  # so does any shape in a panel with no axes
        if isinstance(patch, _DRAWINGS + _ARROWS):
            continue
        if ax.name == "3d" or not isinstance(patch, _OUTLINES):
            raise NoTable(patch)
        if _holds_data(patch, patch.get_data_transform()):
            yield patch, "outline", _xy(patch.get_path().vertices)
