"""Equilibria, their eigenvalues and their stability. States have the species on the first axis."""

import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mimicry_core._checks import Array

Rates = Callable[[Array], Array]

#: From the most stable down. Analyses pass indices into this.
WORDS = np.array(["stable", "sector stable", "marginal", "saddle", "unstable", "absent"], object)
STABLE, SECTOR_STABLE, MARGINAL, SADDLE, UNSTABLE, ABSENT = range(6)
LINE = "line of equilibria"
TINY = 1e-300  # stands in for 0 where we must divide, and is near the least that a float holds
_NUDGE = 1e-20  # of a density: an imaginary step whose square is lost in rounding
_NUDGE_AT_ZERO = 1e-100  # as small beside any density that a model might have as its scale
_ZERO = 1e-11  # a real part this small beside the largest eigenvalue is rounding error
_MATTERS = 1e-4  # a real part this large beside a species' own rate may not be taken for 0
_ALL_ZERO = 1e-7  # if all eigenvalues are truly 0, rounding leaves them near √precision
_SAME_POINT = 1e-9  # two formulas for one equilibrium agree at least this well


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A state that does not change.

    Points of one kind are numbered in order of their first density: "coexistence 1", and so on.
    A point is "sector stable" if it attracts from some directions only. An eigenvalue that is
    below about 1e-10 of the largest cannot be told from rounding, and counts as 0. If that
    would hide the rate of a slow species, there is no verdict, but a ValueError.

    Your own g may have no value where species are absent. Its limit there is then used, or else
    the limit of the Jacobian. With neither, as for y / (x + y) at the origin, small numbers of
    those species are followed in many mixtures. The point is "stable" if all of them return. In
    place of their eigenvalues stand the least and the greatest final growth rate of their total.
    """

    name: str
    state: Array
    eigenvalues: Array
    stability: str  #: "stable", "saddle", "unstable", "marginal" or "sector stable"


def slopes(rates: Rates, state: Array, among: Sequence[int]) -> Array:
    """The derivatives dg_i/dz_j for i and j in `among`, on the last two axes.

    A step along the imaginary axis needs no subtraction, so they are exact to rounding.
    """
    columns = []
    for j in among:
        step = np.where(state[j] > 0, np.maximum(_NUDGE * state[j], TINY), _NUDGE_AT_ZERO)
        nudged = state.astype(complex)
        nudged[j] += 1j * step
        columns.append(rates(nudged)[list(among)].imag / step)
    return np.moveaxis(np.array(columns), (0, 1), (-1, -2))


def eigenvalues(growth: Array, slopes: Array | None, state: Array, present: list[int]) -> Array:
    """The eigenvalues at an equilibrium, on the last axis, from the `slopes` among `present`.

    The Jacobian is block triangular there. Each absent species contributes its own `growth`.
    """
    values = np.moveaxis(growth, 0, -1).astype(complex)
    if present:
        # In logarithms of the densities, the block has the same eigenvalues and no units.
        block = np.moveaxis(state[present], 0, -1)[..., None, :] * slopes
        size = abs(block).max(axis=(-1, -2))[..., None]
        safe = np.where(np.isfinite(size[..., None]), block, 0)
        own = np.linalg.eigvals(safe) if len(present) > 1 else block[..., 0]
        is_real = abs(own).max(axis=-1, keepdims=True) > _ALL_ZERO * size
        values[..., present] = np.where(np.isfinite(size), own * is_real, np.nan)
    return values if values.imag.any() else values.real


def fastest(values: Array) -> Array:
    """The size of the largest finite eigenvalue, on a last axis of length 1."""
    return np.where(np.isfinite(values), abs(values), 0).max(axis=-1, keepdims=True)


def signs(values: Array) -> Array:
    """The signs of the real parts of eigenvalues, with 0 for those within rounding error."""
    return np.sign(values.real) * (abs(values.real) > _ZERO * fastest(values))


def verdict(values: Array) -> Any:
    """The index into WORDS for each set of eigenvalues."""
    sign = signs(values)
    low, high = sign.min(axis=-1), sign.max(axis=-1)
    return np.select([high < 0, high == 0, low < 0], [STABLE, MARGINAL, SADDLE], UNSTABLE)


def refuse_hidden_rates(values: Array, paces: Array, species: Sequence[str]) -> None:
    """Refuse eigenvalues of which one counts as 0 only because some species is far faster.

    `paces` has a usual growth rate for each species, and the shape of `values`.
    """
    dropped = fastest(np.where(signs(values) == 0, values.real, 0))
    is_hidden = (paces != 0) & (dropped > _MATTERS * abs(paces))
    if is_hidden.any():
        *point, slow = np.argwhere(is_hidden)[0]
        pace, (top,) = abs(paces[*point, slow]), fastest(values[*point])
        raise ValueError(
            f"the rates {pace:.2g}, of {species[slow]!r}, and {top:.2g} are too far apart to tell "
            "the slower from rounding error. Make the slow species a parameter."
        )


def merges(state: Array, found: list[Equilibrium]) -> bool:
    """Whether `state` is one of `found` over again, as it is exactly at a bifurcation."""
    for other in found:
        shared = other.state > 0
        if np.allclose(state[shared], other.state[shared], rtol=_SAME_POINT, atol=0):
            largest = np.max([point.state for point in found], axis=0)[~shared]
            is_trace = state[~shared] <= _SAME_POINT * np.where(largest, largest, state.max())
            if not state[~shared].any() or (is_trace.all() and not signs(other.eigenvalues).all()):
                return True
    return False


def present_in(state: Array) -> list[int]:
    """The indices of the species that are present."""
    return np.flatnonzero(state).tolist()


def exists(state: Array, present: list[int]) -> Any:
    """Whether the species that should be present have real, positive densities."""
    return np.all((state[present] > 0) & np.isfinite(state[present]), axis=0)


def communities(count: int) -> list[list[int]]:
    """Every set of species that might be present, the smallest first."""
    sizes = range(count + 1)
    return [list(some) for size in sizes for some in itertools.combinations(range(count), size)]


def kind(species: Sequence[str], present: list[int]) -> str:
    """The name for an equilibrium with these species."""
    names = [species[index] for index in present]
    if len(names) < 2:
        return f"{names[0]} only" if names else "extinction"
    return "coexistence" if len(names) == len(species) else "-".join(names)


def in_order(found: list[Equilibrium]) -> list[Equilibrium]:
    """Those with fewer species first, and those of one kind numbered."""
    found = sorted(found, key=lambda e: (np.count_nonzero(e.state), *(e.state == 0), *e.state))
    counts, seen = Counter(e.name for e in found), Counter[str]()
    for index, point in enumerate(found):
        seen[point.name] += 1
        if counts[point.name] > 1:
            found[index] = replace(point, name=f"{point.name} {seen[point.name]}")
    return found
