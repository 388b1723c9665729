"""A numerical search for equilibria, where algebra cannot find them. It may miss some."""

import numpy as np
from scipy.optimize import root

from mimicry_core._checks import Array
from mimicry_core.populations.analysis._rates import slopes
from mimicry_core.populations.analysis._stability import Rates

_SMALLEST, _LARGEST = np.log(1e-6), np.log(1e9)  # the densities from which searches start
_SAMPLES, _STARTS = 600, 12  # states that are looked at, and the best of them that are refined
_SETTLED = 1e-6  # of each density: how far Newton's method may still want to move a true root
_LAST_STEP = 1e-13  # the solver goes on until rounding stops it; `is_root` then judges
_SAME = 1e-5  # roots this close are one; a double root is found no better


def search(rates: Rates, count: int, present: list[int]) -> list[Array]:
    """States in which the species in `present` do not grow, and the others are absent."""

    def states(logs: Array) -> Array:
        whole = np.zeros((count, *logs.shape[1:]))
        whole[present] = np.exp(logs.clip(-200, 200))
        return whole

    def growth(logs: Array) -> Array:
        return np.nan_to_num(rates(states(logs))[present], nan=1e100).clip(-1e100, 1e100)

    ladder = np.linspace(_SMALLEST, _LARGEST, _SAMPLES)
    if len(present) == 1:  # start wherever the growth changes sign, or comes nearest to 0
        size = growth(ladder[None])[0]
        dips = (abs(size[1:-1]) < abs(size[:-2])) & (abs(size[1:-1]) <= abs(size[2:]))
        starts = ladder[None, 1:-1][:, dips | (size[1:-1] * size[2:] < 0)]
    else:  # start from states of every overall size, and from the most promising of many
        spread = np.random.default_rng(0).normal(0, 2, (len(present), _SAMPLES))
        sample = ladder + spread
        best = np.argsort(abs(growth(sample)).max(axis=0))[:_STARTS]
        level = np.tile(np.log(10.0 ** np.arange(-3, 7, 0.5)), (len(present), 1))
        starts = np.hstack([sample[:, best], level, sample[:, :: _SAMPLES // _STARTS]])

    found: list[Array] = []
    for start in starts.T:
        # The solver's first step is in proportion to its start, so give it a start of ones.
        result = root(
            lambda z, at=start: growth(at + z - 1),
            np.ones(len(present)),
            options={"factor": 1, "xtol": _LAST_STEP},
        )
        state = states(start + result.x - 1)
        is_new = not any(np.allclose(state, other, rtol=_SAME, atol=0) for other in found)
        if is_new and is_root(rates, state, present):
            found.append(state)
    return found


def is_root(rates: Rates, state: Array, present: list[int]) -> bool:
    """Whether g crosses or touches 0 here. Growth that only fades away, as exp(-N) does, is not."""
    growth = rates(state)[present]
    matrix = slopes(rates, state, present) * state[present]
    if not (np.isfinite(growth).all() and np.isfinite(matrix).all()):
        return False
    # Beside a density that is all but 0, the other terms swamp its own, and g cannot tell.
    sizes = abs(matrix).max(axis=1, keepdims=True)
    if not sizes.all() or (abs(matrix) / sizes).max(axis=0).min() < _SETTLED:
        return False
    try:
        return bool(abs(np.linalg.solve(matrix, growth)).max() < _SETTLED)
    except np.linalg.LinAlgError:
        return False
