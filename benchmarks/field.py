"""`mimicry fit` on tables with a row for each animal."""

import contextlib
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import expit

from benchmarks.timing import fastest
from mimicry_core.commands._cli import main


def write_table(path, animals):
    """Each animal has a place of its own, so no two rows can be pooled."""
    rng = np.random.default_rng(0)
    km = rng.uniform(0, 100, animals)
    p = 0.05 + 0.9 * expit(4 * (km - 50) / 30)
    columns = np.column_stack([km, rng.binomial(2, p), rng.normal(p, 0.2)])
    np.savetxt(path, columns, "%.8g", ",", header="km,alleles,size", comments="")
    return str(path)


def fit():
    kinds = {"genotypes": ["--count", "alleles", "--total", "2"], "a trait": ["--trait", "size"]}
    with tempfile.TemporaryDirectory() as folder:
        tables = [write_table(Path(folder, f"{n}.csv"), n) for n in (10_000, 100_000)]
        for kind, flags in kinds.items():
            jobs = [partial(main, ["fit", table, "--distance", "km", *flags]) for table in tables]
            with contextlib.redirect_stdout(None):
                (small, large), statuses = fastest(*jobs)
            assert statuses == [0, 0]
            yield (
                f"`mimicry fit` of {kind}, cost of ten times the animals",
                f"{large / small:.1f}×",
                "about 10×",
                large / small < 13,
                f"{large:.1f} s for 100,000 against {small:.2f} s for 10,000",
            )
