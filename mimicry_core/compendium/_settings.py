"""What a notebook's parameters ask of us: a notice of changes, and a folder for the figures."""

from pathlib import Path
from typing import Any

import numpy as np

from mimicry_core.compendium._kernel import assigned_in, running_shell, say

_usual: dict[str, Any] = {}


def usual_values(**values: Any) -> None:
    """Give the values of the parameters that the notebook's text describes.

    Call this above the cell of parameters. If a reader changes one, a notice names it there, under
    each figure and in the gallery.
    """
    if (shell := running_shell()) and not _usual:
        shell.events.register("post_run_cell", _announce_changes)
    _usual.clear()  # another notebook may have used this kernel
    _usual.update(values)


def changes() -> str:
    """The parameters that differ from their usual values, in words. It is empty if none does."""
    names = _names()
    return ", ".join(
        f"{name} = {_written(names[name])} (usually {_written(usual)})"
        for name, usual in _usual.items()
        if name in names and not np.array_equal(names[name], usual)
    )


def figure_folder() -> Path | None:
    """The folder that the notebook's variable `figure_folder` names, made if need be."""
    if not (name := _names().get("figure_folder")):
        return None
    folder = Path(str(name)).expanduser()
    if (folder / "gallery.json").exists():
        raise ValueError(f"figure_folder: `mimicry reproduce` keeps {folder}. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _names() -> dict[str, Any]:
    shell = running_shell()
    return shell.user_ns if shell else {}


def _announce_changes(result: Any) -> None:
    if result and assigned_in(result.info.raw_cell) & _usual.keys() and changes():
        say(
            f"**This run has {changes()}.** Whatever uses the parameters follows them, but some "
            "examples have values of their own. The text describes the usual values, and may be "
            "false for yours."
        )


def _written(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_written, value))})"
    return f"{value:g}" if isinstance(value, float) else str(value)
