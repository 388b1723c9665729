"""Keeping a student's working out of the lesson.

An exercise's cell runs on copies of the lesson's values, and afterwards the lesson gets its own
back. Names that are new stay, so that the student can go on using them.
"""

import builtins
import re
from copy import deepcopy
from typing import Any

from mimicry_core.compendium._kernel import assigned_in, running_shell, say

_TAGS = {"exercise", "open-exercise"}
_CALLS_A_CHECK = re.compile(r"^check_\d+\(", re.MULTILINE)
_NOT_STYLE = ("backend", "interactive")  # Matplotlib sets these itself, at the first figure


class _Working:
    """Told by IPython before and after each cell."""

    def __init__(self) -> None:
        self.comes_next = False
        self.students_names: set[str] = set()
        self.taken_by_lesson: set[str] = set()  # the names that the running cell makes its own
        # These three are filled only while an exercise runs.
        self.lessons_values: dict[str, Any] = {}
        self.copies: dict[str, Any] = {}
        self.style: dict[Any, Any] = {}

    def before(self, cell: Any) -> None:
        sent = running_shell().kernel.get_parent().get("metadata", {})
        is_exercise = _TAGS & set(sent.get("tags", [])) or _CALLS_A_CHECK.search(cell.raw_cell)
        # JupyterLab sends a cell's id and tags. Papermill does not, but it runs cells in order.
        may_be_exercise = self.comes_next and "cellId" not in sent
        if is_exercise or may_be_exercise:
            self._set_aside(running_shell().user_ns)
        self.taken_by_lesson = set() if is_exercise else assigned_in(cell.raw_cell)
        self.comes_next = False

    def after(self, _result: Any) -> None:
        if self.lessons_values:
            self._put_back(running_shell().user_ns)
        self.students_names -= self.taken_by_lesson

    def _set_aside(self, names: dict[str, Any]) -> None:
        from matplotlib import rcParams

        self.style = {key: rcParams[key] for key in rcParams if key not in _NOT_STYLE}
        self.lessons_values = {name: names[name] for name in _public(names) - self.students_names}
        self.copies = {name: _copy_of(value) for name, value in self.lessons_values.items()}
        names.update(self.copies)

    def _put_back(self, names: dict[str, Any]) -> None:
        from matplotlib import rcParams

        rcParams.update(self.style)
        changed = {name for name, copy in self.copies.items() if names.get(name) is not copy}
        names.update(self.lessons_values)
        self.students_names = _public(names) - self.lessons_values.keys()
        for name in self.students_names & vars(builtins).keys():  # as after `sum = 0`
            del names[name]
            changed.add(name)
        self.lessons_values, self.copies = {}, {}
        if changed:
            listed = ", ".join(f"`{name}`" for name in sorted(changed))
            say(f"*You changed {listed} for this cell only. The lesson keeps its own.*")


def _public(names: dict[str, Any]) -> set[str]:
    """The names that are not IPython's own."""
    return {name for name in names if name[0] != "_"} - running_shell().user_ns_hidden.keys()


def _copy_of(value: Any) -> Any:
    """With a copy, even `start[0] = 7` or a random draw leaves the lesson as it was."""
    from matplotlib.artist import Artist

    if isinstance(value, Artist):  # it has been shown already, and is slow to copy
        return value
    try:
        return deepcopy(value)
    except Exception:  # a module, for one, has no copy
        return value


_working = _Working()


def watch_exercises() -> None:
    """In a notebook, keep each exercise's working to itself from now on."""
    shell = running_shell()
    if hasattr(shell, "kernel"):
        shell.events.register("pre_run_cell", _working.before)
        shell.events.register("post_run_cell", _working.after)


def open_exercise() -> None:
    """Say that the next cell is an exercise, whose working must not change the lesson.

    Call this above an exercise that has no check. `exercise` calls it for those that have one.
    """
    _working.comes_next = True
