"""Integrating dz/dt = z g(z) in logarithms, for many starts at once.

Densities then stay positive, and a collapse is a straight line. Arrays of logarithms have shape
(species, starts), with -inf for a species that is absent.
"""

import math
import warnings

import numpy as np
from scipy.integrate import DOP853, ODEintWarning, odeint

from mimicry_core._checks import Array
from mimicry_core.populations._stability import Rates

BOUNDLESS = math.log(1e50)  # no real population is near this, and its fifth power is still finite
MOST_STEPS = 200_000  # between two times: some seconds of work
_FLOOR, _CEILING = -200.0, BOUNDLESS + 1  # between these, products of densities fit in a float
_RAREST = math.log(1e-250)  # a species that is present must stay far above one that is absent
_TOLERANCE = 1e-10  # of a step, so that a long path still has the seven digits of a figure's table
_PARTS = 8  # a batch that fails is split into this many, to find the starts at fault
_CROWD = 500  # with this many starts, the solver's own arithmetic costs more than g does
_EXPLICIT_STEPS = 60  # a crowd that needs more steps than this is probably stiff


def logarithm(densities: Array) -> Array:
    """The logarithms, with no warning for an absent species."""
    with np.errstate(divide="ignore"):
        return np.log(densities)


def of_commonest(values: Array, logs: Array) -> Array:
    """At each start, the value that belongs to the commonest species."""
    return np.take_along_axis(values, logs.argmax(axis=0)[None], axis=0)[0]


def rates_at(rates: Rates, logs: Array) -> Array:
    """Growth rates from logarithms, safe from overflow in a trial step and from underflow.

    Out of range, all densities are scaled alike. That keeps their shares, which decide the fate
    of a collapse.
    """
    top = logs.max(axis=0, initial=np.finfo(float).min)
    scaled = logs - (top - top.clip(_FLOOR, _CEILING))
    return rates(np.exp(np.maximum(scaled, _RAREST)) * np.isfinite(logs))


def follow(
    rates: Rates,
    logs: Array,
    times: Array,
    tolerance: float = _TOLERANCE,
    most_steps: int = MOST_STEPS,
) -> Array:
    """The logarithms at `times`, with shape (times, species, starts), from `logs` at time 0.

    A start that passes BOUNDLESS comes to a halt just beyond it. One that cannot be followed, or
    that needs over `most_steps` between two times, gets NaN.
    """
    size, count = logs.shape
    present = np.isfinite(logs)
    start, offset = np.where(present, logs, 0), np.where(present, 0, -np.inf)
    all_present = present.all()

    def slope(now: Array) -> Array:
        if all_present and now.min() > _FLOOR and now.max() < BOUNDLESS:  # the usual case
            return rates(np.exp(now, order="C"))
        now = now + offset
        brake = (_CEILING - now.max(axis=0)).clip(0, 1)  # no solver can step past an infinity
        return rates_at(rates, now) * present * brake

    with (
        warnings.catch_warnings(action="ignore", category=ODEintWarning),
        np.errstate(all="ignore"),
    ):
        path = None
        if count >= _CROWD and len(times) == 1:
            path = _by_runge_kutta(slope, start, times[0], tolerance)
        if path is None:
            path = _by_lsoda(slope, start, times, tolerance, most_steps)
    if path is not None and np.isfinite(path).all():
        return path + offset
    if count == 1:
        return np.full((len(times), size, 1), np.nan)
    parts = np.array_split(logs, min(_PARTS, count), axis=1)
    return np.concatenate([follow(rates, part, times, tolerance, most_steps) for part in parts], 2)


def _by_runge_kutta(slope: Rates, start: Array, until: float, tolerance: float) -> Array | None:
    """The quickest way for a crowd. It gives None if the equations are stiff."""
    solver = DOP853(
        lambda _, flat: slope(flat.reshape(start.shape)).ravel(),
        0,
        start.ravel(),
        until,
        rtol=tolerance,
        atol=tolerance,
        first_step=until / 1000,  # its own guess never ends if g is NaN
    )
    for _ in range(_EXPLICIT_STEPS):
        if solver.status == "running":
            solver.step()
    return solver.y.reshape(1, *start.shape) if solver.status == "finished" else None


def _by_lsoda(
    slope: Rates, start: Array, times: Array, tolerance: float, most_steps: int
) -> Array | None:
    """Each start's species are neighbours in the one long state, so its Jacobian is banded."""
    size, count = start.shape
    band = size - 1 if count > 1 else None
    path, report = odeint(
        lambda flat, _: slope(flat.reshape(count, size).T).T.ravel(),
        start.T.ravel(), np.append(0, times), ml=band, mu=band,
        rtol=tolerance, atol=tolerance, mxstep=most_steps, full_output=True,
    )  # fmt: skip
    finished = report["message"] == "Integration successful." or times[-1] == 0
    return path[1:].reshape(len(times), count, size).transpose(0, 2, 1) if finished else None
