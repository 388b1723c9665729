"""The core without Numba and without threads, as it is in a browser."""

import subprocess
import sys

import pytest
from numba.core import caching

from mimicry_core._compiled import compiled

NEITHER = """
import sys, threading
sys.modules["numba"] = None
def refuse(thread):
    raise RuntimeError("can't start new thread")
threading.Thread.start = refuse
"""


SIMULATIONS = """
import numpy as np
from mimicry_core import *
slow = BatesianPredator(lambda1=0.002, lambda2=0.003, delta=0.005, c=0.25)
for rule in (True, False):
    meadow = FrogsAndButterflies(equations=slow, area=0.2, cells=3, self_crowding=rule)
    print(meadow.simulate((100, 200, 150), [2, 4], 3).tolist())
clines = CoupledClines(sigma=0.5)
print(f"{clines.simulate(500, 3).speed:.10f}")
for sites in (5, 9):
    plane = PlanarClines(clines=clines, neighbourhood=sites)
    print(f"{plane.simulate(100, 3, width=8).speed:.10f}")
    print(plane.evolve(np.tri(9, dtype=bool), [20]).sum(axis=-1).tolist())
print(MigrationTrough().simulate(1000, 3, record=5).paths.tolist())
print(SteppingStones().simulate([1, 1, 0, 0], [5], 3).tolist())
"""


def test_one_seed_gives_the_same_numbers():
    usual, plain = (
        subprocess.check_output([sys.executable, "-c", code], text=True)
        for code in (SIMULATIONS, NEITHER + SIMULATIONS)
    )
    assert len(usual.splitlines()) == 9 and plain == usual


@pytest.mark.parametrize(
    ("error", "platform", "warnings"),
    [("ImportError", "sys.platform", 1), ("OSError", "sys.platform", 1),
     ("ImportError", "'emscripten'", 0)],
)  # fmt: skip
def test_a_broken_numba_draws_one_warning_except_in_a_browser(tmp_path, error, platform, warnings):
    (tmp_path / "numba.py").write_text(f"raise {error}('Numba needs NumPy 2.3 or less')")
    code = f"""
import sys
from mimicry_core import *
sys.platform = {platform}
CoupledClines().simulate(10, 2), PlanarClines(clines=CoupledClines()).simulate(1, 2, width=3)
"""
    result = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0
    assert result.stderr.count(b"could not be loaded (Numba needs NumPy 2.3") == warnings


def test_a_simulator_compiles_with_nowhere_to_keep_it(monkeypatch):
    def read_only(_):
        raise PermissionError

    def double(x):
        return 2 * x

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", read_only)
    assert compiled(double)(21) == 42
