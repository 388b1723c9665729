"""The picture under a set of sliders, redrawn quickly.

Half of Matplotlib's time goes on the ticks and labels of the axes. So we keep their pixels, for as
long as they stay the same. All else is drawn on a new figure, which remembers no earlier setting.
"""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image


class Painter:
    """Turns the values of the controls into the PNG that `draw(ax, **values)` paints."""

    def __init__(self, draw: Callable[..., object]) -> None:
        self.draw = draw
        self.canvas: Any = FigureCanvasAgg()  # it remembers the size of each text that it has set
        self.frame: list[Any] = []
        self.background: Any = None

    def paint(self, values: dict[str, Any]) -> bytes:
        """The picture for one setting of the controls."""
        figure = self.canvas.figure = Figure(layout="none")  # type: ignore[arg-type]
        figure.set_canvas(self.canvas)
        ax = figure.add_axes((0.15, 0.14, 0.81, 0.77))
        self.draw(ax, **values)
        if figure.axes == [ax] and ax.axison and not _has_grid(ax):
            self._draw_on_background(ax)
        else:
            self.canvas.draw()
        pixels, picture = np.asarray(self.canvas.buffer_rgba()), io.BytesIO()
        Image.fromarray(pixels).convert("RGB").save(picture, "PNG", compress_level=1)
        return picture.getvalue()

    def _draw_on_background(self, ax: Any) -> None:
        renderer = self.canvas.get_renderer()
        behind = [ax.figure.patch, ax.patch, ax.xaxis, ax.yaxis]
        frame = _frame(ax)
        if frame == self.frame:
            self.canvas.restore_region(self.background)
        else:
            renderer.clear()
            for part in behind:
                part.draw(renderer)
            self.frame, self.background = frame, self.canvas.copy_from_bbox(ax.figure.bbox)
        for part in behind:
            part.set_visible(False)
        ax.figure.draw(renderer)


def _has_grid(ax: Any) -> bool:
    """A grid lies over some of the data, so it cannot be part of a background."""
    return any(axis.get_tick_params().get("gridOn") for axis in (ax.xaxis, ax.yaxis))


def _frame(ax: Any) -> list[Any]:
    """What decides the look of the background."""
    ax.apply_aspect()
    frame = [ax.get_xlim(), ax.get_ylim(), ax.bbox.bounds, ax.figure.bbox.bounds]
    frame += [ax.get_facecolor(), ax.figure.get_facecolor()]
    for axis in (ax.xaxis, ax.yaxis):
        frame += [axis.get_visible(), axis.get_scale(), axis.get_tick_params()]
        frame += [axis.label.get_text(), axis.label.get_color()]
        for ticks in (axis.major, axis.minor):
            places = list(ticks.locator())
            frame += [places, ticks.formatter.format_ticks(places)]
    return frame
