"""A figure's table is true, or it is left out with a warning. The picture is always kept."""

import csv
import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from mimicry_core.compendium import shade_regions, show_figure

GRID = [[1, 2], [3, 4]]


def rows_of(figure, outbox):
    show_figure(figure, "t", "A trial.")
    return [tuple(row) for row in csv.reader((outbox / "t.csv").read_text().splitlines())]


def test_the_table_holds_what_was_drawn(outbox):
    figure = Figure()
    a, b = figure.subplots(1, 2)
    a.errorbar([1], [2], 0.5, label="dots, big")
    a.axvline(3)
    a.bar([4], [5], label="bar")
    a.scatter([6], [7])
    figure.colorbar(b.pcolormesh([0, 1], [5, 7], [[1, 2], [3, math.nan]], label="mesh"))
    b.imshow([[8], [9]], label="image")
    shade_regions(b, [0, 1], [0, 1], {"all": (np.ones((2, 2)), "red")})
    rows = rows_of(figure, outbox)
    assert rows[:4] == [
        ("panel", "series", "x", "y", "z", "x_error", "y_error"),
        ("a", "dots, big", "1", "2", "", "", "0.5"),
        ("a", "bar", "4", "5", "", "", ""),
        ("a", "points 3", "6", "7", "", "", ""),
    ]
    found = {row[:5] for row in rows}
    assert {("b", "mesh", "1", "5", "2"), ("b", "mesh", "1", "7", "nan")} < found
    assert {("b", "image", "0", "1", "9"), ("b", "all", "1", "1", "0.5")} < found
    assert {row[0] for row in rows[1:]} == {"a", "b"}


# Each mark, and the panel, x, y and z of every point that it must give.
TRUE = {
    "a step histogram": (
        lambda ax: ax.hist([1, 1, 3], [0, 2, 4], histtype="step"),
        {"a 0 0", "a 0 2", "a 2 2", "a 2 1", "a 4 1", "a 4 0"},
    ),
    "stairs": (lambda ax: ax.stairs([5], [1, 2]), {"a 1 0", "a 1 5", "a 2 5", "a 2 0"}),
    "an inset": (lambda ax: ax.inset_axes([0, 0, 0.5, 0.5]).plot([7], [8]), {"b 7 8"}),
    "an inset's inset": (
        lambda ax: ax.inset_axes([0, 0, 0.5, 0.5]).inset_axes([0, 0, 0.5, 0.5]).plot([7], [8]),
        {"c 7 8"},
    ),
    "no bars": (lambda ax: ax.bar([], []), set()),
    "bars with errors": (
        lambda ax: ax.bar([1], [5], yerr=2, capsize=3),
        {"a 1 5", "a 1 3", "a 1 7"},
    ),
    "strokes": (lambda ax: ax.vlines([1], 2, 3), {"a 1 2", "a 1 3"}),
    "coloured points": (lambda ax: ax.scatter([1], [2], c=[3]), {"a 1 2 3"}),
    "a hidden curve": (lambda ax: ax.plot([1], [2], visible=False), set()),
    "guides on axes from 0 to 1": (
        lambda ax: (ax.axhline(0.5), ax.axvspan(0.1, 0.2), ax.set(xlim=(0, 1), ylim=(0, 1))),
        set(),
    ),
    "a band across the panel": (
        lambda ax: ax.fill_between([3, 4], 0, 1, transform=ax.get_xaxis_transform()),
        set(),
    ),
}


@pytest.mark.parametrize("mark", TRUE)
def test_a_mark_gives_its_own_numbers(outbox, mark):
    draw, points = TRUE[mark]
    figure = Figure((2, 2))
    draw(figure.subplots())
    rows = rows_of(figure, outbox)[1:]
    assert {" ".join([row[0], *row[2:5]]).strip() for row in rows} == points


def test_contours_that_extend_downwards_keep_their_levels(outbox):
    figure = Figure((2, 2))
    figure.subplots().contourf([0, 3], [0, 1], [[0, 3], [0, 3]], [1, 2], extend="both")
    corners = {(row[4], row[2]) for row in rows_of(figure, outbox)[1:]}
    assert corners == {("-inf", "0"), ("-inf", "1"), ("1", "1"), ("1", "2"), ("2", "2"), ("2", "3")}


UNREADABLE = {
    "3-D points": lambda ax: ax.scatter([1, 2], [3, 4], [5, 6]),
    "3-D surface": lambda ax: ax.plot_surface(*np.array([GRID, np.transpose(GRID), GRID])),
    "hexagons": lambda ax: ax.hexbin([1, 2, 3], [4, 5, 6], gridsize=3),
    "an RGB image": lambda ax: ax.imshow(np.zeros((2, 2, 3))),
    "an RGB mesh": lambda ax: ax.pcolormesh(np.zeros((2, 2, 3))),
    "pcolor": lambda ax: ax.pcolor(GRID),
    "triangles": lambda ax: ax.tripcolor([0, 1, 0], [0, 0, 1], [1, 2, 3]),
    "a pie": lambda ax: ax.pie([1, 2]),
    "some error bars": lambda ax: ax.errorbar([1, 2, 3], [1, 2, 3], 1, errorevery=2),
    "a turned curve": lambda ax: ax.plot([1, 2], transform=Affine2D().rotate(1) + ax.transData),
}


@pytest.mark.parametrize("mark", UNREADABLE)
def test_any_other_costs_the_table_and_not_the_picture(outbox, mark):
    figure = Figure((2, 2))
    UNREADABLE[mark](figure.add_subplot(projection="3d" if "3-D" in mark else None))
    with pytest.warns(UserWarning, match="table is left out: the numbers behind its"):
        show_figure(figure, "t", "A trial.")
    assert {path.name for path in outbox.iterdir()} == {"t.png", "t.pdf", "gallery.jsonl"}


def test_names_are_kept_and_stay_text_in_a_spreadsheet(outbox):
    figure = Figure()
    ax = figure.subplots()
    for label in ["=1+1", "-2+3", "@home", "_hidden", "-2", None]:
        ax.plot([1], label=label)
    names = [row[1] for row in rows_of(figure, outbox)[1:]]
    assert names == ["'=1+1", "'-2+3", "'@home", "_hidden", "-2", "line 6"]
