"""Calling a reader's g, however it is written, and measuring its slopes."""

import warnings
from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations.analysis import _stability
from mimicry_core.populations.analysis._stability import Rates

_OUT_OF_RANGE = (ValueError, ZeroDivisionError, OverflowError)  # math's way of giving NaN or inf
_STEP = 1e-4  # of a density, for differences: their error is near 1e-11 at this step
_AGREEMENT = 1e-5  # an imaginary step that differs more from the differences has been misread
_NOISE = 1e-9  # a difference this small beside the largest in its row is rounding error
_ALIKE = 1e-9  # NumPy rounds arrays and single numbers differently, but by less than this
_FURTHER, _FLAT = 0.1, 1e-6  # a slope is flat if it is this small beside a chord a tenth further


def rates_of(model: Any) -> Rates:
    """A function from states, with the species on the first axis, to their growth rates.

    It hands g whole arrays if a trial shows that g treats them entry by entry. Otherwise, as with
    `if`, `math.log` or a matrix product, it hands g one state at a time. Where g has no value,
    the rate is NaN or infinite.
    """
    count = len(model._species())

    def at(state: Array) -> Array:
        rates = np.ravel(model.g(*state))
        if len(rates) != count:
            raise TypeError(f"g must return {count} rates, one for each species, not {len(rates)}")
        if rates.dtype.kind not in "iufc":
            raise TypeError(f"g must return numbers, not {rates.tolist()}")
        return rates

    def one_by_one(states: Array) -> Array:
        rates = np.full(states.shape, np.nan, states.dtype)
        for index in np.ndindex(states.shape[1:]):
            try:
                with np.errstate(all="ignore"):
                    rates[:, *index] = at(states[:, *index])
            except _OUT_OF_RANGE as error:
                failures[:] = [error]  # only the last is kept
        return rates

    def together(states: Array) -> Array:
        rates = np.empty(states.shape, states.dtype)
        with np.errstate(all="ignore"):
            given = model.g(*states)
        is_bare = count == 1 and not isinstance(given, tuple | list)
        for row, rate in zip(range(count), [given] if is_bare else given, strict=True):
            rates[row] = rate
        return rates

    # More states than species, so that no vector of parameters can pass for a row of states.
    trial = 10 ** np.random.default_rng(0).uniform(-3, 3, (count, count + 12))
    failures: list[Exception] = []
    expected = one_by_one(trial)
    if failures and np.isnan(expected).all():
        raise ValueError(f"g fails at every state that we tried: {failures[-1]}") from failures[-1]
    try:
        agree = np.allclose(together(trial), expected, rtol=_ALIKE, atol=0, equal_nan=True)
    except Exception:  # whatever it is, g does not take arrays
        agree = False
    return together if agree else one_by_one


def slopes(rates: Rates, state: Array, among: list[int]) -> Array:
    """The derivatives dg_i/dz_j at one state, for i and j in `among`.

    An imaginary step gives them exactly, but `abs`, `max` and `math.log` misread it in silence.
    So it is trusted only where plain differences agree.
    """
    rough = np.transpose([_differences(rates, state, j)[among] for j in among])
    sizes = np.where(state > 0, state, state.max() or 1)[among]
    largest = abs(rough * sizes).max(axis=1, keepdims=True) / sizes
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            best = _stability.slopes(rates, state, among)
    except TypeError:
        best = np.full_like(rough, np.nan)
    if not (abs(best - rough) <= _AGREEMENT * largest).all():
        best = np.where(abs(rough) < _NOISE * largest, 0, rough)
    # On the top of a hump the slope is 0, and rounding must not give it a sign.
    further = state[:, None] + np.diag(_FURTHER * state)[:, among]
    with np.errstate(all="ignore"):
        chords = (rates(further) - rates(state)[:, None])[among] / (_FURTHER * sizes)
    return np.where(np.isfinite(chords) & (abs(best) < _FLAT * abs(chords)), 0, best)


def _differences(rates: Rates, state: Array, j: int) -> Array:
    """dg/dz_j, from five points around the state, or from three beyond it at an edge."""
    if state[j] > 0:
        step = _STEP * state[j]
        offsets, weights = np.array([-2, -1, 1, 2]), np.array([1, -8, 8, -1]) / 12
    else:
        step = _STEP**1.5 * (state.max() or 1)
        offsets, weights = np.array([0, 1, 2]), np.array([-3, 4, -1]) / 2
    nearby = state[:, None] + np.outer(np.arange(len(state)) == j, step * offsets)
    with np.errstate(all="ignore"):
        return (rates(nearby) - rates(state)[:, None]) @ weights / step
