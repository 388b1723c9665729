"""A picture that is out of date is noticed, and one in another font is not."""

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from pictures import description_of, differences, same_table
from support import ROOT

from mimicry_core.compendium import (
    show_animation,
    show_figure,
)

X = np.linspace(1, 2, 30)


CHANGES = {
    "a label": lambda ax: ax.set_xlabel("days"),
    "a number in a label": lambda ax: ax.set_ylabel("n = 1.00001"),
    "the title": lambda ax: ax.set_title("Other", loc="left"),
    "the scale": lambda ax: ax.set_yscale("log"),
    "a limit": lambda ax: ax.set_ylim(0.5, 5.02),
    "the direction of an axis": lambda ax: ax.invert_xaxis(),
    "the ticks": lambda ax: ax.set_xticks([1, 2], ["early", "late"]),
    "the form of the ticks": lambda ax: ax.yaxis.set_major_formatter("{x:.0%}"),
    "a grid": lambda ax: ax.grid(),
    "a spine": lambda ax: ax.spines["left"].set_visible(False),
    "a colour": lambda ax: ax.lines[0].set_color("red"),
    "a dash": lambda ax: ax.lines[0].set_linestyle(":"),
    "the data": lambda ax: ax.lines[0].set_ydata(X[::-1] ** 2),
    "a guide": lambda ax: ax.lines[1].set_xdata([1.4, 1.4]),
    "the legend's words": lambda ax: ax.legend(["cube"], loc="upper left"),
    "the legend's place": lambda ax: ax.legend(loc="lower right"),
    "where a note points": lambda ax: setattr(ax.texts[0], "xy", (1.6, 2)),
    "a drawing": lambda ax: ax.patches[0].set_radius(0.2),
    "an arrow": lambda ax: ax.collections[0].set_UVC([-1], [1]),
    "a colour map": lambda ax: ax.images[0].set_cmap("grey"),
    "one more mark": lambda ax: ax.plot([1], [1], "o"),
    "the size": lambda ax: ax.figure.set_size_inches(5, 3),
}


@pytest.fixture
def kept(outbox):
    """A function that draws and keeps a figure of many kinds of mark, and returns its PNG."""

    def keep(change=lambda ax: None, x=X):
        ax = Figure((4, 3), layout="constrained").subplots()
        ax.plot(x, x**2, label="square")
        ax.axvline(1.5)
        ax.annotate("here", (1.5, 2), (1.2, 4), arrowprops={"arrowstyle": "->"})
        ax.add_patch(Circle((1.8, 1), 0.1))
        ax.quiver([1.1], [3], [1], [1])
        ax.imshow([[0, 1]], extent=(1, 2, 0.5, 1), aspect="auto")
        ax.contour(X, 2 * X, np.add.outer(X**3, X), [5]).clabel(inline=False)
        ax.set(xlabel="time", ylabel="n = 1.00000", xlim=(1, 2), ylim=(0.5, 5))
        ax.legend(loc="upper left")
        change(ax)
        show_figure(ax.figure, "trial", "A trial.")
        return (outbox / "trial.png").read_bytes()

    return keep


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_noticed(kept, change):
    assert differences(description_of(kept()), description_of(kept(CHANGES[change])))


def test_rounding_and_another_font_are_not(kept):
    usual = kept()
    with matplotlib.rc_context({"font.family": "STIXGeneral", "font.size": 17}):
        other = kept(x=X * (1 + 1e-5))
    assert other != usual
    assert differences(description_of(usual), description_of(other)) == []


def test_a_picture_that_says_nothing_is_never_up_to_date():
    assert differences("", "")


def test_a_change_in_the_middle_of_a_film_is_noticed(outbox):
    def film(heights):
        ax = Figure((2, 2)).subplots()
        (dot,) = ax.plot([0], [0], "o")
        show_animation(ax.figure, lambda y: dot.set_ydata([y]), heights, "film", "A film.")
        return description_of((outbox / "film.gif").read_bytes())

    assert not differences(film([1, 2, 3]), film([1, 2, 3]))
    assert differences(film([1, 2, 3]), film([1, 2.1, 3]))


def test_a_stale_number_in_a_table_is_noticed(tmp_path):
    table, stale = ROOT / "figures/kawaguchi_fig2.csv", tmp_path / "stale.csv"
    stale.write_bytes(table.read_bytes().replace(b"0.07476827", b"0.07486827"))
    assert same_table(table, table) and not same_table(table, stale)


def test_outside_the_runner_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    show_figure(Figure(), "empty", "Nothing.")
    assert not list(tmp_path.iterdir())
    with pytest.raises(ValueError, match="name"):
        show_figure(Figure(), "../up", "Nothing.")
