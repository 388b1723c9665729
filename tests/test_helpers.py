"""What the notebooks call: claims, sliders and portraits."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from mimicry_core import BatesianPredator, MullerianCompetition
from mimicry_core.compendium import (
    checked_here,
    claim,
    explore,
    lighter,
    phase_portrait,
    show_figure,
)


@pytest.mark.parametrize(
    ("checks", "error"),
    [({"a": True, "b": np.False_}, AssertionError), ({}, ValueError), ({"b": 1.0}, TypeError),
     ({"b": None}, TypeError)],
)  # fmt: skip
def test_a_verdict_needs_checks_that_are_true(checks, error):
    with pytest.raises(error, match="mine-1"):
        claim("mine-1", "So.", verdict="confirmed", evidence="Yes.", checks=checks)


def test_only_a_browser_does_less_and_it_says_so(monkeypatch):
    notes = []
    monkeypatch.setattr("IPython.display.display", lambda note, raw: notes.append(note))
    assert lighter(400, 10, "the count") == 400 and checked_here("mine-1") and not notes
    monkeypatch.setattr("sys.platform", "emscripten")
    assert lighter(400, 10, "the count") == 10 and not checked_here("mine-1")
    assert "the count is 10 in place of 400" in notes[0]["text/markdown"]
    assert "mine-1: not checked here" in notes[1]["text/markdown"]


def test_outside_the_runner_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    show_figure(Figure(), "empty", "Nothing.")
    assert not list(tmp_path.iterdir())
    with pytest.raises(ValueError, match="name"):
        show_figure(Figure(), "../up", "Nothing.")


def test_sliders_redraw_and_show_their_errors(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    explore(lambda ax, n: ax.plot([0, 1 / n]), n=("divisor", 0, 3, 1))
    slider, problem, picture = shown[0].children
    first, slider.value = bytes(picture.value), 2
    assert bytes(picture.value) != first and not problem.value
    slider.value = 0
    assert "ZeroDivisionError" in problem.value
    with pytest.raises(ZeroDivisionError):
        explore(lambda ax, n: 1 / n, n=("divisor", 0, 3, 0))


def test_a_portrait_draws_true_isoclines():
    ax = Figure().subplots()
    phase_portrait(ax, MullerianCompetition(benefit="none"), 250)
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert lines["species 1 isocline"] @ (1, 0.5) == pytest.approx(100)
    assert lines["stable"] == pytest.approx(200 / 3)
    with pytest.raises(ValueError, match="two species"):
        phase_portrait(ax, BatesianPredator(), 100)
