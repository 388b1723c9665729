"""What the book records of a lesson, and when it does so again."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import recording
import sympy as sp
from alt_text import describe
from slider_pictures import stops_of
from support import write_notebook
from verdicts import table_of_verdicts

from mimicry_core.compendium import exercise

LESSON = """
from mimicry_core.compendium import explore
def draw(ax, slope, sign):
    ax.set_title(f"{sign}{slope}")
explore(draw, slope=("slope", 0, 9, 4), sign=("sign", ["+", "-"]))
"""


@pytest.fixture
def stops(tmp_path, monkeypatch):
    """An empty store of recordings, and a file of stops to write in."""
    monkeypatch.setattr(recording, "KEPT", tmp_path / "build/book")
    monkeypatch.setattr(recording, "STOPS", tmp_path / "stops.toml")
    recording.STOPS.write_text("[50_mine.draw]\nslope = [0, 9]")
    return recording.STOPS


@pytest.mark.slow
def test_a_lesson_is_drawn_again_only_if_its_code_or_stops_change(tmp_path, stops, capsys):
    path = write_notebook(tmp_path / "50_mine.ipynb", LESSON)
    (first,) = recording.recorded([path])
    (slider,) = first.records("slider")
    assert slider["alts"] == ["+0.", "-0.", "+4.", "-4.", "+9.", "-9."]

    capsys.readouterr()
    write_notebook(path, LESSON)  # the same code, under a new id
    assert recording.recorded([path]) == [first] and capsys.readouterr().out == ""

    write_notebook(path, LESSON.replace("{slope}", "{2 * slope}"))
    assert recording.recorded([path])[0].records("slider")[0]["alts"][-1] == "-18."
    stops.write_text("[50_mine.draw]\nslope = [0, 5]")
    assert recording.recorded([path])[0].records("slider")[0]["alts"][-1] == "-10."
    assert len(list(recording.KEPT.iterdir())) == 1


@pytest.mark.slow
def test_two_builds_may_draw_the_same_lesson(tmp_path, stops):
    (lesson,) = recording.recorded([write_notebook(tmp_path / "50_mine.ipynb", LESSON)])
    (tmp_path / "slower").mkdir()
    recording.record([lesson], recording.read_stops(), tmp_path / "slower")
    assert len(lesson.records("slider")) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("listed", "words"),
    [
        ("[50_mine.draw]\nslop = [1]", r"50_mine, cell 1 .* lists \['slop'\]"),
        ("[50_mine.draw]\nslope = [10]", "a stop for slope outside 0 to 9"),
        ("[50_mine.draw]\nslope = 1, 2", "stops.toml must be TOML.*line 2"),
        ("[50_mine.paint]\nslope = [1]", "50_mine has no sliders drawn by paint"),
    ],
)
def test_a_wrong_stop_is_named_and_nothing_is_kept(tmp_path, stops, listed, words):
    stops.write_text(listed)
    with pytest.raises(SystemExit, match=words):
        recording.recorded([write_notebook(tmp_path / "50_mine.ipynb", LESSON)])
    assert list(recording.KEPT.glob("*")) == []


def test_a_recording_depends_on_the_models_that_its_lesson_names_and_on_no_others():
    files = recording.library_used_by("from mimicry_core import CoupledClines")
    folders = {file.parent.name for file in files}
    assert folders == {"mimicry_core", "compendium", "clines"}


def test_an_unlisted_control_gets_even_stops_and_its_start():
    assert stops_of("a", ("a", 0.0, 1.0, 0.1), None, 4) == [0, 0.1, 0.333, 0.667, 1]
    assert stops_of("n", ("n", 1, 3, 2), None, 12) == [1, 2, 3]


@pytest.mark.parametrize("right", [sp.Symbol("x") + 1, True, np.eye(2)])
def test_only_numbers_and_words_get_a_box(right):
    assert table_of_verdicts(exercise(right, hint="Look.")) is None


def test_a_table_of_verdicts():
    right, slip = (sp.Rational(1, 2), "up"), (2, "up")
    mistakes = {"Inverted.": slip, "Two parts.": 1}
    table = table_of_verdicts(exercise(right, hint="Look.", mistakes=mistakes))
    rows = {row["reply"]: row["parts"] for row in table["rows"]}
    assert rows["Right."] == [{"number": 0.5, "leeway": 0.005}, {"word": "up"}]
    assert rows["Not yet. Inverted."] == [{"number": 2, "leeway": 0.02}, {"word": "up"}]
    assert "Not yet. Two parts." not in rows
    assert (table["otherwise"], table["blank"]) == ("Not yet. Look.", "No answer yet.")


def test_alt_text_says_what_is_plotted_without_tex():
    figure, axes = plt.subplots(1, 2)
    for ax, title in zip(axes, [r"(a) $\lambda_1 = 2$", "(b) Two\nlines"], strict=True):
        ax.plot([0, 1], label=r"$\Delta$")
        ax.set(title=title, xlabel="time $t$", ylabel=r"$\bar{x}$")
    ax.legend()
    plt.close(figure)
    assert describe(figure) == (
        "(a) λ1 = 2. Vertical axis: x. Horizontal axis: time t. (b) Two lines. Key: Δ."
    )
