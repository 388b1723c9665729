"""`-p NAME VALUE`: which notebooks take each value, and the cell that sets it."""

import ast
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nbformat
from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from mimicry_core.commands._notebooks import INJECTED, is_injected, tags

_WORDS: dict[str, Any] = {"true": True, "false": False, "none": None}
_WORDS |= {word: float(word) for word in ("inf", "-inf", "nan")}


def _defaults(notebook: NotebookNode) -> dict[str, Any]:
    """The names that the `parameters` cells assign, with their values where these are literal."""
    found: dict[str, Any] = {}
    for cell in notebook.cells:
        if "parameters" in tags(cell):
            code = TransformerManager().transform_cell(cell.source)  # magics become Python
            found |= _assigned(ast.parse(code))
    return found


def _assigned(node: ast.AST, value: Any = None) -> dict[str, Any]:
    """The notebook's variables that `node` assigns. If it is a target, it is given `value`."""
    parts: list[tuple[ast.AST, Any]] = [(part, None) for part in ast.iter_child_nodes(node)]
    match node:
        case ast.Name(id=name, ctx=ast.Store()):
            return {name: value}
        case ast.FunctionDef() | ast.ClassDef() | ast.Lambda() | ast.comprehension():
            return {}  # these have variables of their own
        case ast.Assign(targets=targets, value=source):
            parts = [(target, _literal(source, None)) for target in targets]
        case ast.AnnAssign(target=target, annotation=ast.Name("float"), value=ast.expr() as source):
            parts = [(target, _literal(source, 1.0))]  # math.log(7), too, is a number
        case ast.AnnAssign(target=target, value=ast.expr() as source):
            parts = [(target, _literal(source, None))]
        case ast.Tuple(elts=targets) | ast.List(elts=targets):
            if isinstance(value, tuple | list) and len(value) == len(targets):
                parts = list(zip(targets, value, strict=True))
    found: dict[str, Any] = {}
    for part, its_value in parts:
        found |= _assigned(part, its_value)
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
    for key, _ in given:
        if not any(key in own for own in known.values()):
            lists = [f"{name} takes {', '.join(own) or 'none'}." for name, own in known.items()]
            raise ValueError("\n".join([f"no chosen notebook has a parameter {key!r}.", *lists]))
    kept = {}
    for name, own in known.items():
        values = {key: _value(key, text, own[key]) for key, text in given if key in own}
        if values:
            _inject(notebooks[name], values)
        if values or keep_all:
            kept[name] = notebooks[name]
    return kept


def _inject(notebook: NotebookNode, values: dict[str, Any]) -> None:
    """Set the values after each `parameters` cell. Papermill would turn a tuple into a list."""
    lines = [f"{name} = {_as_python(value)}\n" for name, value in values.items()]
    cells, notebook.cells = [cell for cell in notebook.cells if not is_injected(cell)], []
    for place, cell in enumerate(cells):
        notebook.cells.append(cell)
        if "parameters" in tags(cell):
            setter = nbformat.v4.new_code_cell("# Parameters\n" + "".join(lines))
            setter.id, setter.metadata["tags"] = f"{INJECTED}-{place}", [INJECTED]
            if notebook.nbformat_minor < 5:  # cells had no ids yet
                del setter["id"]
            notebook.cells.append(setter)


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
