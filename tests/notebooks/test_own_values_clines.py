"""With a reader's own values, the notebooks on clines draw true figures, or name the bad value."""

import contextlib
import csv
import io
import math
import warnings
from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.text import Text
from support import NOTEBOOKS, cells_of, lesson_cells, tags_of

from mimicry_core import compendium
from mimicry_core.compendium._tables import table_of

pytestmark = pytest.mark.slow
LN_7 = math.log(7)


@dataclass
class Drawn:
    """A figure, with the rows of its table."""

    figure: plt.Figure
    rows: list

    def column(self, panel, series, name):
        chosen = [row for row in self.rows if (row["panel"], row["series"]) == (panel, series)]
        assert chosen, f"panel {panel} has no {series!r}"
        return np.array([float(row[name]) for row in chosen])

    def points(self, panel, series):
        return self.column(panel, series, "x"), self.column(panel, series, "y")

    def words(self):
        return "\n".join(text.get_text() for text in self.figure.findobj(Text))

    def assert_in_view(self, panel, series):
        """The series has points, and they all lie within axes that are the right way up."""
        x, y = self.points(panel, series)
        left, right, bottom, top = self.figure.axes["abcd".index(panel)].axis()
        assert left <= x.min() <= x.max() <= right
        assert bottom <= y.min() <= y.max() <= top


def notebook(number):
    return next(path for path in NOTEBOOKS if path.name.startswith(f"{number:02}"))


@pytest.fixture
def run(monkeypatch):
    """Run a notebook with some values. Return its figures, its variables and what it printed."""

    def run(number, *, audit=False, until=None, **values):
        figures, variables, printed = {}, {"__name__": "__main__"}, io.StringIO()

        def keep(figure, name, caption):
            figures[name] = Drawn(figure, list(csv.DictReader(io.StringIO(table_of(figure)))))
            plt.close(figure)

        monkeypatch.setattr(compendium, "show_figure", keep)
        monkeypatch.setattr(compendium, "explore", lambda *draw, **sliders: None)
        cells = cells_of(notebook(number))
        with contextlib.redirect_stdout(printed), warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            for cell in cells if audit else lesson_cells(cells):
                if cell.cell_type == "code":
                    exec(cell.source, variables)
                if "parameters" in tags_of(cell):
                    assert set(values) <= set(variables)
                    variables |= values
                if until in figures:
                    break
        assert {name: variables[name] for name in values} == values
        return figures, variables, printed.getvalue()

    return run


def death(n, alpha, delta=LN_7, u0=0, u1=1):
    return u0 + u1 / (1 + np.exp(delta * (n - alpha)))


def eq_9(sigma, alpha_A, alpha_B, **mortality):
    """The paper's joint speed, for sigma above 0."""
    n = 2 + sigma * np.arange(4)
    A, B = death(n, alpha_A, **mortality), death(n, alpha_B, **mortality)
    theta1, theta2 = (A + B)[2] / (A + B)[1], (A + B)[3] / (A + B)[0]
    weights = np.array([theta1 * theta2 / (1 - theta2), theta1, 1, theta1 / (1 - theta2)])
    return weights @ (B - A) / weights.sum() / 2


def exit_time(m, end, d_A, d_B):
    """The mean time from 0 to -end or +end, from the equations of the first step."""
    x = np.arange(1 - end, end)
    right = d_B * m(x) / (m(x) + m(x + 2))
    left = d_A * m(x + 1) / (m(x - 1) + m(x + 1))
    matrix = np.diag(right + left) - np.diag(right[:-1], 1) - np.diag(left[1:], -1)
    return np.linalg.solve(matrix, np.ones(len(x)))[end - 1]


@pytest.mark.parametrize(
    ("number", "name", "value"),
    [
        (5, "duration", 0),
        (5, "seed", -1),
        (5, "fig3_alpha_B", "(2, 3)"),
        (5, "fig3_beta", 2.5),
        (5, "fig3_u1", 0),
        (6, "half_width", 7.5),
        (6, "a", -0.05),
        (6, "replicates", 1),
        (7, "sigma_2", 1.5),
        (7, "k_parted", 0),
        (10, "selection", 0),
        (10, "migration", 1.5),
    ],
)
def test_a_value_that_makes_no_sense_is_refused_by_name(run, number, name, value):
    with pytest.raises(ValueError, match=rf"\b{name}\b"):
        run(number, **{name: value})


def test_05_with_every_legend_changed_and_b_the_better_morph(run):
    figure_2 = {"delta": 3, "alpha_A": 3, "fig2_u0": 0.2, "fig2_u1": 2, "replicates": 4, "seed": 2}
    figure_3 = {"fig3_alpha_B": [2.5, 4], "fig3_beta": -0.3, "fig3_u0": 1, "fig3_u1": 0.5}
    figure_4 = {"fig4_alpha_B": 4, "fig4_beta": 1, "fig4_u0": 0.5}
    figures, variables, printed = run(5, audit=True, **figure_2, **figure_3, **figure_4)

    speed = figures["kawaguchi_fig2"]
    speed.assert_in_view("a", "Eq. 9")
    sigmas, drawn = speed.points("a", "Eq. 9")
    expected = [eq_9(sigma, 3, 2.5, delta=3, u0=0.2, u1=2) for sigma in sigmas[1:]]
    assert drawn[1:] == pytest.approx(expected, rel=1e-5)
    simulated = "simulation, ± 2 standard errors"
    speed.assert_in_view("a", simulated)
    misses = speed.column("a", simulated, "y") - drawn[::10]
    assert np.all(abs(misses) < 2 * speed.column("a", simulated, "y_error"))
    figures["ours_predation_curve"].assert_in_view("a", r"their difference, $\Delta$")

    curves = figures["kawaguchi_fig3"]
    for alpha in (2.5, 4):
        name = rf"$\alpha_B = {alpha}$"
        curves.assert_in_view("b", name)
        expected = [eq_9(sigma, alpha + 0.3, alpha, delta=3, u0=1, u1=0.5) for sigma in sigmas[1:]]
        assert curves.column("b", name, "y")[1:] == pytest.approx(expected, rel=1e-5)
    curves.assert_in_view("a", "linear\nmortality")
    assert curves.column("a", "linear\nmortality", "y") == pytest.approx(0.5 * 3 * -0.3 / 2)

    def tail_ratio(sigma, delta):
        helped = sum(death(2 + 3 * sigma, alpha, delta, u0=1, u1=2) for alpha in (3, 4))
        return helped / sum(death(2, alpha, delta, u0=1, u1=2) for alpha in (3, 4))

    lock = figures["kawaguchi_fig4"]
    contours = [row for row in lock.rows if row["panel"] == "b"]
    x, y, levels = (np.array([float(row[name]) for row in contours]) for name in "xyz")
    assert len(set(levels)) >= 4
    assert tail_ratio(x, y) == pytest.approx(levels, abs=0.005)
    # The dashed line marks the steepest fall as far as it goes, and would not further up.
    (dashed,) = lock.figure.axes[1].lines
    place, top = dashed.get_xdata()[0], 10 * dashed.get_ydata()[1]
    fine = np.linspace(0, 1, 1001)
    below, above = (fine[np.gradient(tail_ratio(fine, k * top)).argmin()] for k in (0.95, 1.05))
    assert below == pytest.approx(place, abs=0.001) and abs(above - place) > 0.02

    assert "speed 0.0217" in printed and "speed 0.0442" in printed  # "The speed doubles."
    assert variables["check_2"].is_right(0.7) and variables["check_3"].is_right(0.87)


def test_05_with_no_selection_says_that_the_gap_has_no_law(run):
    figures, _, _ = run(5, delta=0, duration=100, fig3_alpha_B=4, fig4_alpha_B=9)
    assert figures["ours_gap_law"].words().count("not locked") == 3
    assert not figures["kawaguchi_fig2"].column("a", "Eq. 9", "y").any()
    figures["kawaguchi_fig3"].assert_in_view("a", "linear\nmortality")
    assert "off this panel" in figures["kawaguchi_fig4"].words()
    assert figures["kawaguchi_fig4"].figure.axes[1].get_xlim() == (0, 1)


def test_05_shows_nearly_all_of_a_wide_law(run):
    figures, _, _ = run(5, until="ours_gap_law", alpha_A=4, alpha_B=4.5)
    for panel in "abc":
        gaps, chances = figures["ours_gap_law"].points(panel, "bars 1")
        assert chances.sum() * (gaps[1] - gaps[0]) == pytest.approx(1, abs=0.05)


def test_06_when_runs_escape_to_the_left(run):
    figures, variables, _ = run(6, audit=True, a=0.01, alpha_A=1.5, replicates=8, seed=2)
    histogram = figures["kawaguchi_fig5"]
    assert "8 of 8 runs escaped" in histogram.words()
    assert not any(row["series"] == "Eq. 18" for row in histogram.rows)
    (bars,) = histogram.figure.axes[1].containers
    assert sum(bar.get_width() * bar.get_height() for bar in bars) == pytest.approx(1)
    assert bars[0].get_x() < variables["positions"].min() < -1000
    assert "no hollow" in figures["ours_trough_landscape"].words()

    widths, depths = figures["ours_trough_depth"].points("a", "$10^{6}$, box")
    width, depth, deaths = int(widths[-1]), depths[-1], (death(2, 1.5), death(2, 0.5))
    held_for = exit_time(lambda x: np.where(abs(x) < width, 1, depth), width + 2, *deaths)
    assert held_for == pytest.approx(1e6, rel=1e-4)

    def road(x, width):
        return 0.01 if 0 <= x < width else 1

    one, two = (variables["time_on_road"](road, width) for width in (1, 2))
    assert round(two / one) == 43  # as Exercise 4's solution says


def test_06_follows_eq_18_far_up_the_slope_when_deaths_are_rare(run):
    mortality = {"delta": 4, "u0": 1e-4, "u1": 0.5}
    figures, _, _ = run(6, until="kawaguchi_fig5", a=0.02, half_width=30, alpha_B=0.65, **mortality)
    tilt = math.log(death(2, 0.65, **mortality) / death(2, 0.4, **mortality))
    centre = (tilt - 2 * 0.02) / (4 * 0.02)
    histogram, simulated = figures["kawaguchi_fig5"], "simulation,\n± 2 s.e."
    x, drawn = histogram.points("b", "Eq. 18")
    bell = np.exp(-2 * 0.02 * (x - centre) ** 2) * math.sqrt(2 * 0.02 / math.pi)
    assert centre > 10 and bell.sum() > 0.999 and drawn == pytest.approx(bell, rel=1e-5)
    misses = abs(histogram.column("b", simulated, "y") - bell)
    errors = histogram.column("b", simulated, "y_error") / 2
    assert np.all((misses < 4 * errors)[bell > 0.01])
    (ball,), _ = figures["ours_trough_landscape"].points("b", "the boundary")
    assert ball == round(centre)


def test_07_when_only_species_2_can_escape(run):
    values = {"sigma_1": 0.3, "sigma_2": 0.02, "k_locked": 4, "seed": 2}
    figures, _, printed = run(7, audit=True, **values)
    assert "species 1 never escapes" in printed and "threshold k*" not in printed

    paths = figures["ours_space_time"]
    assert "= 4: parted" in paths.words() and "= 0.2: locked" in paths.words()
    paths.assert_in_view("a", "species 2")

    behind_1 = (death(2, 2.5) - death(2 + 3 * 0.3, 2)) / 2
    ahead_2 = (death(2 + 3 * 0.02, 2.5) - death(2, 2)) / 2
    speeds = figures["ours_unequal_speeds"]
    assert "threshold" not in speeds.words()
    (guide,) = [line for line in speeds.figure.axes[0].lines if "escapes" in line.get_label()]
    assert guide.get_xdata()[0] == pytest.approx(behind_1 / ahead_2)

    phases = figures["ours_phase_diagram"]
    phases.assert_in_view("a", "our two examples, $k$ = 0.2 and 4")
    region = plt.Polygon(np.transpose(phases.points("a", "species 2 escapes"))).get_path()
    assert region.contains_point((0.3, 1.02 * behind_1 / ahead_2))
    assert not region.contains_point((0.3, 0.98 * behind_1 / ahead_2))


def test_08_leaves_a_speed_of_zero_off_its_logarithmic_axis(run):
    figures, _, _ = run(8, until="ours_plane_speed", width=4, replicates=2, seed=0)
    speeds = figures["ours_plane_speed"]
    names = ["cross, raw counts", "block, raw counts"]
    drawn = np.concatenate([speeds.column("b", name, "y") for name in names])
    gains = np.concatenate([speeds.column("d", name, "y") for name in names])
    assert np.any(gains <= 0) and np.array_equal(np.isnan(drawn), gains <= 0)
    assert "speeds of zero are left out" in speeds.words()
    assert 1 < np.nanmin(drawn) / speeds.figure.axes[1].get_ylim()[0] < 101


def test_10_gives_a_wide_cline_the_time_and_the_room_that_it_needs(run):
    values = {"selection": 0.01, "migration": 0.8, "replicates": 32, "seed": 2}
    figures, _, _ = run(10, until="ours_drift", **values)
    width = 4 * math.sqrt(0.8 / 0.01)
    figures["ours_push"].assert_in_view("b", "the demes")
    places, shifts = figures["ours_push"].points("b", "the demes")
    p = 1 / (1 + np.exp(4 * (places + 0.5) / width))
    assert shifts == pytest.approx(6 * p * (1 - p), abs=0.03) and shifts[-1] < 0.1

    assert "After 7,500 generations" in figures["ours_dominance"].words()
    x, dominant = figures["ours_dominance"].points("b", "line 2")
    centre = np.interp(-0.5, -dominant, x)
    assert centre == pytest.approx(0.112 * math.sqrt(0.8 * 0.01) * 7500, abs=width / 4)
    assert centre + width < figures["ours_dominance"].figure.axes[1].get_xlim()[1]


def test_10_sets_no_theory_against_a_cline_that_is_stuck(run):
    values = {"selection": 0.3, "migration": 0.05, "replicates": 2}
    figures, _, _ = run(10, audit=True, **values)
    push, drift = figures["ours_push"], figures["ours_drift"]
    assert abs(push.column("b", "the demes", "y")).max() < 0.05
    assert "slides" not in push.words() and "6pq" not in push.words()
    assert {row["series"] for row in drift.rows} == {"$N$ = 100", "$N$ = 400", "$N$ = 1600"}
    assert "too narrow for theory" in push.words() and "too narrow for theory" in drift.words()
