"""Notebooks 00 to 04 at a reader's own values. The expected numbers are worked by hand."""

import contextlib
import io
import re
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np
import pytest
from support import NOTEBOOKS, cells_of, lesson_cells, tags_of

from mimicry_core import compendium

pytestmark = pytest.mark.slow


def run(number, audit=False, **values):
    """The figures and the printed text of a notebook, with each exercise's solution run too."""
    cells = cells_of(NOTEBOOKS[number])
    figures, printed, variables = {}, io.StringIO(), {"__name__": "__main__"}

    def keep(figure, name, caption):
        figure.draw_without_rendering()
        figures[name] = figure

    plt.switch_backend("agg")
    stand_ins = {"show_figure": keep, "show_animation": mock.Mock(), "explore": mock.Mock()}
    with mock.patch.multiple(compendium, **stand_ins), plt.rc_context():
        for cell in cells if audit else lesson_cells(cells):
            with contextlib.redirect_stdout(printed):
                if cell.cell_type == "code":
                    exec(cell.source, variables)
                elif "solution" in tags_of(cell):
                    exec(re.search(r"(?s)```python\n(.*?)```", cell.source)[1], variables)
            if "parameters" in tags_of(cell):
                assert set(values) <= set(variables)
                variables |= values
            plt.close("all")
    exercises = sum("exercise" in tags_of(cell) for cell in cells)
    assert printed.getvalue().count("Right.") == exercises
    return figures, printed.getvalue()


def curves(ax, label):
    return [line.get_xydata() for line in ax.lines if line.get_label() == label]


def keys_of(figure):
    return {text.get_text() for text in figure.legends[0].get_texts()}


def titles_of(figure):
    return [ax.get_title("left") for ax in figure.axes]


def named_points(ax):
    return {text.get_text(): tuple(text.xy) for text in ax.texts if hasattr(text, "xy")}


def is_in_view(ax, points):
    corners = np.transpose([ax.get_xlim(), ax.get_ylim()])
    return np.all((corners[0] <= points) & (points <= corners[1]))


def is_shaded(ax, label, point):
    """An odd number of outlines lie around a point of a region. The others are holes."""
    (area,) = [area for area in ax.collections if area.get_gid() == label]
    (path,) = area.get_paths()
    return sum(type(path)(ring).contains_point(point) for ring in path.to_polygons()) % 2 == 1


@pytest.mark.parametrize(
    ("number", "values", "words"),
    [
        (1, {"K2": 0}, "K2 must be"),
        (1, {"delta_range": [10, 1]}, "delta_range must be"),
        (1, {"K2_range": "(100, 500)"}, "K2_range must be"),
        (2, {"memory": -1}, "memory must be"),
        (2, {"start_densities": [150, 100]}, "start_densities must be"),
        (3, {"s": 0}, "s must be"),
        (3, {"K2": np.inf}, "K2 must be finite"),
        (4, {"m0": 0.7}, r"bk must be in \[m0, b0\]"),
        (4, {"p_fig5": [0.3, 2]}, "p_fig5 will not do"),
        (4, {"bk": 1, "p2": 1}, "grow without bound"),
    ],
)
def test_a_value_that_cannot_be_drawn_is_named(number, values, words):
    with pytest.raises(ValueError, match=words):
        run(number, **values)


def test_butler_with_so_many_mimics_that_the_model_is_lost():
    figures, _ = run(1, K2=450, K2_range=[300, 600], delta_range=[2, 8])
    cull = figures["butler_fig5"]
    assert keys_of(cull) == {"predator is lost", "model is lost", "starts", "stable", "saddle"}
    assert "No stable coexistence" in cull.get_suptitle()
    (no_predator,) = curves(cull.axes[1], "predator is lost")
    assert not no_predator[:, 1].any()
    mimics = np.sqrt(0.14 * 450 / (0.00025 * 5.08))
    ends = [path[-1, 1] for path in curves(cull.axes[1], "model is lost")]
    assert ends == pytest.approx([3 * 450 / 5.08 * (450 / mimics - 1)] * 20)
    assert titles_of(figures["ours_butler_growth"])[0].endswith("there is no coexistence")

    whole = figures["butler_fig4"].axes[0]
    assert (whole.get_xlim(), whole.get_ylim()) == ((300, 600), (2, 8))
    assert "post" not in whole.get_title("left")
    sweep = figures["butler_fig3"].axes[0]
    (stable,) = curves(sweep, "stable")
    y, p = stable.T
    assert r"$\delta$ = 8" in named_points(sweep) and is_in_view(sweep, stable[0])
    K2 = 0.00025 * 8 * y**2 / 0.14
    assert p == pytest.approx(3 * K2 / 8 * (K2 / y - 1))


def test_butler_with_every_value_of_the_legend_changed():
    """All three rest at (100, 150, 200 / 3), where the attack rate is 3."""
    values = {"lambda1": 2, "lambda2": 1, "K1": 200, "c": 0.001, "mu": 0.15, "delta": 7}
    figures, _ = run(1, audit=True, K2=350, **values)
    cull = figures["butler_fig5"]
    assert keys_of(cull) == {"predator is lost", "predator recovers", "starts", "stable", "saddle"}
    ends = [path[-1, 1] for path in curves(cull.axes[1], "predator recovers")]
    assert ends == pytest.approx([200 / 3] * 20)
    assert keys_of(figures["butler_fig4"]) == {"model–mimic", "coexistence", "mimic–predator"}

    # The predator invades at delta = mu / (c (K2 - K1)), which is 1.
    (branch,) = curves(figures["ours_butler_bifurcation"].axes[0], "coexistence, stable")
    assert branch[0] == pytest.approx((1, 200), rel=0.01) and branch[-1, 0] > 7
    close_up = figures["butler_fig4"].axes[1]
    room, rate = named_points(close_up)["predator can just invade"]
    assert rate == pytest.approx(150 / (room - 200)) and is_in_view(close_up, (room, rate))


def test_butler_with_a_predator_that_nearly_ends_the_model_and_then_starves():
    figures, printed = run(1, lambda1=0.7, K1=110, K2=170, mu=5)
    (models,) = curves(figures["ours_butler_path"].axes[0], "model")
    # The lesson's solver counts at least 1e-4 predators, which cost 5.08e-4 / 0.7 models.
    assert models[:, 1].min() < 1e-3 and models[-1, 1] == pytest.approx(110, abs=1e-3)
    assert printed.count("[110. 170.   0.]") == 2  # by hand, and by the library
    assert "starves" in titles_of(figures["butler_fig3"])[0]
    assert keys_of(figures["butler_fig5"]) == {"predator is lost", "starts", "stable"}


def test_butler_exactly_where_the_predator_can_just_invade():
    """It then dwindles too slowly for any rule to name its fate, and the run must still end."""
    figures, _ = run(1, lambda1=4, delta=5.6)
    paths = curves(figures["butler_fig5"].axes[1], "undecided")
    assert len(paths) == 20 and all(path[-1, 1] < 1 for path in paths)


def test_a_meadow_with_more_mimics_than_models():
    values = {"area": 0.1, "cells": 2, "movement": 0.01, "memory": 6, "seed": 2}
    figures, _ = run(2, audit=True, K2=600, delta=0, start_densities=[100, 50, 20], **values)
    for ax in figures["butler_fig2"].axes[1:]:
        assert [curves(ax, name)[0][0, 1] for name in ("model", "mimic", "predator")] == [10, 5, 2]
        times, mimics = curves(ax, "mimic, equations")[0].T
        assert mimics == pytest.approx(60 / (1 + 11 * np.exp(-1.8 * times)))  # logistic growth
        assert all(is_in_view(ax, line.get_xydata()) for line in ax.lines)
    memory = figures["ours_memory_map"]
    assert titles_of(memory)[1] == "(b) Memory $w$ = 6"
    # Frogs invade where 0.00025 delta (K2 - 300) / 7 > 0.14. At delta = 8, that is from K2 = 790.
    assert is_shaded(memory.axes[1], "either of those", (780, 8))
    assert is_shaded(memory.axes[1], "mimic–predator", (800, 8))


def test_yamauchi_in_other_units():
    """Twice the rates and ten times the room leave the usual picture, with other axes."""
    figures, _ = run(3, audit=True, r1=2, r2=2, P=4, alpha=0.6, beta=0.25, K1=3000, K2=1000)
    (ax,) = figures["yamauchi_fig1"].axes
    assert is_shaded(ax, "the model is lost", (145, 500))  # 155.03 models must join 500 mimics
    assert is_shaded(ax, "the model stays", (165, 500))
    share = (4.5 - np.sqrt(4.5**2 - 4 * 4.1)) / (2 * 4.1)
    together = (3000 * (1 - 1.2 * share), 1000 * (1 - 0.5 * share))
    ends = [path[-1] for path in curves(ax, "a history")]
    assert np.allclose(ends, [(0, 500), together, together])
    assert is_in_view(figures["ours_yamauchi_isoclines"].axes[0], np.array(together))


@pytest.mark.parametrize("beta", [1, 1.1], ids=["on the threshold", "past it"])
def test_yamauchi_where_both_species_are_lost(beta):
    figures, _ = run(3, alpha=3, beta=beta)
    (ax,) = figures["yamauchi_fig1"].axes
    assert not keys_of(figures["yamauchi_fig1"]) & {"the model stays", "a history"}
    assert is_shaded(ax, "the model is lost", (300, 10))
    assert "(iv)" not in named_points(ax) and "cannot live alone" in ax.get_title("left")
    assert [path[-1].max() < 1 for path in curves(ax, "a history that fails")] == [True, True]
    assert titles_of(figures["ours_yamauchi_roots"])[0].startswith("No root")


def test_kumazawa_with_each_outcome_reversed():
    """With p1 = p2 = 1, R is 2.5, and a lone species rests where 0.4 N² - 199.6 N + 40 = 0."""
    contests = {"alpha": 1.5, "alpha_fig3b": 0.4, "alpha_fig4b": 4, "alpha_fig5": 0.5, "K2": 160}
    others = {"m0_fig4": 0.5, "p1_fig4": 0.5, "p_fig5": [0, 0]}
    figures, _ = run(4, audit=True, p1=1, p2=1, K=200, **contests, **others)
    K_d = max(np.roots([0.4, -199.6, 40]))
    (rates,) = figures["kumazawa_fig1"].axes
    assert named_points(rates)["$K_d$"] == pytest.approx((K_d, 1 - 0.4 * K_d / 200))
    assert is_in_view(rates, named_points(rates)["$K_d$"])
    by_frequency = figures["kumazawa_fig2"].axes[1]
    assert named_points(by_frequency)["$z_f$"] == pytest.approx((0, 2.5 * 200 / 1.5))
    assert titles_of(figures["kumazawa_fig3"]) == [
        r"(A) $\alpha$ = 1.5: exclusion",
        r"(B) $\alpha$ = 0.4, $K_2$ = 160: coexistence",
    ]

    # In Figure 4, R = 0.75 / 0.5. It cannot make up for a competition of 4.
    gentle, fierce = map(named_points, figures["kumazawa_fig4"].axes)
    assert "S" in gentle and "U" not in gentle and "U" in fierce and "S" not in fierce
    assert fierce["$z_{f1}$"] == pytest.approx((0, 1.5 * 200 / 4))
    assert titles_of(figures["kumazawa_fig5"])[1] == "(B) Density relief, equal"
    assert np.allclose(curves(figures["kumazawa_fig5"].axes[1], "stable"), (160, 80))

    # Both invade below (alpha_12, alpha_21) = R (100 / 150, 150 / 100).
    outcomes = figures["ours_kumazawa_outcomes"].axes[2]
    assert is_shaded(outcomes, "coexistence", (1.6, 3.7))
    assert is_shaded(outcomes, "species 1 wins", (1, 3.8))


def test_kumazawa_with_no_competition_and_no_relief():
    figures, _ = run(4, alpha=0, p1=0, p2=0, K=30, K2=24)
    for ax in figures["kumazawa_fig2"].axes:
        (isocline,) = curves(ax, "with relief")
        assert isocline[:, 0] == pytest.approx(30)
        assert list(named_points(ax).values()) == [pytest.approx((30, 0))]
    apart = figures["kumazawa_fig3"].axes[0]
    assert np.allclose(curves(apart, "stable"), 30) and apart.get_xlim()[1] < 40
    assert "coexistence or exclusion" not in keys_of(figures["ours_kumazawa_outcomes"])
