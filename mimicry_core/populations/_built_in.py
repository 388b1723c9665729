"""What our three models share: formulas for their equilibria, which work on whole arrays."""

from abc import abstractmethod
from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations import _stability
from mimicry_core.populations._grid import Grid
from mimicry_core.populations._model import PopulationModel
from mimicry_core.populations._stability import ABSENT, LINE, WORDS, Equilibrium, Rates

#: Where an equilibrium may be: one entry a species, the integer 0 for one that is absent.
#: An entry is an array if a parameter is. Wherever one is not positive, there is no equilibrium.
Candidate = tuple[Any, ...]

_CHUNK = 1 << 15  # points of a map that are worked on at once: they fit the processor's cache


def share(part: Any, total: Any) -> Any:
    """part / total, taken as 0 when there is nobody at all."""
    return part / (total + 1 * (total == 0))


class BuiltInModel(PopulationModel):
    """A model with formulas for its equilibria. Its g takes arrays, and complex numbers."""

    def _analysis(self) -> Any:
        """Our formulas hold only for our own g, and a reader's subclass may have replaced it."""
        (ours,) = [model for model in BuiltInModel.__subclasses__() if isinstance(self, model)]
        return ClosedForm(self) if type(self).g is ours.g else super()._analysis()

    @abstractmethod
    def _candidates(self) -> list[Candidate]:
        """Every place where an equilibrium may be."""

    def _on_a_line(self) -> list[Candidate]:
        """One point of a line of equilibria, if the parameters make one."""
        return []

    def _classify(self, state: Array, present: list[int]) -> tuple[Array, Any]:
        """The eigenvalues (along the last axis) and the index into WORDS."""
        eigenvalues = self._eigenvalues(state, present)
        code = _stability.verdict(eigenvalues)
        if np.any((code == _stability.MARGINAL) | (code == _stability.UNSTABLE)):  # else it is sure
            when_rare = self._rates(np.zeros_like(state)).T
            _stability.refuse_hidden_rates(eigenvalues, when_rare, self.species)
        return eigenvalues, code

    def _jacobian(self, state: Array) -> Array:
        if not state.any() and self._depends_on_shares():
            raise ValueError("state is the origin, where this model has no Jacobian")
        slopes = _stability.slopes(self._rates, state, range(len(state)))
        return np.diag(self._rates(state)) + state[:, None] * slopes

    def _depends_on_shares(self) -> bool:
        return False

    def _check_together(self) -> None:
        """Check the conditions that tie one parameter to another."""

    def _eigenvalues(self, state: Array, present: list[int]) -> Array:
        slopes = _stability.slopes(self._rates, state, present) if present else None
        return _stability.eigenvalues(self._rates(state), slopes, state, present)

    def _rates(self, state: Array) -> Array:
        rates = np.empty(state.shape, state.dtype)
        try:
            for row, rate in enumerate(self.g(*state)):
                rates[row] = rate
        except TypeError as error:
            raise TypeError("symbols allow only growth and jacobian, at one state") from error
        return rates


class ClosedForm:
    """The analysis of a built-in model."""

    def __init__(self, model: BuiltInModel) -> None:
        self.model = model
        self.rates: Rates = model._rates
        self.jacobian = model._jacobian

    def with_symbols(self, symbols: dict[str, Any]) -> Any:
        return self.model._with(**symbols)

    def flow_from(self, starts: Array) -> tuple[Rates, Array]:
        """The rates to follow, and the starts to follow them from."""
        return self.rates, starts

    def why_lost(self) -> str:
        """Why the last path could not be followed. Our own g is always smooth."""
        return "the densities swing too often"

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
