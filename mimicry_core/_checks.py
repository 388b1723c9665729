"""Checks on arguments. Every error names the argument and what it may be."""

import math
import reprlib
import sys
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
PerSpecies = float | tuple[float, float]
Ranges = dict[str, dict[str, Any]]  # for each field, the limits that `number` takes
POSITIVE: dict[str, Any] = {"low": 0, "above": True}


def is_symbolic(value: Any) -> bool:
    """Whether `value` is a SymPy expression. This does not load SymPy."""
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


def number(
    name: str,
    value: Any,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    above: bool = False,
    infinite: bool = False,
) -> float:
    """Return `value` as a float in [low, high].

    `above` leaves out `low` itself, and `infinite` lets in positive infinity.
    """
    opening = "(" if above or low == -math.inf else "["
    closing = "]" if infinite or high < math.inf else ")"
    message = f"{name} must be a number in {opening}{low:g}, {high:g}{closing}, not {value!r}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(message)
    try:
        result = float(value)
    except OverflowError:
        raise ValueError(message) from None
    allowed = math.isfinite(result) or (infinite and result > 0)
    if not (allowed and low <= result <= high) or (above and result == low):
        raise ValueError(message)
    return result


def pair(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, **ends: bool
) -> tuple[float, float]:
    """Return one checked number for each species, from one number or two."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    values = value if isinstance(value, tuple | list) else (value, value)
    if len(values) != 2:
        raise ValueError(f"{name} must be one number or a pair, not {value!r}")
    return number(name, values[0], low, high, **ends), number(name, values[1], low, high, **ends)


def keep_pairs(model: object, ranges: Ranges) -> None:
    """Check the named fields of a frozen model, and store each as a float or a pair of floats."""
    for name, limits in ranges.items():
        given = getattr(model, name)
        both = pair(name, given, **limits)
        object.__setattr__(model, name, both if np.ndim(given) else both[0])


def keep_numbers(model: object, ranges: Ranges) -> None:
    """Check the named fields of a frozen model, and store each as a float."""
    for name, limits in ranges.items():
        object.__setattr__(model, name, number(name, getattr(model, name), **limits))


def of_species(value: Any, species: int) -> Any:
    """One species' value of a parameter that is one number or a pair."""
    return value[species] if isinstance(value, tuple) else value


def whole_numbers(name: str, value: Any) -> Array:
    """Return a whole number, or an array of them, as floats."""
    array = np.asarray(value)
    message = f"{name} must be a whole number or an array of them, not {value!r}"
    if array.dtype.kind not in "iuf":
        raise TypeError(message)
    if not np.all(np.isfinite(array) & (array == np.floor(array))):
        raise ValueError(message)
    return array.astype(float)


def amounts(name: str, value: Any) -> Array:
    """Return an array of finite numbers, none of them negative."""
    message = f"{name} must hold numbers in [0, inf)"
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{message}, in rows of equal length") from None
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{message}, not {reprlib.repr(value)}")
    if (bad := array[~(np.isfinite(array) & (array >= 0))]).size:
        raise ValueError(f"{message}, not {bad[0]}")
    return array.astype(float)


def moments(name: str, value: Any) -> Array:
    """Return a list of times that starts at zero or later and rises."""
    times = amounts(name, value)
    if times.ndim != 1 or not times.size or np.any(np.diff(times) <= 0):
        raise ValueError(f"{name} must be a list of one or more times, in rising order")
    return times


def integer(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> int:
    """Return `value` as an int in [low, high]. A float will do, if it is whole."""
    opening, closing = "(" if low == -math.inf else "[", ")" if high == math.inf else "]"
    message = f"{name} must be a whole number in {opening}{low}, {high}{closing}, not {value!r}"
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole:
        raise TypeError(message)
    if not low <= int(value) <= high:
        raise ValueError(message)
    return int(value)


def choice(name: str, value: Any, options: tuple[str, ...]) -> str:
    """Return `value` if it is one of `options`."""
    message = f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}"
    if not isinstance(value, str):
        raise TypeError(message)
    if value not in options:
        raise ValueError(message)
    return value
