import os

import pytest

# A progress bar appears only on a slow machine, and nbval would take it for a changed output.
os.environ["TQDM_DISABLE"] = "1"
# The tests run side by side, and idle OpenBLAS threads would spin.
os.environ["OPENBLAS_NUM_THREADS"] = "1"


def fail_if_skipped(report):
    """With NO_SKIPS set, a test that lacks something is a failure."""
    if report.skipped and os.getenv("NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"NO_SKIPS is set. {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_if_skipped((yield))
