"""Notebook files: finding them, reading them, and making a run repeatable."""

import copy
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from mimicry_core._names import nearest

INJECTED = "injected-parameters"
_BANNER = "papermill-error-cell-tag"  # plain papermill leaves such cells in a notebook that fails
_NUMBERED = re.compile(r"\d\d_\w+")
_WIDGET = "application/vnd.jupyter.widget-view+json"


def numbered(folder: Path) -> dict[str, Path]:
    """The notebooks in `folder` that are named NN_name, by name. Copies and drafts are not."""
    paths = sorted(folder.glob("*.ipynb"))
    return {path.stem: path for path in paths if _NUMBERED.fullmatch(_composed(path.stem))}


def shipped() -> dict[str, Path]:
    """The notebooks that come with the package: inside it in a wheel, beside it in a clone."""
    package = Path(__file__).resolve().parents[1]
    return numbered(package / "notebooks") or numbered(package.parent / "notebooks")


def select(wanted: Sequence[str], names: Sequence[str]) -> list[str]:
    """The notebooks meant by numbers (5), names (coupled_clines) or file names. None means all."""
    chosen: set[str] = set()
    for word in wanted:
        stem = _composed(Path(word).name.removesuffix(".ipynb"))
        matches = [name for name in names if stem == _composed(name) or stem.zfill(2) == name[:2]]
        matches = matches or [name for name in names if stem == _composed(name[3:])]
        if not matches:
            raise ValueError(f"there is no notebook {word!r}. Did you mean {nearest(stem, names)}?")
        chosen.update(matches)
    return sorted(chosen or names)


def refuse_if_elsewhere(path: Path, home: Path) -> None:
    """Raise ValueError if `path` means a file other than the one of that name in `home`."""
    is_at_home = path.parent.resolve() == home.resolve()
    is_only_a_name = not path.is_file() and path.parent in (Path(), Path("notebooks"))
    if not (is_at_home or is_only_a_name):
        raise ValueError(
            f"{path} is not in {home}, where the notebooks are run. "
            "Move it there, or name its compendium with --dir."
        )


def parse(content: bytes, name: str) -> NotebookNode:
    """The notebook in a file's bytes."""
    try:
        notebook = nbformat.reads(content.decode("utf-8-sig"), as_version=4)
        notebook.cells = [cell for cell in notebook.cells if _BANNER not in tags(cell)]
    except Exception as error:  # nbformat raises many kinds
        raise ValueError(f"{name}.ipynb is not a readable notebook: {error}") from None
    return notebook


def tags(cell: NotebookNode) -> list[str]:
    """The cell's tags."""
    return list(cell.metadata.get("tags", []))


def is_injected(cell: NotebookNode) -> bool:
    """Whether this is the cell that sets the values of a run."""
    return INJECTED in tags(cell)


def settled(source: NotebookNode, executed: NotebookNode) -> NotebookNode:
    """The reader's own cells and metadata with the new outputs, and nothing that varies by run."""
    result = copy.deepcopy(source)
    result.metadata.pop("widgets", None)
    for cell, done in zip(result.cells, executed.cells, strict=True):
        if cell.cell_type == "code":
            cell.metadata.pop("execution", None)
            cell.execution_count, cell.outputs = done.execution_count, _steady(done.outputs)
    return result


def _composed(name: str) -> str:
    """Some systems store é as an e and an accent."""
    return unicodedata.normalize("NFC", name)


def _steady(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Drop widgets, which need a live kernel, and join text that happened to arrive in pieces."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if kept and output.output_type == "stream" and kept[-1].get("name") == output.name:
            kept[-1].text += output.text
        elif _WIDGET not in output.get("data", {}):
            kept.append(output)
    return kept
