"""`-p NAME VALUE`: which notebooks take each value, and the cell that sets it."""

import ast
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from mimicry_core._names import nearest
from mimicry_core.commands._notebooks import INJECTED, is_injected, tags

_WORDS: dict[str, Any] = {"true": True, "false": False, "none": None}
_WORDS |= {word: float(word) for word in ("inf", "-inf", "nan")}


def _defaults(notebook: NotebookNode) -> dict[str, Any]:
    """The names that the `parameters` cell assigns, with their values where these are literal."""
    found: dict[str, Any] = {}
    for cell in notebook.cells:
        if "parameters" in tags(cell):
            code = re.sub(r"(?m)^[%!].*", "", cell.source)  # IPython's magics are not Python
            for statement in ast.parse(code).body:
                match statement:
                    case (
                        ast.Assign(targets=[ast.Name(id=name)], value=value)
                        | ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as value)
                    ):
                        found[name] = _literal(value, None)
    return found


def with_values(
    notebooks: dict[str, NotebookNode], given: Sequence[Sequence[str]], *, keep_all: bool
) -> dict[str, NotebookNode]:
    """The notebooks, each with those of the given (name, text) pairs that it takes.

    Without `keep_all`, one that takes none is left out: it would only repeat its usual results.
    """
    if not given:
        return notebooks
    known = {}
    for name, notebook in notebooks.items():
        try:
            known[name] = _defaults(notebook)
        except SyntaxError as error:
            raise ValueError(f"the parameters cell of {name} is not Python: {error.msg}") from None
    everything = sorted({key for names in known.values() for key in names})
    for key, _ in given:
        if key not in everything:
            hint = f"Did you mean {nearest(key, everything)}?" if everything else "They take none."
            raise ValueError(f"no chosen notebook has a parameter {key!r}. {hint}")
    kept = {}
    for name, own in known.items():
        values = {key: _value(key, text, own[key]) for key, text in given if key in own}
        if values:
            _inject(notebooks[name], values)
        if values or keep_all:
            kept[name] = notebooks[name]
    return kept


def _inject(notebook: NotebookNode, values: dict[str, Any]) -> None:
    """Add a cell that sets the values. Papermill's own would turn a tuple into a list."""
    lines = [f"{name} = {_as_python(value)}\n" for name, value in values.items()]
    cell = nbformat.v4.new_code_cell("# Parameters\n" + "".join(lines), id=INJECTED)
    cell.metadata["tags"] = [INJECTED]
    if notebook.nbformat_minor < 5:  # cells had no ids yet
        del cell["id"]
    notebook.cells = [other for other in notebook.cells if not is_injected(other)]
    first = next(i for i, other in enumerate(notebook.cells) if "parameters" in tags(other))
    notebook.cells.insert(first + 1, cell)


def _as_python(value: Any) -> str:
    has_no_literal = isinstance(value, float) and not math.isfinite(value)
    return f'float("{value}")' if has_no_literal else repr(value)


def _literal(source: str | ast.expr, otherwise: Any) -> Any:
    try:
        return ast.literal_eval(source)
    except (ValueError, SyntaxError, TypeError):
        return otherwise


def _value(name: str, text: str, default: Any) -> Any:
    """Read a value from the command line. Where the default is text, it stays text."""
    if name.endswith("_file") and Path(text).is_file():  # the notebook runs in another folder
        print(f"{name} is {Path(text).absolute()}")
        return str(Path(text).absolute())
    if isinstance(default, str):
        return text
    value = _WORDS.get(text.lower(), _literal(text, text))
    if isinstance(value, set):
        raise ValueError(f"{name} cannot be the set {text}, which has no order. Use a tuple.")
    if isinstance(value, str) and default is not None:
        raise ValueError(f"{name} needs a value like {default!r}, not {text!r}")
    return value
