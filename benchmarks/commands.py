"""`mimicry reproduce` in a new folder, against plain papermill on the same notebooks."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import fastest, ratio


def reproduce():
    with tempfile.TemporaryDirectory() as folder:

        def run(*command):
            subprocess.run(
                [sys.executable, "-m", *command], cwd=folder, stdout=sys.stderr, check=True
            )

        def papermill():
            for path in sorted(Path(folder, "notebooks").glob("*.ipynb")):
                run("papermill", "--no-progress-bar", path, "run.ipynb")

        (ours, peer), _ = fastest(lambda: run("mimicry_core", "reproduce"), papermill, rounds=1)
    detail = f"{ours:.0f} s against {peer:.0f} s, in which papermill writes no figure files"
    yield ratio("`mimicry reproduce` against papermill, in turn", peer / ours, 1, detail)
