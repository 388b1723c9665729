"""Isoclines and phase portraits."""

import pytest
from matplotlib.figure import Figure
from support import messages_of
from textbook import ivlev, model_of

from mimicry_core import BatesianPredator, MullerianCompetition
from mimicry_core.compendium import (
    phase_portrait,
)


def test_a_portrait_draws_true_isoclines():
    ax = Figure().subplots()
    phase_portrait(ax, MullerianCompetition(benefit="none"), 250)
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert lines["species 1 isocline"] @ (1, 0.5) == pytest.approx(100)
    assert lines["stable"] == pytest.approx(200 / 3)
    with pytest.raises(ValueError, match="two species"):
        phase_portrait(ax, BatesianPredator(), 100)


@pytest.mark.filterwarnings("ignore:algebra cannot find")
def test_a_portrait_draws_its_flow_and_isoclines_whatever_else_fails():
    ax = Figure().subplots()
    with pytest.warns(UserWarning) as remarks:
        phase_portrait(ax, model_of(lambda x, y: (x + y - 1, x + y - 1)), 2, starts=[(1, 1)])
    of_the_path, of_the_equilibria = messages_of(remarks)
    assert "a path" in of_the_path
    assert "isolated" in of_the_equilibria
    assert len(ax.lines) == 2 and ax.collections

    phase_portrait(ax := Figure().subplots(), model_of(ivlev, K=2), 3)
    assert {"x isocline", "y isocline", "stable"} <= {line.get_label() for line in ax.lines}
