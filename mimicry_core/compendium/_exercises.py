"""Feedback on a reader's answer to an exercise."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from numbers import Real
from typing import Any

import numpy as np

from mimicry_core._checks import is_symbolic, number
from mimicry_core.compendium._working import open_exercise

_NEAR = 0.05  # rounding to two figures moves a number by less than this fraction
_EXACT = 1e-9  # the tolerance for an answer that we have rounded ourselves
_ZERO = 1e-12  # how close to zero counts as zero
_PERCENTAGE = "Not yet. That is 100 times too large. If it is a percentage, divide it by 100."


def exercise(
    right: Any,
    *,
    hint: str,
    mistakes: Mapping[str, Any] | None = None,
    tolerance: float = 0.01,
    inputs: Sequence[tuple[Any, ...]] = (),
    adapt: Callable[[Any], Any] = lambda function: function,
) -> "Check":
    """Return a check. `check(answer)` prints a verdict, and `check.is_right(answer)` is quiet.

    `right` is a number, a word, a SymPy formula, or a tuple or array of these. `mistakes` maps a
    more pointed hint to the wrong answer that earns it. The first of these that fits is the reply:

    - "No answer yet.", if the answer is or holds None or `...`.
    - "Right.", within the fraction `tolerance`.
    - "Not yet.", with the hint for one of the mistakes.
    - "Right, to two figures."
    - "Not yet.", with a hint about percentages.
    - "Nearly.", within 5%, or if rounded to one figure.
    - "Not yet.", with `hint`.

    If the reader is to write a function, give functions for `right` and for the mistakes. All are
    then called with each tuple of arguments in `inputs`, and must agree within `tolerance`. Keep
    those trials small, since the reader is shown the first that fails. If an answer comes from a
    simulation, take the tolerance from its spread over many seeds. An error in the reader's
    function gets "Not yet.", with the input and the line.

    `adapt` turns the reader's function into the one that is compared, such as one that gives its
    averages. Or it returns a sentence that says what is wrong.

    Call the check in the next cell. Nothing that is assigned there changes the notebook's values.
    """
    open_exercise()
    if bool(inputs) != _is_function(right):
        raise ValueError("give inputs when right is a function, and only then")
    return Check(right, hint, mistakes or {}, number("tolerance", tolerance, 0, 1), inputs, adapt)


class Check:
    """What `exercise` returns."""

    def __init__(
        self,
        right: Any,
        hint: str,
        mistakes: Mapping[str, Any],
        tolerance: float,
        inputs: Sequence[tuple[Any, ...]],
        adapt: Callable[[Any], Any],
    ) -> None:
        self._hint, self._tolerance, self._inputs, self._adapt = hint, tolerance, inputs, adapt
        self._right = self._results(right)
        if not _same(self._right, self._right, tolerance):
            raise ValueError(
                f"right must be finite numbers, words or formulas, not {self._right!r}"
            )
        self._mistakes = {advice: self._results(wrong) for advice, wrong in mistakes.items()}
        for advice, wrong in self._mistakes.items():
            if _same(wrong, self._right, tolerance):
                raise ValueError(f"the mistake for {advice!r} cannot be told from the right answer")

    def __call__(self, answer: Any) -> None:
        print(self._reply(answer))

    def is_right(self, answer: Any) -> bool:
        """Whether the answer is accepted. Ask this before you run a reader's rule in a solver."""
        return self._reply(answer).startswith("Right")

    def _results(self, answer: Any) -> Any:
        if not self._inputs:
            return answer
        # A reader's function may change its arguments, so it gets copies.
        return [answer(*arguments) for arguments in deepcopy(self._inputs)]

    def _known_answers(self) -> list[tuple[Any, float, str]]:
        """Answers, each with its tolerance and its reply. The book's boxes use these too."""
        right, is_a_value = self._right, not self._inputs
        known = [(right, self._tolerance, "Right.")]
        for advice, wrong in self._mistakes.items():
            known.append((wrong, self._tolerance, f"Not yet. {advice}"))
        if is_a_value:
            known.append((_rounded(right, 2), _EXACT, "Right, to two figures."))
        known.append((_rounded(right, 6, times=100), _NEAR, _PERCENTAGE))
        if is_a_value:
            nearly = f"Nearly. If you rounded, keep more figures. If not: {self._hint}"
            known += [(right, _NEAR, nearly), (_rounded(right, 1), _EXACT, nearly)]
        return known

    def _reply(self, answer: Any) -> str:
        if _is_blank(answer):
            return "No answer yet."
        if self._inputs and not _is_function(answer):
            return "Not yet. Hand over the function itself: its name, with no brackets after it."
        try:
            answer = self._adapt(_explaining_errors(answer) if self._inputs else answer)
            if self._inputs and isinstance(answer, str):
                return f"Not yet. {answer}"
            given = self._results(answer)
        except _ReadersError as error:
            return f"Not yet. {error}\n{self._hint}"
        if self._inputs and all(map(_is_blank, given)):
            return "No answer yet. The function must hand back its result with `return`."
        for value, tolerance, reply in self._known_answers():
            if _same(given, value, tolerance):
                return reply
        return f"Not yet. {self._fault_in(given)}{self._hint}"

    def _fault_in(self, given: Any) -> str:
        """What can be said of a wrong answer that we did not foresee."""
        if self._inputs:
            for arguments, got, due in zip(self._inputs, given, self._right, strict=True):
                if not _same(got, due, self._tolerance):
                    trial = f"Given {_brief(arguments)}, it returned {_brief(got)}"
                    return f"{trial}, and not {_brief(due)}. "
        if _form(self._right) == "a number" and isinstance(given, tuple):
            return "A comma makes two numbers. Write one, with a point, as in 2.8 or 12000. "
        if _form(given) != _form(self._right):
            return f"The answer should be {_form(self._right)}, not {_form(given)}. "
        return ""


class _ReadersError(Exception):
    """The reader's function failed, and this says how."""


def _explaining_errors(function: Callable[..., Any]) -> Callable[..., Any]:
    def tried(*arguments: Any) -> Any:
        try:
            return function(*arguments)
        except Exception as error:
            raise _ReadersError(_explained(error, arguments)) from None

    return tried


def _explained(error: Exception, arguments: tuple[Any, ...]) -> str:
    cause = f"{type(error).__name__}: {error}"
    if "object is not callable" in cause:
        cause += ". To multiply, write *, as in 2 * (x + 1)"
    _our_call, *frames = traceback.extract_tb(error.__traceback__)
    if not frames:  # it never began
        count = "one argument" if len(arguments) == 1 else f"{len(arguments)} arguments"
        return f"Your function is given {count}. Keep its first line as it was.\n{cause}"
    *_, theirs = (frame for frame in frames if frame.filename == frames[0].filename)
    place = f"Given {_brief(arguments)}, your function stopped at line {theirs.lineno} of its cell"
    return f"{place}:\n    {theirs.line}\n{cause}"


def leeway(wanted: float, tolerance: float) -> float:
    """How far from `wanted` an answer may be."""
    return tolerance * abs(wanted) or _ZERO


def _rounded(answer: Any, figures: int, times: float = 1) -> Any:
    """The answer, with each of its numbers multiplied by `times`, and rounded."""
    if _has_parts(answer):
        return [_rounded(part, figures, times) for part in answer]
    times *= 1 + 1e-9  # as on paper, a half rounds up, even if it was computed a little low
    return float(f"{times * float(answer):.{figures}g}") if _form(answer) == "a number" else answer


def _is_function(value: Any) -> bool:
    return callable(value) and not is_symbolic(value)


def _has_parts(value: Any) -> bool:
    return isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _is_blank(answer: Any) -> bool:
    if _has_parts(answer):
        return any(_is_blank(part) for part in answer)
    return answer is None or answer is Ellipsis


def _brief(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_brief, value))})"
    with np.printoptions(precision=4, threshold=8):
        return f"{value:.6g}" if isinstance(value, float) else str(value)


def _form(answer: Any) -> str:
    """What kind of thing an answer is, in a reader's words."""
    if _has_parts(answer):
        return "a list of one value" if len(answer) == 1 else f"{len(answer)} values"
    if isinstance(answer, np.ndarray | np.generic):
        answer = answer.item()
    if isinstance(answer, bool):
        return "True or False"
    if isinstance(answer, str):
        return "text in quotes"
    if is_symbolic(answer):
        return "a number" if getattr(answer, "is_number", False) else "a formula"
    return "a number" if isinstance(answer, Real | complex) else f"a {type(answer).__name__}"


def _same(given: Any, wanted: Any, tolerance: float) -> bool:
    form = _form(wanted)
    if _form(given) != form:
        return False
    if _has_parts(wanted):
        return all(_same(*parts, tolerance) for parts in zip(given, wanted, strict=True))
    if form == "a number":
        try:
            return abs(complex(given) - float(wanted)) <= leeway(float(wanted), tolerance)
        except OverflowError:
            return False
    if form == "a formula":
        import sympy

        return bool(sympy.simplify(sympy.nsimplify(given - wanted, rational=True)) == 0)
    if form == "text in quotes":
        return str(given).strip().casefold() == str(wanted).casefold()
    return form == "True or False" and bool(given == wanted)
