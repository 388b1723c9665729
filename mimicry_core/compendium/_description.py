"""What a figure shows, as text that depends on no font and no layout.

A kept picture carries this text. Pixels differ from one computer to the next, so it is by the text
that the tests tell whether a picture is out of date.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import Collection
from matplotlib.legend import Legend
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.quiver import Quiver
from matplotlib.spines import Spine
from matplotlib.text import Annotation, Text
from matplotlib.ticker import FixedLocator

# Each mark is asked for those of these that it has.
_LOOK = (
    "color", "facecolor", "edgecolor", "alpha", "hatch", "linestyle", "linewidth", "marker",
    "markersize", "markerfacecolor", "markeredgecolor", "markevery", "drawstyle", "zorder",
)  # fmt: skip
_CONTENT = (
    "size_inches", "subplotspec", "xscale", "yscale", "zscale", "xlim", "ylim", "zlim", "aspect",
    "xydata", "data_3d", "offsets", "sizes", "array", "clim", "extent",
)  # fmt: skip


def describe(mark: Any) -> Iterator[str]:
    """A line for `mark`, which may be a whole figure, and one for each visible mark within it."""
    if not mark.get_visible() or (isinstance(mark, Text) and not mark.get_text()):
        return
    if isinstance(mark, Legend):  # where its parts lie depends on the font
        yield _line(mark, {"title": mark.get_title().get_text(), "place": vars(mark)["_loc_real"]})
        for part in filter(None, [*mark.legend_handles, *mark.get_texts()]):
            yield _line(part, _asked(part, _LOOK))
    elif isinstance(mark, Axis):
        yield _line(mark, _axis(mark))
    elif isinstance(mark, Spine):
        yield _line(mark, {"side": mark.spine_type})
    else:
        yield _line(mark, _asked(mark, _LOOK + _CONTENT) | _shape(mark))
        for part in mark.get_children():
            yield from describe(part)


def _asked(mark: Artist, names: tuple[str, ...]) -> dict[str, Any]:
    names = ("text", *names) if isinstance(mark, Text) else names
    return {name: getattr(mark, f"get_{name}")() for name in names if hasattr(mark, f"get_{name}")}


def _axis(axis: Any) -> dict[str, Any]:
    found = {"label": axis.get_label_text(), "grid": axis.get_tick_params().get("gridOn")}
    formatter = axis.get_major_formatter()
    found["form"] = getattr(formatter, "fmt", type(formatter).__name__)
    if isinstance(axis.get_major_locator(), FixedLocator):  # other ticks depend on the font
        ticks = axis.get_majorticklocs()
        found |= {"ticks": ticks, "words": formatter.format_ticks(ticks)}
    return found


def _shape(mark: Any) -> dict[str, Any]:
    """Where a mark is, in the numbers that it was given."""
    if isinstance(mark, Axes):
        return {"frame": mark.axison, "view": [getattr(mark, a, 0) for a in ("elev", "azim")]}
    if isinstance(mark, Annotation):
        return {"at": mark.xyann, "to": mark.xy, "arrow": bool(mark.arrow_patch)}
    if isinstance(mark, Text):
        return {"at": mark.get_position()} if _is_placed_by_hand(mark) else {}
    if isinstance(mark, Quiver):
        return {"arrows": [mark.U, mark.V]}
    if isinstance(mark, Patch) and not isinstance(mark, FancyArrowPatch):
        return {"points": mark.get_patch_transform().transform(mark.get_path().vertices)}
    found = {"colours": mark.get_cmap()([0.0, 0.5, 1.0])} if hasattr(mark, "get_cmap") else {}
    if isinstance(mark, Collection):
        paths = [path.vertices for path in mark.get_paths()]
        found["points"] = np.concatenate([np.empty((0, 2)), *paths])
    return found


def _is_placed_by_hand(text: Any) -> bool:
    """Titles and the labels of contours are not. Where they go depends on the font."""
    if text.axes is None or text not in text.axes.texts:
        return False
    return not any(text in getattr(item, "labelTexts", []) for item in text.axes.collections)


def _line(mark: Artist, properties: dict[str, Any]) -> str:
    given = [f"{name}={_brief(value)}" for name, value in properties.items() if value is not None]
    return " ".join([type(mark).__name__, *given])


def _brief(value: Any) -> str:
    """Words are quoted, and numbers stand in angle brackets. A long array is summed up."""
    try:
        numbers = np.ma.masked_invalid(np.ma.asarray(value)).compressed().astype(float)
    except (TypeError, ValueError):
        return repr(re.sub(r" at 0x\w+", "", str(value)))
    if numbers.size > 4:
        by_place = np.average(numbers, weights=np.arange(numbers.size))  # so that order counts
        numbers = np.array([numbers.min(), numbers.max(), numbers.mean(), by_place])
    return "<" + " ".join(f"{number:.6g}" for number in numbers) + ">"
