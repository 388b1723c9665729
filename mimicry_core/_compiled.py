"""Compiling a simulator's inner loop. This loads Numba, where there is one: a browser has none."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from mimicry_core._cores import is_browser

try:
    from numba import njit
except Exception as error:  # a broken installation raises more kinds than ImportError
    njit = None  # type: ignore[assignment]
    if not is_browser():
        warnings.warn(
            f"Numba could not be loaded ({error}), so simulations may be a hundred times slower. "
            "To mend it, run: python -m pip install --upgrade numba",
            stacklevel=1,
        )

Function = Callable[..., Any]


def compiled(loop: Function) -> Any:
    """The loop in machine code, which is kept between runs if any folder can be written.

    Without Numba it stays Python, and gets each array as a memoryview. That is indexed in the same
    way, and three times as fast.
    """
    if njit is None:
        return lambda *values: loop(*(v.data if isinstance(v, np.ndarray) else v for v in values))
    try:
        return njit(cache=True, nogil=True)(loop)
    except RuntimeError:
        return njit(nogil=True)(loop)


def compiled_or(by_arrays: Function) -> Callable[[Function], Any]:
    """As `compiled`, but without Numba `by_arrays` takes the loop's place, with the same result."""
    return lambda loop: by_arrays if njit is None else compiled(loop)
