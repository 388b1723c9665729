"""Fitted clines, as a picture and as a table."""

import warnings

import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure
from pytest import approx
from support import messages_of
from surveys import sigmoid, trait_of

from mimicry_core import Transect, fit_cline
from mimicry_core.compendium import cline_table, plot_clines


def test_the_best_width_is_printed_even_if_a_step_would_do():
    step = fit_cline(
        Transect(distance=range(0, 80, 10), count=[0, 0, 0, 1, 9, 10, 10, 10], total=10)
    )
    sharp = fit_cline(Transect(distance=range(8), count=[0] * 4 + [9] * 4, total=9))
    assert sharp.width_interval[0] == 0
    for one in (step, sharp):
        width = cline_table({"x": one}).splitlines()[1].split(")")[1].split()[0]
        assert float(width) == approx(one.width, rel=0.1)


def test_single_animals_are_binned_under_a_band():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 100, 500)
    morphs = rng.binomial(1, sigmoid(x, 50, 30))
    one = fit_cline(Transect(distance=x, count=morphs, total=1))
    plot_clines(ax := Figure().subplots(), {None: one})
    points, shade = ax.collections
    in_bins = morphs[np.argsort(x)].reshape(25, 20).mean(axis=1)
    assert points.get_offsets()[:, 1].tolist() == approx(in_bins)
    outline = shade.get_paths()[0]
    assert outline.contains_point((45, one.frequency(45)))
    assert not outline.contains_point((45, one.frequency(45) + 0.25))


@pytest.mark.parametrize(("label", "has_font"), [("の", True), ("石垣島", False)])
def test_a_label_is_never_drawn_as_boxes(monkeypatch, label, has_font):
    """Of Matplotlib's own fonts, only STIX has の, and none has kanji."""
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    figure = Figure()
    with warnings.catch_warnings(record=True, action="always") as remarks:
        plot_clines(ax := figure.subplots(), {label: fit_cline(trait_of("trait.csv", "wing_mm"))})
        figure.draw_without_rendering()
    if has_font:
        assert messages_of(remarks) == []
    else:
        (message,) = messages_of(remarks)
        assert "no font here" in message
    assert (ax.get_legend().get_texts()[0].get_text() == label) == has_font
