"""The parameter values at the points of a stability map."""

import math
from typing import Any

import numpy as np

from mimicry_core._checks import Array, Ranges, number
from mimicry_core._limits import refuse_too_much

_POINT_SECONDS, _POINT_BYTES = 1e-6, 100  # roughly what one costs, in a map of ours


class Grid:
    """Arrays of values, checked and broadcast together. Its points are numbered from 0."""

    def __init__(self, given: dict[str, Any], ranges: Ranges, takes_pairs: bool) -> None:
        parts = {}  # one array for a parameter, or one for each species
        for name, values in given.items():
            is_pair = takes_pairs and isinstance(values, tuple) and len(values) == 2
            arrays = values if is_pair else [values]
            parts[name] = [_checked(name, array, ranges.get(name, {})) for array in arrays]
        shapes = [array.shape for arrays in parts.values() for array in arrays]
        try:
            self.shape = np.broadcast_shapes(*shapes)
        except ValueError:
            raise ValueError(f"{' and '.join(given)} must have shapes that broadcast") from None
        self.size = math.prod(self.shape)
        sizes = f"the number of values of {' or '.join(given)}"
        refuse_too_much(sizes, seconds=self.size * _POINT_SECONDS, kept=self.size * _POINT_BYTES)
        self._parts = {name: list(map(self._flat, arrays)) for name, arrays in parts.items()}

    def at(self, points: Any) -> dict[str, Any]:
        """Each parameter's value at one point, or its values at an array of points."""
        values = {}
        for name, arrays in self._parts.items():
            chosen = tuple(array[points] for array in arrays)
            values[name] = chosen if len(chosen) == 2 else chosen[0]
        return values

    def _flat(self, array: Array) -> Array:
        return np.broadcast_to(array, self.shape).ravel()


def _checked(name: str, values: Any, limits: dict[str, Any]) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf" or not array.size:
        raise TypeError(f"{name} must be an array of one or more numbers")
    for extreme in (array.min(), array.max()):
        number(name, extreme.item(), **limits)
    return array.astype(float)
