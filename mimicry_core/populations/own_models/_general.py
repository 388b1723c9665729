"""The answers for a reader's model. `ClosedForm` has the same methods, for ours."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations import _stability
from mimicry_core.populations._grid import Grid
from mimicry_core.populations._stability import Equilibrium, Rates
from mimicry_core.populations.own_models import _edges, _jacobian, _parameters, _paths
from mimicry_core.populations.own_models._rates import ReadersRates


class General:
    """Answers for any `PopulationModel`. Only its equilibria and its maps load SymPy."""

    def __init__(self, model: Any) -> None:
        self.model = model

    @cached_property
    def rates(self) -> ReadersRates:
        return ReadersRates(self.model)

    def with_symbols(self, symbols: dict[str, Any]) -> Any:
        return _parameters.with_symbols(self.model, symbols)

    def flow_from(self, starts: Array) -> tuple[Rates, Array]:
        """The rates to follow, and the starts to follow them from."""
        self.flow = _paths.Flow(self.rates, starts)
        return self.flow, self.flow.starts

    def why_lost(self) -> str:
        """Why the last path could not be followed."""
        return self.flow.why_lost()

    def jacobian(self, state: Array) -> Array:
        return _jacobian.jacobian(self.rates, state)

    @np.errstate(all="ignore")
    def eigenvalues(self, state: Array) -> Array:
        """One for each species. Absent ones share the worst case, if they depend on each other."""
        present = _stability.present_in(state)
        return _edges.judge(self.rates, state[:, None], present).eigenvalues[0]

    def equilibria(self) -> list[Equilibrium]:
        from mimicry_core.populations.own_models._equilibria import Solver

        solver = Solver(self.rates, for_a_map=False)
        found = solver.equilibria()
        _warn(solver.cautions)
        return _stability.in_order(found)

    def stability_map(self, grid: Grid) -> dict[str, Array]:
        from mimicry_core.populations.own_models._maps import Map

        chart = Map(self.rates.model, grid)  # making the rates refuses a faulty g
        words = chart.words()
        _warn(chart.cautions)
        return words


def _warn(cautions: set[str]) -> None:
    for caution in sorted(cautions):
        warnings.warn(caution, stacklevel=4)
