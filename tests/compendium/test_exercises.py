"""The feedback on an answer."""

import math

import numpy as np
import pytest
import sympy

from mimicry_core.compendium import exercise

x = sympy.Symbol("x", positive=True)


@pytest.fixture
def said(capsys):
    def say(check, answer):
        assert check(answer) is None  # or a notebook would show a second output
        return capsys.readouterr().out.strip()

    return say


@pytest.mark.parametrize(
    ("right", "answer"),
    [
        (2.8, 2.81),
        (0, 1e-15),
        (0.5, sympy.Rational(1, 2)),
        (2, np.array(2.0)),
        (1e-20, 1.001e-20),
        ((1, 2), np.array([1.0, 2.0])),
        (np.eye(2), [[1, 0], [0, 1]]),
        ("saddle", " Saddle"),
        ("cycle", np.array("cycle")),
        (True, np.True_),
        ((x + 1) ** 2 / 2, 0.5 * x**2 + x + 0.5),
    ],
)
def test_a_right_answer_in_any_fair_form(said, right, answer):
    assert said(exercise(right, hint="Think."), answer) == "Right."


@pytest.mark.parametrize(
    ("right", "answer"),
    [
        (2.8, 3.1),
        (2.8, math.nan),
        (2.8, math.inf),
        (2.8, 10**400),
        (1e-20, 2e-20),
        ((1, 2), (2, 1)),
        ("saddle", "stable"),
        (False, True),
        (x**2, x**3),
    ],
)
def test_a_wrong_answer_gets_the_hint(said, right, answer):
    assert said(exercise(right, hint="Think."), answer) == "Not yet. Think."


@pytest.mark.parametrize(
    ("right", "answer", "advice"),
    [
        (2.8, "2.8", "a number, not text in quotes"),
        (2.8, (2, 8), "A comma makes two numbers"),
        ((1, 1), 1, "2 values, not a number"),
        (1, True, "a number, not True or False"),
        (2.8, x, "a number, not a formula"),
        (2.8, {}, "a number, not a dict"),
    ],
)
def test_the_wrong_kind_of_answer_is_named(said, right, answer, advice):
    assert advice in said(exercise(right, hint="Think."), answer)


@pytest.mark.parametrize("blank", [None, ..., (None, None), (1, None)])
def test_a_blank_is_no_answer_yet(said, blank):
    assert said(exercise((1, 2), hint="Think."), blank) == "No answer yet."


@pytest.mark.parametrize(
    ("right", "answer"),
    [
        (2.75, 2.8),
        (2.75 - 1e-12, 2.8),
        (153.2, 150),
        (-0.1049, -0.1),
        ((2880, 11520), (2900, 12000)),
    ],
)
def test_two_right_figures_are_right(said, right, answer):
    assert said(exercise(right, hint="Think."), answer) == "Right, to two figures."


@pytest.mark.parametrize(
    ("right", "answer"), [(2.75, 2.7), (2.75, 3), (1 / 3, 0.3), ((2880, 11520), (2880, 12000))]
)
def test_a_near_miss_is_not_called_wrong(said, right, answer):
    reply = said(exercise(right, hint="Think."), answer)
    assert reply == "Nearly. If you rounded, keep more figures. If not: Think."


def test_no_rounding_of_the_right_answer_is_called_wrong(said):
    for right in 10 ** np.random.default_rng(1).uniform(-6, 6, 200):
        check = exercise(right, hint="Think.")
        for figures in range(1, 6):
            assert said(check, float(f"{right:.{figures}g}")).startswith(("Right", "Nearly"))


def test_a_known_mistake_keeps_its_hint_however_near(said):
    check = exercise(100, hint="Think.", mistakes={"Count it once.": 103})
    assert said(check, 103) == "Not yet. Count it once."


@pytest.mark.parametrize(("right", "answer"), [(0.8, 80), (1 / 3, 33), ((0.2, 0.5), (20, 50))])
def test_a_percentage_for_a_share_is_named(said, right, answer):
    assert "a percentage" in said(exercise(right, hint="Think."), answer)


def test_a_function_that_only_prints_is_told_of_return(said):
    check = exercise(lambda n: n * n, inputs=[(2,)], hint="Think.")
    assert said(check, lambda n: print(n * n)).endswith("its result with `return`.")


def test_a_function_is_tried_on_every_input(said):
    mistakes = {"That doubles.": lambda n: 2 * n}
    check = exercise(lambda n: n * n, inputs=[(2,), (3,)], hint="Think.", mistakes=mistakes)
    assert said(check, lambda n: n**2) == "Right."
    assert said(check, lambda n: n + n) == "Not yet. That doubles."
    assert said(check, lambda n: 4) == "Not yet. Given (3), it returned 4, and not 9. Think."
    assert said(check, lambda n: 1.02 * n * n).startswith("Not yet. Given (2), it returned 4.08,")
    assert "Given (3), it returned None" in said(check, lambda n: 4 if n == 2 else None)
    assert said(check, None) == "No answer yet."
    assert "function itself" in said(check, 4)


def test_an_answer_that_changes_its_input_spoils_no_later_try(said):
    def doubled_in_place(state):
        state *= 2
        return state

    check = exercise(lambda state: 2 * state, inputs=[(np.ones(2),)], hint="Think.")
    assert said(check, doubled_in_place) == said(check, doubled_in_place) == "Right."


@pytest.mark.parametrize(
    ("right", "options", "cause"),
    [
        (1, {"mistakes": {"Oops.": 1.001}}, "cannot be told"),
        (None, {}, "right must be"),
        (math.nan, {}, "right must be"),
        (abs, {}, "inputs"),
        (1, {"tolerance": -1}, "tolerance"),
    ],
)
def test_an_exercise_that_cannot_work_is_refused(right, options, cause):
    with pytest.raises(ValueError, match=cause):
        exercise(right, hint="Think.", **options)


def test_is_right_gives_the_verdict_and_prints_nothing(capsys):
    check = exercise(104, hint="Think.", mistakes={"You doubled it.": 208})
    answers = [104, 100, 107, 208, 3, None]
    assert [check.is_right(answer) for answer in answers] == [True, True] + [False] * 4
    rule = exercise(lambda n: 2 * n, hint="Think.", inputs=[(1,), (2,)])
    assert rule.is_right(lambda n: n + n) and not rule.is_right(lambda n: n + 1)
    assert not rule.is_right(lambda n: None)
    assert capsys.readouterr().out == ""


def test_a_readers_function_may_be_adapted_before_it_is_compared(said):
    def doubled(function):
        return "Return a number." if function(1) == "one" else lambda n: 2 * function(n)

    check = exercise(lambda n: 2 * n, hint="Think.", inputs=[(3,)], adapt=doubled)
    assert said(check, lambda n: n) == "Right."
    assert said(check, lambda n: "one") == "Not yet. Return a number."


def test_a_listed_mistake_is_not_right_to_two_figures(said):
    check = exercise(104, hint="Think.", mistakes={"You left out the 4.": 100})
    assert said(check, 100) == "Not yet. You left out the 4."


def test_an_error_in_a_function_is_explained_with_its_input_and_its_line(said):
    def share(x):
        odds = 1 / x
        return 1 / (1 + odds)

    check = exercise(lambda x: x / (1 + x), hint="Think.", inputs=[(1,), (0,)])
    line = share.__code__.co_firstlineno + 1
    assert said(check, share).splitlines() == [
        f"Not yet. Given (0), your function stopped at line {line} of its cell:",
        "    odds = 1 / x",
        "ZeroDivisionError: division by zero",
        "Think.",
    ]
    assert not check.is_right(share)
    assert "is given one argument" in said(check, lambda x, y: x / y)
    assert "To multiply, write *" in said(check, lambda x: x(1 - x))
    assert "np.linspace(0, 1, -x)" in said(check, lambda x: np.linspace(0, 1, -x))  # not NumPy's

    adapted = exercise(abs, hint="Think.", inputs=[(1,)], adapt=lambda function: function(0))
    assert said(adapted, share).startswith("Not yet. Given (0), your function stopped")
