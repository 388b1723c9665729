"""Sliders, and the picture that follows them."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from mimicry_core.compendium import explore


@pytest.fixture
def shown(monkeypatch):
    widgets = []
    monkeypatch.setattr("IPython.display.display", lambda widget, **_: widgets.append(widget))
    return widgets


def pixels(picture):
    return np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"))


def test_the_picture_is_what_matplotlib_would_save_for_the_sliders_value(shown):
    def draw(ax, n):
        ax.plot([0, 1], [0, n])

    explore(draw, n=("n", 1, 3, 1))
    slider, _, picture = shown[0].children
    slider.value = 2
    figure, saved = Figure(layout="none"), io.BytesIO()
    draw(figure.add_axes((0.15, 0.14, 0.81, 0.77)), 2)
    figure.savefig(saved, format="png")
    assert np.array_equal(pixels(picture.value), pixels(saved.getvalue()))


def test_an_error_is_shown_under_the_sliders_or_stops_the_cell_if_it_comes_at_the_start(shown):
    explore(lambda ax, n: ax.plot([0, 1 / n]), n=("divisor", 0, 3, 1))
    slider, problem, _ = shown[0].children
    slider.value = 0
    assert "ZeroDivisionError" in problem.value
    slider.value = 2
    assert not problem.value
    with pytest.raises(ZeroDivisionError):
        explore(lambda ax, n: 1 / n, n=("divisor", 0, 3, 0))
