"""`mimicry copy`: hand out the notebooks. It runs nothing and replaces nothing."""

from pathlib import Path

import nbformat

from mimicry_core.commands import _notebooks


def copy(root: Path, *, solutions: bool) -> None:
    """Copy into `root`/notebooks each notebook of the package that is not there yet."""
    home = root.resolve() / "notebooks"
    contents = {
        path.name: path.read_bytes() if solutions else _without_solutions(path)
        for path in _notebooks.shipped().values()
    }
    home.mkdir(parents=True, exist_ok=True)
    copied = 0
    for name, content in contents.items():
        if _create(home / name, content):
            copied += 1
        else:
            print(f"{name} is already there, and is left as it is")
    manner = "with" if solutions else "without"
    print(f"Copied {copied} of {len(contents)} notebooks, {manner} solutions, into {home}")


def _without_solutions(path: Path) -> bytes:
    notebook = _notebooks.parse(path.read_bytes(), path.stem)
    notebook.cells = [
        cell for cell in notebook.cells if "solution" not in cell.metadata.get("tags", [])
    ]
    return (nbformat.writes(notebook) + "\n").encode("utf-8")


def _create(path: Path, content: bytes) -> bool:
    """Write a new file, and return True. If the name is taken, do nothing and return False."""
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:  # a later copy would take half a notebook for a reader's own
        path.unlink()
        raise
    return True
