"""The progress bar."""

import sys

from mimicry_core import _progress


def test_no_progress_bar_reaches_a_file(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "_PATIENCE", 0)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    assert list(_progress.Progress(range(3), disable=False)) == [0, 1, 2]
    assert not capsys.readouterr().err
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    list(_progress.Progress(range(3), disable=False))
    assert "0/3" in capsys.readouterr().err
