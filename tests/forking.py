"""Running a function in a new process, without waiting for the big libraries to load again."""

import importlib
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor

# Not our own library: a test may put a changed copy of it in the process's folder.
LOADED = [
    "IPython.display", "ipywidgets", "matplotlib.pyplot", "nbformat", "numba", "scipy.integrate",
    "scipy.interpolate", "scipy.stats", "sympy",
]  # fmt: skip

if "forkserver" in multiprocessing.get_all_start_methods():
    CONTEXT = multiprocessing.get_context("forkserver")
    CONTEXT.set_forkserver_preload(LOADED)
else:  # on Windows
    CONTEXT = multiprocessing.get_context("spawn")


def in_a_new_process(folder, function, *arguments):
    """Call `function` in `folder`. Its module is imported afresh, with that folder on the path."""
    with ProcessPoolExecutor(1, CONTEXT) as process:
        name = function.__module__, function.__name__
        return process.submit(call, str(folder), *name, arguments).result()


def call(folder, module, name, arguments):
    import matplotlib

    matplotlib.use("agg")
    os.chdir(folder)
    sys.path.insert(0, folder)
    return getattr(importlib.import_module(module), name)(*arguments)
