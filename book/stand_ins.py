"""What a lesson calls in place of our helpers, while it is run for the book.

Each stand-in shows a record in place of its usual output. `recording.py` collects them.
"""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from alt_text import describe
from IPython.display import display
from matplotlib.figure import Figure
from slider_pictures import draw_all
from verdicts import table_of_verdicts

from mimicry_core import compendium
from mimicry_core.compendium import exercise as real_exercise
from mimicry_core.compendium import open_exercise as real_open_exercise

RECORD = "application/x-book+json"


def install(folder: str, stops: dict[str, Any]) -> None:
    """Replace the helpers, before a lesson imports them. Pictures go into `folder`."""
    stand_ins = {
        "explore": functools.partial(explore, Path(folder), stops),
        "exercise": exercise,
        "open_exercise": open_exercise,
        "show_figure": show_figure,
        "show_animation": show_animation,
    }
    vars(compendium).update(stand_ins)


def record(kind: str, content: dict[str, Any]) -> None:
    display({RECORD: {"kind": kind, **content}}, raw=True)


def explore(
    folder: Path, stops: dict[str, Any], draw: Callable[..., object], /, **controls: tuple[Any, ...]
) -> None:
    name = getattr(draw, "__name__", "")
    record("slider", draw_all(draw, controls, stops.get(name, {}), folder) | {"name": name})


def exercise(right: Any, **options: Any) -> Callable[[Any], None]:
    check = real_exercise(right, **options)
    record("exercise", {"verdicts": table_of_verdicts(check)})
    return check


def open_exercise() -> None:
    real_open_exercise()
    record("exercise", {"verdicts": None})


def show_figure(figure: Figure, name: str, caption: str) -> None:
    record("figure", {"name": name, "alt": f"{caption} {describe(figure)}".strip()})
    plt.close(figure)


def show_animation(
    figure: Figure, draw: Callable[[Any], object], frames: Any, name: str, caption: str
) -> None:
    for frame in frames:  # later cells may rely on what this does
        draw(frame)
    show_figure(figure, name, f"An animation. {caption}")
