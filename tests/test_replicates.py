import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from mimicry_core import (
    BatesianPredator,
    CoupledClines,
    FrogsAndButterflies,
    MigrationTrough,
    PlanarClines,
    SteppingStones,
)


def everything(executor):
    meadow = FrogsAndButterflies(equations=BatesianPredator(), area=0.1)
    return [
        CoupledClines().simulate(100, 300, 5, record=3, executor=executor).paths.tolist(),
        MigrationTrough().simulate(1000, 3, 5, executor=executor).paths.tolist(),
        MigrationTrough(a=0).simulate_exit(0, -3, 3, 9, 5, executor=executor).times.tolist(),
        PlanarClines(clines=CoupledClines()).simulate(20, 3, 5, width=16, executor=executor),
        SteppingStones().simulate([1, 0.5, 0], [3], 70, 5, executor=executor).tolist(),
        meadow.simulate((100, 100, 100), [0.01], 3, 5, executor=executor).tolist(),
    ]


@pytest.mark.parametrize("workers", [1, 7])
def test_the_number_of_workers_changes_nothing(workers):
    with ThreadPoolExecutor(workers) as pool:
        assert everything(pool) == everything(None)


@pytest.mark.slow
def test_processes_give_the_same_result():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert everything(pool) == everything(None)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2}
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster) as client:
        assert everything(client.get_executor()) == everything(None)
        with pytest.raises(TypeError, match="get_executor"):
            CoupledClines().simulate(executor=client)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.parametrize(
    "run",
    [
        "CoupledClines().simulate(1e13)",
        "PlanarClines(clines=CoupledClines(alpha_B=2)).simulate(1e9, length=9000)",
    ],
)
def test_a_long_run_shows_progress_and_stops_on_ctrl_c(run):
    environment = {name: value for name, value in os.environ.items() if name != "TQDM_DISABLE"}
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    code += "import sys; sys.stderr.isatty = lambda: True\n"  # a pipe would get no bar
    command = [sys.executable, "-c", f"{code}from mimicry_core import *; {run}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=environment) as process:
        try:
            assert b"0/16" in process.stderr.read(60)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


# An alarm stands in for Ctrl-C. With many close times, it often falls in a call into Numba.
INTERRUPTED = """
import signal
import numpy as np
from mimicry_core import *
signal.signal(signal.SIGALRM, signal.default_int_handler)
meadow = FrogsAndButterflies(equations=BatesianPredator())
plane = PlanarClines(clines=CoupledClines(alpha_B=2))
stripes = np.repeat([[True], [False]], 32, axis=0).repeat(16, axis=1)
for run in [
    lambda time: meadow.snapshots((100, 100, 100), [1e-3 * time]),
    lambda time: meadow.simulate((1, 1, 1), np.linspace(0, 1e-3, 20_000) * time, 1),
    lambda time: plane.evolve(stripes, [100 * time]),
    lambda time: CoupledClines().simulate(1e4 * time, 1),
    lambda time: MigrationTrough().simulate(1e4 * time, 1),
    lambda time: SteppingStones().simulate([1, 0], [100 * time], 1),
]:
    run(1)
    for _ in range(5):
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.1)
            run(1e8)
        except KeyboardInterrupt:
            print("stopped")
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_stops_one_replicate_of_any_simulator():
    # Python waits for its threads as it ends, so this also shows that the work itself stopped.
    printed = subprocess.check_output([sys.executable, "-c", INTERRUPTED], text=True, timeout=600)
    assert printed.split() == ["stopped"] * 30
