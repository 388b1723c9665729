"""Doing less in a browser, which has no compiler, and saying so."""

from typing import TypeVar

from mimicry_core._cores import is_browser
from mimicry_core.compendium._kernel import say

Size = TypeVar("Size")


def lighter(usual: Size, in_browser: Size, what: str) -> Size:
    """Return `usual`, or in a browser `in_browser`, with a note that says so.

    `what` names the quantity, as in `lighter(400, 10, "the number of runs")`. Use this for a
    lesson's figures and tables, and never to make a check easier.
    """
    if not is_browser():
        return usual
    say(
        f"*Lighter in the browser:* {what} is {in_browser} in place of {usual}, "
        "so the results differ from the text."
    )
    return in_browser


def checked_here(name: str) -> bool:
    """Whether to run a heavy check. A browser does not, and shows `name` as not checked."""
    if is_browser():
        say(f"> **{name}: not checked here.** That takes too long in a browser. See the book.")
    return not is_browser()
