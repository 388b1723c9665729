"""How fast the notebooks' sliders redraw."""

import contextlib
import os
import statistics
import time
from unittest import mock

import nbformat
import numpy as np

from mimicry_core.commands import _notebooks
from mimicry_core.compendium._sliders import paint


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


def milliseconds(draw, values):
    began = time.perf_counter()
    paint(draw, values)
    return 1000 * (time.perf_counter() - began)


def sliders():
    os.environ["MPLBACKEND"] = "agg"
    medians = {}
    for name, path in _notebooks.shipped().items():
        settings = [(draw, v) for draw, controls in sliders_of(path) for v in drags(controls)]
        if settings:
            medians[name[:2]] = statistics.median(milliseconds(*each) for each in settings)
    slowest = max(medians, key=medians.get)
    detail = f"notebook {slowest} is slowest, at {medians[slowest]:.0f} ms"
    yield "A slider's redraw", f"{statistics.median(medians.values()):.0f} ms", "none", True, detail
