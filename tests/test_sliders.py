"""A slider's picture, against a figure that is drawn afresh."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from mimicry_core.compendium import explore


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
    "a spine": lambda ax, n: ax.spines["left"].set_position(("data", 0.1 * n)),
    "one tick label": lambda ax, n: ax.get_xticklabels()[n].set_color("red"),
    "a minor grid": lambda ax, n: (ax.minorticks_on(), ax.grid(n == 2, which="minor")),
    "a second axis": lambda ax, n: ax.twinx().plot([0, 1], [n, 0]),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_picture_is_that_of_a_new_figure_whatever_came_before(change, monkeypatch):
    def draw(ax, n):
        with_fixed_limits(ax, n)
        CHANGES[change](ax, n)

    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    explore(draw, n=("n", 1, 3, 1))
    slider, _, picture = shown[0].children
    for n in (2, 3):
        slider.value = n
        assert np.array_equal(pixels(picture.value), pixels(afresh(draw, n)))
