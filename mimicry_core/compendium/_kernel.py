"""What the helpers ask of the notebook that is running them."""

import symtable
import sys
from typing import Any


def running_shell() -> Any:
    """IPython, if this is a notebook. A script gets None, and does not wait for it to load."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


def assigned_in(cell: str) -> set[str]:
    """The notebook's names to which a cell's code gives a value."""
    try:
        names = symtable.symtable(running_shell().transform_cell(cell), "cell", "exec")
    except SyntaxError:
        return set()
    return {name.get_name() for name in names.get_symbols() if name.is_local()}


def say(text: str) -> None:
    """Show a note, written in Markdown, under the cell."""
    from IPython.display import display

    display({"text/markdown": text, "text/plain": text}, raw=True)
