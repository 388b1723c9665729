"""The analysis of a reader's model, of which we know only g."""

import contextlib
import warnings
from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core._progress import Progress
from mimicry_core.populations.analysis import _edges, _rates, _search, _stability
from mimicry_core.populations.analysis._closed_form import ValuesAt
from mimicry_core.populations.analysis._stability import ABSENT, WORDS, Equilibrium, Rates

INCOMPLETE = (
    "algebra cannot find this model's equilibria, so they were searched for numerically, "
    "and the list may be incomplete"
)
_SMALL_MAP = 100  # points; up to this many, going point by point beats finding formulas
_SMOOTH = 1e-6  # Jacobians beside an edge that agree this well have one limit
_DUST = 1e-60  # what cancellation leaves of an exact 0, far below 30 digits
_IMAGINARY = 1e-15  # a root worked to 30 digits is real if its imaginary part is less than this


class General:
    """Answers for any `PopulationModel`."""

    def __init__(self, model: Any) -> None:
        self.model, self.count = model, len(model._species())
        self.rates: Rates = _rates.rates_of(model)
        self.searched = False

    def flow_from(self, starts: Array) -> tuple[Rates, Array]:
        """The rates to follow, and the starts to follow them from."""
        return _edges.flow_from(self.rates, starts)

    def jacobian(self, state: Array) -> Array:
        matrix = self._jacobian(state)
        if np.isfinite(matrix).all():
            return matrix
        # With a term such as I/R in g, the product z g may be smooth although g is not.
        beside = np.array([self._jacobian(near) for near in _edges.just_inside(state).T])
        if np.isfinite(beside).all() and np.ptp(beside, axis=0).max() < _SMOOTH * abs(beside).max():
            return np.median(beside, axis=0)
        raise ValueError(f"there is no Jacobian at {state.tolist()}: g is not finite there")

    def _jacobian(self, state: Array) -> Array:
        slopes = _rates.slopes(self.rates, state, list(range(self.count)))
        return np.diag(self.rates(state)) + state[:, None] * np.where(state[:, None], slopes, 0)

    def eigenvalues(self, state: Array) -> Array:
        """One for each species. That of an absent species is its best growth rate when rare."""
        present = _stability.present_in(state)
        slopes = _rates.slopes(self.rates, state, present) if present else np.empty(0)
        if not np.isfinite(slopes).all():
            raise ValueError(f"g has no slope at the equilibrium {state.tolist()}")
        growth = _edges.growth_when_rare(self.rates, state).max(axis=1)
        return _stability.eigenvalues(growth, slopes, state, present)

    def equilibria(self) -> list[Equilibrium]:
        found = self._equilibria(skip_lines=False)
        if self.searched:
            warnings.warn(INCOMPLETE, stacklevel=3)
        return _stability.in_order(found)

    def stability_map(self, values_at: ValuesAt, size: int) -> dict[str, Array]:
        """Point by point. In a large map, formulas settle the points at which they are safe."""
        from mimicry_core.populations.analysis._formulas import map_by_formulas

        kinds = [
            _stability.kind(self.model.species, some) for some in _stability.communities(self.count)
        ]

        def at(point: int) -> list[int]:
            values = {name: np.array(value).tolist() for name, value in values_at(point).items()}
            there = General(self.model._rebuilt(**values))
            codes = dict.fromkeys(kinds, ABSENT)
            for found in there._equilibria(skip_lines=True):
                codes[found.name] = min(codes[found.name], WORDS.tolist().index(found.stability))
            self.searched |= there.searched
            return list(codes.values())

        codes, doubtful = np.full((size, len(kinds)), ABSENT), np.ones(size, bool)
        if size > _SMALL_MAP and (quick := map_by_formulas(self.model, values_at(slice(None)))):
            codes, doubtful = quick
            # The constructor must accept the grid's ends, and the two routes must agree there.
            if any(at(end) != codes[end].tolist() for end in (0, size - 1) if not doubtful[end]):
                doubtful[:] = True
        for point in Progress(np.flatnonzero(doubtful), unit="point"):
            codes[point] = at(point)
        if self.searched:
            warnings.warn(INCOMPLETE, stacklevel=3)
        return dict(zip(kinds, WORDS[codes.T], strict=True))

    def _equilibria(self, *, skip_lines: bool) -> list[Equilibrium]:
        from mimicry_core.populations.analysis import _algebra

        symbols = None
        with contextlib.suppress(_algebra.NoFormula):
            symbols = _algebra.rates_in_symbols(self.model)
        found: list[Equilibrium] = []
        for present in _stability.communities(self.count):
            try:
                states = self._states(present, symbols)
            except _algebra.NotIsolated:
                if skip_lines or self._is_fed(np.isin(range(self.count), present) * 1.0):
                    continue
                raise
            for state in states:
                if not self._is_fed(state) and not _stability.merges(state, found):
                    found.append(self._judged(state))
        return found

    def _states(self, present: list[int], symbols: Any) -> list[Array]:
        """Where just these species are present, and none of them grows."""
        from mimicry_core.populations.analysis import _algebra

        if not present:
            return [np.zeros(self.count)]
        if symbols:
            with contextlib.suppress(_algebra.NoFormula, NotImplementedError):
                exact = _algebra.solutions(symbols[1], symbols[0], tuple(present))
                roots = [
                    np.array([complex(z.evalf(30, chop=_DUST)) for z in root]) for root in exact
                ]
                real = [z.real for z in roots if (abs(z.imag) <= _IMAGINARY * abs(z)).all()]
                return [state for state in real if _stability.exists(state, present)]
        self.searched = True
        return _search.search(self.rates, self.count, present)

    def _is_fed(self, state: Array) -> bool:
        """Whether an absent species flows in, so that this is no equilibrium after all."""
        return bool(_edges.inflows(self.rates, state[:, None]).any())

    def _judged(self, state: Array) -> Equilibrium:
        name = _stability.kind(self.model.species, _stability.present_in(state))
        values = self.eigenvalues(state)
        code = int(_stability.verdict(values))
        if _edges.growth_when_rare(self.rates, state).shape[1] > 1:  # the direction matters
            resident, final = values[state > 0], _edges.final_growth(self.rates, state)
            values = np.append(resident, [final.min(), final.max()])
            code = _edges.verdict(resident, final)
        return Equilibrium(name, state, np.sort(values), WORDS[code])
