"""Work that could never end, or never fit in memory, is refused. Large, honest work is not."""

import subprocess
import sys
from concurrent.futures import Executor

import numpy as np
import pytest

from mimicry_core import (
    BatesianLearning,
    BatesianPredator,
    CoupledClines,
    FrogsAndButterflies,
    MigrationTrough,
    PlanarClines,
    SteppingStones,
)

CLINES, TROUGH, STONES = CoupledClines(), MigrationTrough(), SteppingStones()
PLANE = PlanarClines(clines=CLINES)
MEADOW = FrogsAndButterflies(equations=BatesianPredator())
PRAIRIE = FrogsAndButterflies(equations=BatesianPredator(), area=1e7)
START, MANY = (100, 100, 100), np.arange(1.0, 1e6)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: CLINES.simulate(1e18, 1), "days.*duration"),
        (lambda: CoupledClines(u1=1e20).simulate(1, 1), "days.*duration"),
        (lambda: CLINES.simulate(1, 10**9), "GB.*replicates"),
        (lambda: CLINES.simulate(1e11, 10**7), "days.*replicates"),
        (lambda: CLINES.simulate(record=10**12), "GB.*record"),
        (lambda: TROUGH.simulate(1e18, 1), "days.*duration"),
        (lambda: TROUGH.simulate(1, 10**9), "GB.*replicates"),
        (lambda: TROUGH.simulate(record=10**12), "GB.*record"),
        (lambda: TROUGH.simulate_exit(0, -1, 1, 10**9), "GB.*replicates"),
        (lambda: TROUGH.simulate_exit(0, -30, 30), "days.*left and right"),
        (lambda: TROUGH.simulate_exit(0, -900, 900), "inf days"),
        (lambda: MigrationTrough(delta=1e4).simulate_exit(0, -1, 1), "inf days"),
        (lambda: PLANE.simulate(1e18), "days.*duration"),
        (lambda: PLANE.simulate(1, 10**9), "GB.*replicates"),
        (lambda: PLANE.evolve(np.tri(9, dtype=bool), [1e18]), "days.*times"),
        (lambda: PLANE.evolve(np.tri(999, dtype=bool), MANY), "GB.*times"),
        (lambda: STONES.trajectory([1, 0], [10**15]), "days.*generations"),
        (lambda: STONES.trajectory(0 * MANY, MANY), "GB.*generations"),
        (lambda: STONES.simulate([1, 0], [1e300], 1), "days.*generations"),
        (lambda: STONES.simulate([1, 0], [1], 10**10), "GB.*replicates"),
        (lambda: MEADOW.simulate(START, [1e18]), "days.*times"),
        (lambda: MEADOW.simulate(START, [1e-3], 10**9), "GB.*replicates"),
        (lambda: MEADOW.simulate((1e12, 0, 0), [0]), "GB.*start"),
        (lambda: PRAIRIE.simulate(START, [0]), "GB.*area"),
        (lambda: MEADOW.snapshots(START, [1e18]), "days.*times"),
        (lambda: MEADOW.snapshots((1e5, 0, 0), MANY / 1e6), "GB.*times"),
        (lambda: BatesianLearning().stability_map(s=MANY, P=MANY[:, None]), "GB.*s or P"),
    ],
)
def test_too_much_is_refused_with_what_to_lower(call, words):
    with pytest.raises(ValueError, match=words):
        call()


class Accepted(Exception):
    pass


class Cluster(Executor):
    def submit(self, *_):
        raise Accepted


# Each would keep some hundreds of cores busy for about a day.
@pytest.mark.parametrize(
    "call",
    [
        lambda cluster: CLINES.simulate(1e13, 500, executor=cluster),
        lambda cluster: TROUGH.simulate(3e13, 500, executor=cluster),
        lambda cluster: TROUGH.simulate_exit(0, -16, 16, 1000, executor=cluster),
        lambda cluster: PLANE.simulate(1e8, 500, width=2**14, executor=cluster),
        lambda cluster: STONES.simulate([1] * 500, [1e8], 16_000, executor=cluster),
        lambda cluster: MEADOW.simulate(START, [2e5], 500, executor=cluster),
    ],
)
def test_a_day_on_a_cluster_is_accepted(call):
    with pytest.raises(Accepted):
        call(Cluster())


def test_a_cluster_has_its_limit_too():
    with pytest.raises(ValueError, match="days.*duration"):
        CLINES.simulate(1e18, 1, executor=Cluster())


UNDER_A_CAP = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
from mimicry_core import *
for area in (1e2, 6e3, 1e4, 1.4e4, 1e5):
    meadow = FrogsAndButterflies(equations=BatesianPredator(), area=area)
    try:
        meadow.simulate((300, 400, 0), [1e-4], 1)
        print("ran")
    except ValueError as refusal:
        print("refused" if "area" in str(refusal) else refusal)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory as Linux does")
def test_under_a_cap_on_memory_a_meadow_runs_or_is_refused():
    words = subprocess.check_output([sys.executable, "-c", UNDER_A_CAP], text=True).split()
    assert (words[0], words[-1]) == ("ran", "refused") and set(words) == {"ran", "refused"}
