"""How fast the notebooks' sliders redraw."""

import contextlib
import io
import os
import statistics
import time
from functools import partial
from unittest import mock

import nbformat
import numpy as np
from matplotlib.figure import Figure

from benchmarks.timing import ratio
from mimicry_core.commands import _notebooks
from mimicry_core.compendium._painter import Painter


def on_a_new_figure(draw, values):
    figure = Figure(layout="none")
    draw(figure.add_axes((0.15, 0.14, 0.81, 0.77)), **values)
    figure.savefig(io.BytesIO(), format="png")


def sliders_of(path):
    """Run a lesson, and return the drawing function and the controls of each set of sliders."""
    code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    with mock.patch("mimicry_core.compendium.explore") as explore, contextlib.redirect_stdout(None):
        exec("\n".join(code), {"__name__": __name__})
    return [(draw, controls) for (draw,), controls in explore.call_args_list]


def drags(controls):
    """The settings met in dragging each slider from end to end, with the others at their starts."""
    start = {name: spec[1][0] if len(spec) == 2 else spec[3] for name, spec in controls.items()}
    for name, spec in controls.items():
        if len(spec) == 4:
            for value in np.linspace(spec[1], spec[2], 20):
                yield start | {name: type(spec[3])(value)}


def milliseconds(paint, values):
    began = time.perf_counter()
    paint(values)
    return 1000 * (time.perf_counter() - began)


def sliders():
    os.environ["MPLBACKEND"] = "agg"
    ours, new = {}, {}
    for name, path in _notebooks.shipped().items():
        for draw, controls in sliders_of(path):
            painter, afresh = Painter(draw), partial(on_a_new_figure, draw)
            for values in drags(controls):
                ours.setdefault(name[:2], []).append(milliseconds(painter.paint, values))
                new.setdefault(name[:2], []).append(milliseconds(afresh, values))
    ours_median, new_median = (statistics.median(sum(each.values(), [])) for each in (ours, new))
    medians = {number: statistics.median(times) for number, times in ours.items()}
    slowest = max(medians, key=medians.get)
    detail = (
        f"{ours_median:.0f} ms against {new_median:.0f} ms; "
        f"notebook {slowest} is slowest, at {medians[slowest]:.0f} ms"
    )
    yield ratio("Median slider redraw against a new figure", new_median / ours_median, 2.5, detail)
