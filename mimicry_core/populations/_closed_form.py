"""The analysis of a built-in model, from its own formulas. It works on whole arrays at once."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import numpy as np

from mimicry_core._checks import Array, choice
from mimicry_core.populations import _stability
from mimicry_core.populations._grid import Grid
from mimicry_core.populations._stability import ABSENT, LINE, WORDS, Equilibrium, Rates

#: Where an equilibrium may be: one entry a species, the integer 0 for one that is absent.
#: An entry is an array if a parameter is. Wherever one is not positive, there is no equilibrium.
Candidate = tuple[Any, ...]

_CHUNK = 1 << 15  # points of a map that are worked on at once: they fit the processor's cache


class ClosedForm:
    """Answers for `model`, which is a `BuiltInModel`."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self.rates: Rates = model._rates

    def parameters(self) -> tuple[str, ...]:
        """The names of the fields that hold numbers."""
        names = [field.name for field in fields(self.model)]
        return tuple(name for name in names if not isinstance(getattr(self.model, name), str))

    def check_names(self, names: Iterable[str]) -> None:
        for name in names:
            choice("parameter", name, self.parameters())

    def with_symbols(self, symbols: dict[str, Any]) -> Any:
        return self.model._with(**symbols)

    def flow_from(self, starts: Array) -> tuple[Rates, Array]:
        """The rates to follow, and the starts to follow them from."""
        return self.rates, starts

    def why_lost(self) -> str:
        """Why the last path could not be followed. Our own g is always smooth."""
        return "the densities swing too often"

    def jacobian(self, state: Array) -> Array:
        if not state.any() and self.model._depends_on_shares():
            raise ValueError("state is the origin, where this model has no Jacobian")
        slopes = _stability.slopes(self.rates, state, range(len(state)))
        return np.diag(self.rates(state)) + state[:, None] * slopes

    def eigenvalues(self, state: Array) -> Array:
        """One for each species. That of an absent species is its growth rate when rare."""
        return self.model._eigenvalues(state, _stability.present_in(state))

    def equilibria(self) -> list[Equilibrium]:
        with np.errstate(all="ignore"):
            candidates, line = self.model._candidates(), self.model._on_a_line()
        found: list[Equilibrium] = []
        for candidate in [*candidates, *line]:
            present, state = _present(candidate), np.array(candidate, dtype=float).ravel()
            if _stability.exists(state, present) and not _stability.merges(state, found):
                eigenvalues, code = self.model._classify(state, present)
                on_line = any(candidate is point for point in line)
                name = LINE if on_line else _stability.kind(self.model.species, present)
                eigenvalues = np.sort(eigenvalues[~np.isnan(eigenvalues)])
                found.append(Equilibrium(name, state, eigenvalues, WORDS[code]))
        return _stability.in_order(found)

    def stability_map(self, grid: Grid) -> dict[str, Array]:
        codes: dict[str, Array] = {}
        for points in np.array_split(np.arange(grid.size), grid.size // _CHUNK + 1):
            model = self.model._with(**grid.at(points))
            model._check_together()
            with np.errstate(all="ignore"):
                candidates = model._candidates()
            for candidate in candidates:
                present = _present(candidate)
                states = np.array(np.broadcast_arrays(*candidate, points)[:-1], dtype=float)
                name = _stability.kind(model.species, present)
                best = codes.setdefault(name, np.full(grid.size, ABSENT, np.int8))
                real = _stability.exists(states, present)
                there = self.model._with(**grid.at(points[real]))
                _, code = there._classify(states[:, real], present)
                best[points[real]] = np.minimum(best[points[real]], code)
        return {name: WORDS[code] for name, code in codes.items()}


def _present(candidate: Candidate) -> list[int]:
    return [i for i, entry in enumerate(candidate) if not (isinstance(entry, int) and entry == 0)]
