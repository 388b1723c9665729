"""The band of curves that fit nearly as well as the best. Distances here run from 0 to 1."""

import itertools
import warnings
from typing import Any

import numpy as np
from scipy.optimize import minimize

from mimicry_core._checks import Array
from mimicry_core.field._likelihood import CENTRE, LOG_WIDTH, Likelihood, curve


def envelope(fit: Likelihood, rise: float, places: Array, x: Array) -> Array:
    """The lowest and highest values at `x` of the curves that fit within `rise` of the best.

    It encloses the lowest and the highest such curve at each of `places`. The profiles go
    first, to find every peak from which to look for those.
    """
    fit.interval(CENTRE, rise)
    fit.interval(LOG_WIDTH, rise)
    tops = fit.within(rise)
    points = tops.copy()
    for place, way in itertools.product(places, (-1, 1)):
        heights = [way * curve(point, place)[0] for point in tops]
        points.append(_pushed(fit, rise, tops[np.argmax(heights)], place, way))
    curves = [curve(point, x)[0] for point in points]
    return np.array([np.min(curves, axis=0), np.max(curves, axis=0)])


def _pushed(fit: Likelihood, rise: float, start: Array, place: Array, way: int) -> Array:
    """The point within `rise` whose curve goes furthest up, or down, at `place`."""
    scale, unit = fit.scale(start) * rise**0.5, (rise / fit.trials) ** 0.5

    def point(step: Array) -> Array:
        return (start + step * scale).clip(*fit.wide.T)

    def depth(step: Array) -> tuple[Array, Array]:
        value, slopes = curve(point(step), place)
        return -way * value / unit, -way * np.append(slopes, 0) * scale / unit

    limit: dict[str, Any] = {
        "type": "ineq",
        "fun": lambda step: 1 - (fit.deviance(point(step))[0] - fit.least) / rise,
        "jac": lambda step: -fit.deviance(point(step))[1] * scale / rise,
    }
    steps = (fit.wide - start[:, None]) / scale[:, None]
    with warnings.catch_warnings(action="ignore"):  # older SciPy warns of a step past a bound
        found = minimize(depth, np.zeros(5), jac=True, bounds=steps, constraints=limit, tol=1e-5)
    return point(found.x) if limit["fun"](found.x) > -1e-3 else start
