import matplotlib
import pytest
from support import CHROMIUM, ONLY_THIS_COMPUTER, ROOT

from mimicry_core.commands._cli import main
from mimicry_core.populations.own_models import _equilibria

matplotlib.use("agg")  # on a desktop, pyplot would pick a backend that opens windows


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that the workers finish together."""
    items.sort(key=lambda item: item.path.name != "test_releases.py")


@pytest.fixture(autouse=True)
def own_style():
    """A test that sets the style of figures leaves the next test's alone."""
    with matplotlib.rc_context():
        yield


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[ONLY_THIS_COMPUTER])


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


@pytest.fixture
def solved_singly(monkeypatch):
    """The models that a map solved one at a time, which is the slow way."""
    models, solve = [], _equilibria.Solver.equilibria

    def counted(self, **options):
        models.append(self.model)
        return solve(self, **options)

    monkeypatch.setattr(_equilibria.Solver, "equilibria", counted)
    return models


@pytest.fixture
def fit(capsys):
    """Run `mimicry fit`, and return its exit status, its output and its messages."""

    def run(file, flags):
        status = main(["fit", str(ROOT / "tests/field/transects" / file), *flags.split()])
        return status, *capsys.readouterr()

    return run
