"""Samples along a line."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mimicry_core._checks import Array, amounts
from mimicry_core._names import natural
from mimicry_core.field._positions import Line
from mimicry_core.field._times import times_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Transect:
    """Samples along a line: at each `distance`, `count` successes out of `total`, or a `trait`.

    A trait with a `total` is the mean of that many animals. `group` labels each sample, with its
    year for instance. The arrays may be given as lists, and `total` as one number.
    """

    distance: Array
    count: Any = None
    total: Any = None
    trait: Any = None
    group: Sequence[str] | None = None
    line: Line | None = None  #: if the distances came from latitudes and longitudes
    _aside: Any = field(default=None, repr=False)  # each sample's kilometres from that line

    def __post_init__(self) -> None:
        given = [name for name in ("count", "total", "trait") if getattr(self, name) is not None]
        if given not in (["count", "total"], ["trait"], ["total", "trait"]):
            raise ValueError("give count and total, or trait (with total, for site means)")
        arrays = {"distance": _finite("distance", self.distance)}
        for name in given:
            arrays[name] = (_finite if name == "trait" else amounts)(name, getattr(self, name))
        shape = arrays["distance"].shape
        if "total" in arrays and arrays["total"].ndim == 0:
            arrays["total"] = np.full(shape, arrays["total"])
        labels = None if self.group is None else tuple(map(str, self.group))
        shapes = {array.shape for array in arrays.values()} | {(len(labels),) if labels else shape}
        if len(shape) != 1 or len(shapes) > 1:
            raise ValueError(f"{', '.join(arrays)} and group must be lists of one length")
        if "count" in arrays and np.any(above := arrays["count"] > arrays["total"]):
            raise ValueError(f"count is above total at index {np.argmax(above)}")
        vars(self).update(arrays, group=labels)

    def groups(self) -> dict[str | None, "Transect"]:
        """The transect of each group, in natural order. With no groups, the one key is None."""
        if self.group is None:
            return {None: self}
        members = defaultdict(list)
        for index, label in enumerate(self.group):
            members[label].append(index)
        times = times_of(members).of_label
        arrays = {
            name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        groups: dict[str | None, Transect] = {}
        for label in sorted(members, key=lambda label: (times.get(label, 0), natural(label))):
            own: dict[str, Any] = {name: array[members[label]] for name, array in arrays.items()}
            groups[label] = Transect(**own, line=self.line)
        return groups


def _finite(name: str, values: Any) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise ValueError(f"{name} must hold finite numbers")
    return array.astype(float)
