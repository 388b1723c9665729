"""Calling a reader's g, however it is written, and measuring its slopes."""

import warnings
from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations import _stability
from mimicry_core.populations._stability import Rates

_OUT_OF_RANGE = (ValueError, ZeroDivisionError, OverflowError)  # math's way of giving NaN or inf
_STEP = 1e-4  # of a density, for differences: their error is near 1e-11 at this step
# Steps, and their weights in twelfths: four points around a state, or at an edge four beyond it.
_AROUND = [-2, -1, 1, 2], [1, -8, 8, -1]
_BEYOND = [1, 2, 3, 4], [48, -36, 16, -3]
_AGREEMENT = 1e-5  # an imaginary step that differs more from the differences has been misread
_ROUNDING = 1e-10  # of g: the most error that rounding leaves in those differences
_NOISE = 1e-9  # a difference this small beside the largest in its row is rounding error
_SPARE_STATES = 12  # beyond the number of species, so no vector of parameters can pass for a row
_ALIKE = 1e-9  # NumPy rounds arrays and single numbers differently, but by less than this
_FURTHER, _FLAT = 0.1, 1e-6  # a slope is flat if it is this small beside a chord a tenth further


class ReadersRates:
    """A function from states, with the species on the first axis, to their growth rates.

    It hands g whole arrays if a trial shows that g treats them state by state. Otherwise, as with
    `if`, `math.log` or a vector of rates, it hands g one state at a time. Where g has no value,
    the rate is NaN or infinite, and `failure` keeps any error that g raised.
    """

    def __init__(self, model: Any) -> None:
        if not callable(model.g):
            raise TypeError("a parameter named g hides the growth rates. Give it another name")
        self.model, count = model, len(model._species())
        self.failure: Exception | None = None
        trial = trial_states(count, count + _SPARE_STATES)
        expected = self._one_by_one(trial)
        if self.failure and np.isnan(expected).all() and not self.overflows():
            raise ValueError(f"g fails at every state that we tried: {self.failure}")
        self.takes_arrays = gives(model, trial, expected)

    def __call__(self, states: Array) -> Array:
        if not self.takes_arrays:
            return self._one_by_one(states)
        # Two axes, as in the trial. With more, `A @ N` would sum over the wrong one.
        columns = states.reshape(len(states), -1)
        return together(self.model, columns).reshape(states.shape)

    def overflows(self) -> str:
        """What to add to a message if g last failed by overflow, and otherwise nothing."""
        advice = ". At some densities g overflows: write np.exp in place of math.exp"
        return advice if isinstance(self.failure, OverflowError) else ""

    def _one_by_one(self, states: Array) -> Array:
        columns = states.reshape(len(states), -1).T
        rates = np.full(columns.shape, np.nan, states.dtype)
        with np.errstate(all="ignore"):
            for index in np.flatnonzero(~np.isnan(columns).any(axis=1)):
                try:
                    rates[index] = self._at(columns[index])
                except _OUT_OF_RANGE as error:
                    self.failure = error
        return rates.T.reshape(states.shape)

    def _at(self, state: Array) -> Array:
        rates = np.ravel(self.model.g(*state))
        if len(rates) != len(state):
            raise TypeError(f"g must return {len(state)} rates, one a species, not {len(rates)}")
        if rates.dtype.kind not in "iufc":
            raise TypeError(f"g must return numbers, not {rates.tolist()}")
        return rates


def trial_states(*shape: int) -> Array:
    """Random densities, from a thousandth to a thousand, on which to try g."""
    return 10 ** np.random.default_rng(0).uniform(-3, 3, shape)


def together(model: Any, states: Array) -> Array:
    """The rates from one call of g on whole arrays."""
    rates = np.empty(states.shape, states.dtype)
    with np.errstate(all="ignore"):
        given = model.g(*states)
    is_bare = len(states) == 1 and not isinstance(given, tuple | list)
    for row, rate in zip(range(len(states)), [given] if is_bare else given, strict=True):
        rates[row] = rate
    return rates


def gives(model: Any, states: Array, expected: Array) -> bool:
    """Whether g takes these states as whole arrays, and gives the expected rates."""
    try:
        return np.allclose(together(model, states), expected, rtol=_ALIKE, atol=0, equal_nan=True)
    except Exception:  # whatever it is, g does not take arrays
        return False


def slopes(rates: Rates, states: Array, among: list[int], sizes: Array) -> Array:
    """The derivatives dg_i/dz_j for i and j in `among`, with a matrix for each column of `states`.

    An imaginary step gives them exactly, but `abs`, `max` and `math.log` misread it in silence.
    So it is trusted only where plain differences agree. Those take steps in proportion to `sizes`.
    """

    def differences(offsets: list[float], weights: list[float]) -> Array:
        columns = []
        for j in among:
            nearby = np.repeat(states[:, None], len(offsets), axis=1)
            nearby[j] += np.outer(offsets, sizes[j])
            changes = (rates(nearby) - rates(states)[:, None])[among]
            columns.append(np.tensordot(weights, changes, (0, 1)) / sizes[j])
        return np.transpose(columns)

    offsets, weights = np.array(_AROUND if states[among].all() else _BEYOND)
    rough = differences(offsets * _STEP, weights / (12 * _STEP))
    across = sizes[among].T[:, None]
    largest = abs(rough * across).max(axis=-1, keepdims=True) / across
    try:
        with warnings.catch_warnings(action="ignore"):
            best = _stability.slopes(rates, states, among)
    except TypeError:
        best = np.full_like(rough, np.nan)
    rounding = _ROUNDING * abs(rates(states)[among]).T[..., None] / across
    agrees = (abs(best - rough) <= _AGREEMENT * largest + rounding).all(axis=(1, 2), keepdims=True)
    best = np.where(agrees, best, np.where(abs(rough) < _NOISE * largest, 0, rough))
    # On the top of a hump the slope is 0, and rounding must not give it a sign.
    chords = differences([_FURTHER], [1 / _FURTHER])
    return np.where(np.isfinite(chords) & (abs(best) < _FLAT * abs(chords)), 0, best)
