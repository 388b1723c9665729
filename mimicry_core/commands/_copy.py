"""`mimicry copy`: hand out the notebooks. It runs nothing and replaces nothing."""

from pathlib import Path

import nbformat

from mimicry_core.commands import _notebooks

_EXERCISE, _SOLUTION = b'"exercise"', b'"solution"'  # cells' tags, as a notebook's file has them


def copy(root: Path, *, solutions: bool) -> None:
    """Copy the package's notebooks into `root`/notebooks, and say what was done."""
    home, total = root.resolve() / "notebooks", len(_notebooks.shipped())
    left = copy_missing(home, solutions=solutions)
    for name in left:
        print(f"{name} is already there, and is left as it is")
    if len(left) < total:
        manner = "with" if solutions else "without"
        print(f"Copied {total - len(left)} of {total} notebooks, {manner} solutions, into {home}")
    revealing = [name for name in left if _SOLUTION in (home / name).read_bytes()]
    if revealing and not solutions:
        raise ValueError(
            f"the solutions are still there, in {', '.join(revealing)}. "
            "For a handout without them, name a new folder."
        )


def copy_missing(home: Path, *, solutions: bool) -> list[str]:
    """Copy each of the package's notebooks that is not in `home`, and name those that are."""
    home.mkdir(parents=True, exist_ok=True)
    left = []
    for path in _notebooks.shipped().values():
        target = home / path.name
        if target.exists() or not _create(target, content_of(path, solutions=solutions)):
            left.append(path.name)
    return left


def has_solutions(home: Path) -> bool:
    """False if the lessons in `home` were handed out without their solutions."""
    present = [home / path.name for path in _notebooks.shipped().values()]
    texts = [path.read_bytes() for path in present if path.is_file()]
    lessons = [text for text in texts if _EXERCISE in text]
    return not lessons or any(_SOLUTION in text for text in lessons)


def content_of(path: Path, *, solutions: bool) -> bytes:
    """One of the package's notebooks, as it is handed out."""
    if solutions:
        return path.read_bytes()
    notebook = _notebooks.parse(path.read_bytes(), path.stem)
    notebook.cells = [cell for cell in notebook.cells if "solution" not in _notebooks.tags(cell)]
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
