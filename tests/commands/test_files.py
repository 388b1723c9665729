"""Putting results in place of a reader's files."""

import errno
import os
from pathlib import Path

import pytest
from support import write_notebook

from mimicry_core.commands import _files
from mimicry_core.commands._cli import main

DRAW = """
from matplotlib.figure import Figure
from mimicry_core.compendium import show_figure
show_figure(Figure(), "empty", "Nothing.")
"""


def test_a_file_that_is_held_open_is_named_and_the_rest_are_updated(tmp_path, monkeypatch):
    contents = {tmp_path / name: b"new" for name in ("a.csv", "b.csv")}
    for path in contents:
        path.write_text("old")
    replace = os.replace

    def held_open(file, target):
        if target.name == "a.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        replace(file, target)

    monkeypatch.setattr(os, "replace", held_open)
    with (
        pytest.raises(OSError, match=r"all is updated except \S*a\.csv"),
        _files.stopping_cleanly(),
    ):
        _files.put_in_place(contents)
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {"a.csv": "old", "b.csv": "new"}


def test_a_result_is_made_in_its_own_folder_and_so_has_that_folders_rights(tmp_path, monkeypatch):
    """Windows fixes a file's rights where it is made, and a scratch folder's are its owner's."""
    made_in, write = {}, Path.write_bytes

    def noted(path, content):
        write(path, content)
        made_in[path.stat().st_ino] = path.parent

    monkeypatch.setattr(Path, "write_bytes", noted)
    notebook = write_notebook(tmp_path / "notebooks/20_mine.ipynb", DRAW)
    assert main(["reproduce", "20", "--dir", str(tmp_path)]) == 0
    table = tmp_path / "counts.csv"
    table.write_text("km,red\n0,1\n1,2\n2,15\n3,35\n4,48\n5,49\n")
    flags = ["--distance", "km", "--count", "red", "--total", "50"]
    assert main(["fit", str(table), *flags, "--plot", str(tmp_path / "fit.png")]) == 0
    for result in (notebook, tmp_path / "figures/empty.png", tmp_path / "fit.png"):
        assert made_in[result.stat().st_ino] == result.parent
