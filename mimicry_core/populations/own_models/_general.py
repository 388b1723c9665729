"""The analysis of a reader's model, of which we know only g."""

import contextlib
import warnings
from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core._progress import Progress
from mimicry_core.populations import _stability
from mimicry_core.populations._closed_form import ValuesAt
from mimicry_core.populations._stability import ABSENT, WORDS, Equilibrium, Rates
from mimicry_core.populations.own_models import _edges, _jacobian, _paths, _rates, _search
from mimicry_core.populations.own_models._units import units_of

_INCOMPLETE = (
    "algebra cannot find this model's equilibria, so they were searched for numerically, "
    "and the list may be incomplete"
)
_SMALL_MAP = 100  # points; up to this many, going point by point beats finding formulas
_EXACT_MAP = 400  # with more points and no formulas, algebra at each would take minutes
_DUST = 1e-60  # what cancellation leaves of an exact 0, far below 30 digits
_IMAGINARY = 1e-15  # a root worked to 30 digits is real if its imaginary part is less than this


class General:
    """Answers for any `PopulationModel`."""

    def __init__(self, model: Any, by_algebra: bool = True) -> None:
        self.model, self.count, self.by_algebra = model, len(model._species()), by_algebra
        self.rates = _rates.ReadersRates(model)
        self.cautions: set[str] = set()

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
        return _edges.judge(self.rates, state[:, None], _stability.present_in(state))[0][0]

    def equilibria(self) -> list[Equilibrium]:
        found = self._equilibria(skip_lines=False)
        self._warn()
        return _stability.in_order(found)

    def stability_map(self, values_at: ValuesAt, size: int) -> dict[str, Array]:
        """A large map is judged many points at once. Doubtful points are then solved one by one."""
        from mimicry_core.populations.own_models import _algebra, _maps

        kinds = [
            _stability.kind(self.model.species, some) for some in _stability.communities(self.count)
        ]

        def at(point: int) -> list[int]:
            values = {name: np.array(value).tolist() for name, value in values_at(point).items()}
            there = General(self.model._rebuilt(**values), self.by_algebra)
            codes = dict.fromkeys(kinds, ABSENT)
            for found in there._equilibria(skip_lines=True):
                codes[found.name] = min(codes[found.name], WORDS.tolist().index(found.stability))
            self.cautions |= there.cautions
            return list(codes.values())

        values = values_at(slice(None))
        self.model._refuse_if_converted(values)
        is_large = size > _SMALL_MAP and not any(isinstance(v, tuple) for v in values.values())
        formulas = _maps.formulas_for(self.model, values) if is_large else None
        if not formulas:
            try:
                with _algebra.patience():  # algebra may be too slow even for one point
                    at(size // 3)
            except _algebra.OutOfPatience:
                self.by_algebra = False
        codes, doubtful = np.full((size, len(kinds)), ABSENT), np.ones(size, bool)
        may_search = is_large and (size > _EXACT_MAP or self.cautions or not self.by_algebra)
        if formulas or (may_search and _maps.takes_grid(self.model, values)):
            if not formulas:
                self.cautions.add(_INCOMPLETE)
            with np.errstate(all="ignore"):
                codes, doubtful = _maps.at_once(self.model, values, formulas)
            # The constructor must accept the grid's ends, and formulas must be right there.
            ends = [end for end in (0, size - 1) if not doubtful[end]]
            if formulas and any(at(end) != codes[end].tolist() for end in ends):
                doubtful[:] = True
        for point in Progress(np.flatnonzero(doubtful), unit="point"):
            codes[point] = at(point)
        self._warn()
        return dict(zip(kinds, WORDS[codes.T], strict=True))

    def _warn(self) -> None:
        for caution in sorted(self.cautions):
            warnings.warn(caution, stacklevel=4)

    @np.errstate(all="ignore")
    def _equilibria(self, *, skip_lines: bool) -> list[Equilibrium]:
        from mimicry_core.populations.own_models import _algebra

        symbols = None
        with contextlib.suppress(_algebra.NoFormula):
            symbols = _algebra.rates_in_symbols(self.model) if self.by_algebra else None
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
                    found.append(self._judged(state, present))
        return found

    def _states(self, present: list[int], symbols: Any) -> list[Array]:
        """Where just these species are present, and none of them grows."""
        from mimicry_core.populations.own_models import _algebra

        if not present:
            return [np.zeros(self.count)]
        if symbols:
            with contextlib.suppress(_algebra.NoFormula, NotImplementedError):
                letters, rates = symbols
                rates = _algebra.rates_among(self.model, letters, rates, present)
                exact = _algebra.solutions(rates, letters, tuple(present))
                roots = [
                    np.array([complex(z.evalf(30, chop=_DUST)) for z in root]) for root in exact
                ]
                real = [z.real for z in roots if (abs(z.imag) <= _IMAGINARY * abs(z)).all()]
                return [state for state in real if _stability.exists(state, present)]
        found = _search.search(self.rates, units_of(self.rates, (self.count, 1)), present)
        self.cautions.add(_INCOMPLETE + self.rates.overflows())
        return [states[:, 0] for states in found]

    def _is_fed(self, state: Array) -> bool:
        """Whether an absent species flows in, so that this is no equilibrium after all."""
        return bool(_paths.inflows(self.rates, state[:, None]).any())

    def _judged(self, state: Array, present: list[int]) -> Equilibrium:
        name = _stability.kind(self.model.species, present)
        (values,), (code,), (is_guess,) = _edges.judge(self.rates, state[:, None], present)
        if np.isnan(values).any():
            fault = f"g is not a number beside the equilibrium {state.tolist()}"
            raise ValueError(fault + self.rates.overflows())
        if is_guess:
            self.cautions.add(
                f"probing cannot settle the stability of {name!r}, as g jumps there, or the rare "
                "species' shares or rates keep changing. Check it with `fates` of starts nearby"
            )
        values = values if values.imag.any() else values.real
        return Equilibrium(name, state, np.sort(values), WORDS[code])
