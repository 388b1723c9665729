"""What the three built-in models add to a `PopulationModel`: their own algebra."""

from abc import abstractmethod
from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations import _stability
from mimicry_core.populations._closed_form import Candidate
from mimicry_core.populations._model import PopulationModel


def share(part: Any, total: Any) -> Any:
    """part / total, taken as 0 when there is nobody at all."""
    return part / (total + 1 * (total == 0))


class BuiltInModel(PopulationModel):
    """A model with formulas for its equilibria. Its g takes arrays, and complex numbers."""

    @classmethod
    def _has_our_g(cls) -> bool:
        """A reader's subclass may have replaced it."""
        (ours,) = [base for base in BuiltInModel.__subclasses__() if issubclass(cls, base)]
        return cls.g is ours.g

    @abstractmethod
    def _candidates(self) -> list[Candidate]:
        """Every place where an equilibrium may be."""

    def _on_a_line(self) -> list[Candidate]:
        """One point of a line of equilibria, if the parameters make one."""
        return []

    def _classify(self, state: Array, present: list[int]) -> tuple[Array, Any]:
        """The eigenvalues (along the last axis) and the index into WORDS."""
        eigenvalues = self._eigenvalues(state, present)
        return eigenvalues, _stability.verdict(eigenvalues)

    def _depends_on_shares(self) -> bool:
        return False

    def _check_together(self) -> None:
        """Check the conditions that tie one parameter to another."""

    def _eigenvalues(self, state: Array, present: list[int]) -> Array:
        slopes = _stability.slopes(self._rates, state, present) if present else None
        return _stability.eigenvalues(self._rates(state), slopes, state, present)

    def _rates(self, state: Array) -> Array:
        rates = np.empty(state.shape, state.dtype)
        for row, rate in enumerate(self.g(*state)):
            rates[row] = rate
        return rates
