"""The quick redrawing of a slider's picture, against a figure that is drawn afresh."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from mimicry_core.compendium._painter import Painter


def pixels(picture):
    return np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"))


def afresh(draw, n):
    figure, picture = Figure(layout="none"), io.BytesIO()
    draw(figure.add_axes((0.15, 0.14, 0.81, 0.77)), n)
    figure.savefig(picture, format="png")
    return picture.getvalue()


def with_fixed_limits(ax, n):
    ax.plot([0, 1], [0, n], label=f"slope {n}")
    ax.set(xlim=(0, 1), ylim=(0, 4), xlabel="x", title=f"n = {n}")
    ax.legend(loc="upper left")


CHANGES = {
    "the data": lambda ax, n: None,
    "the limits": lambda ax, n: ax.set_ylim(0, 4 + n),
    "a label": lambda ax, n: ax.set_ylabel("y" * n),
    "the ticks": lambda ax, n: ax.set_xticks([0, 1], ["none", f"{n} of them"]),
    "the scale": lambda ax, n: ax.set(ylim=(0.1, 4), yscale="log" if n == 2 else "linear"),
    "the shape": lambda ax, n: ax.set_aspect(0.1 * n),
    "a grid": lambda ax, n: ax.grid(n == 2),
    "the frame": lambda ax, n: ax.axis(n != 2),
    "a second axis": lambda ax, n: ax.twinx().plot([0, 1], [n, 0]),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_picture_is_that_of_a_new_figure_whatever_came_before(change):
    def draw(ax, n):
        with_fixed_limits(ax, n)
        CHANGES[change](ax, n)

    painter = Painter(draw)
    for n in (1, 2, 3, 3):
        assert np.array_equal(pixels(painter.paint({"n": n})), pixels(afresh(draw, n)))


def test_fixed_axes_are_drawn_only_once():
    painter = Painter(with_fixed_limits)
    painter.paint({"n": 1})
    background = painter.background
    painter.paint({"n": 2})
    assert painter.background is background
