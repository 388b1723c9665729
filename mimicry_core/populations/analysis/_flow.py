"""Integrating dz/dt = z g(z) in logarithms, for many starts at once.

Densities then stay positive, and a collapse is a straight line. Arrays of logarithms have shape
(species, starts), with -inf for a species that is absent.
"""

import math
import warnings

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from mimicry_core._checks import Array
from mimicry_core.populations.analysis._stability import Rates

BOUNDLESS = math.log(1e50)
_FLOOR, _CEILING = -200.0, BOUNDLESS + 1
WHY_LOST = "along the way g jumps, or is not a number, or the densities swing too often"
MOST_STEPS = 200_000  # between two times: some seconds of work
_PARTS = 8  # a batch that fails is split into this many, to find the starts at fault


def logarithm(densities: Array) -> Array:
    """The logarithms, with no warning for an absent species."""
    with np.errstate(divide="ignore"):
        return np.log(densities)


def rates_at(rates: Rates, logs: Array) -> Array:
    """Growth rates from logarithms, safe from overflow in a trial step and from underflow.

    Out of range, all densities are scaled alike. That keeps their shares, which decide the fate
    of a collapse.
    """
    top = logs.max(axis=0, initial=-1e300)
    return rates(np.exp(logs - (top - top.clip(_FLOOR, _CEILING))))


def follow(
    rates: Rates, logs: Array, times: Array, tolerance: float = 1e-10, most_steps: int = MOST_STEPS
) -> Array:
    """The logarithms at `times`, with shape (times, species, starts), from `logs` at time 0.

    A start that passes BOUNDLESS comes to a halt just beyond it. One that cannot be followed, or
    that needs over `most_steps` between two times, gets NaN.
    """
    size, count = logs.shape
    present = np.isfinite(logs)
    offset = np.where(present, 0, -np.inf)

    def slope(flat: Array, _: float) -> Array:
        now = np.add(flat.reshape(count, size).T, offset, order="C")
        moving = present
        if flat.max() > BOUNDLESS:  # brake, since no solver can step past an infinity
            moving = present * (_CEILING - now.max(axis=0)).clip(0, 1)
        return (rates_at(rates, now) * moving).T.ravel()

    # Each start's species are neighbours in the one long state, so its Jacobian is banded.
    start, band = np.where(present, logs, 0).T.ravel(), size - 1 if count > 1 else None
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", ODEintWarning)
        path, report = odeint(
            slope, start, np.append(0, times), ml=band, mu=band,
            rtol=tolerance, atol=tolerance, mxstep=most_steps, full_output=True,
        )  # fmt: skip
    finished = report["message"] == "Integration successful." or times[-1] == 0
    if finished and np.isfinite(path).all():
        return path[1:].reshape(len(times), count, size).transpose(0, 2, 1) + offset
    if count == 1:
        return np.full((len(times), size, 1), np.nan)
    parts = np.array_split(logs, min(_PARTS, count), axis=1)
    return np.concatenate([follow(rates, part, times, tolerance, most_steps) for part in parts], 2)
