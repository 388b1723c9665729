import pytest


@pytest.fixture
def saved(tmp_path):
    """A function that saves text or bytes, under a name that says nothing of their format."""

    def save(content):
        path = tmp_path / "counts.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def outbox(tmp_path, monkeypatch):
    """The folder in which figures are kept, as they are under `mimicry reproduce`."""
    monkeypatch.setenv("MIMICRY_OUTBOX", str(tmp_path))
    return tmp_path
