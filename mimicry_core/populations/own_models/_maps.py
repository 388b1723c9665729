"""The stability map of a reader's model.

A small map is solved point by point. A large one is judged many points at once, from formulas for
the equilibria or else from a search. Any point that this leaves in doubt is then solved singly.
"""

import contextlib
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core._progress import Progress
from mimicry_core.populations import _stability
from mimicry_core.populations._grid import Grid
from mimicry_core.populations._stability import ABSENT, WORDS, Rates
from mimicry_core.populations.own_models import _algebra, _edges, _rates, _search
from mimicry_core.populations.own_models._equilibria import INCOMPLETE, Solver
from mimicry_core.populations.own_models._formulas import Formulas
from mimicry_core.populations.own_models._parameters import refuse_conversions
from mimicry_core.populations.own_models._paths import inflows
from mimicry_core.populations.own_models._units import units_of

Values = dict[str, Array]  # of each mapped parameter, at some points

_SMALL = 100  # points; up to this many, going point by point beats finding formulas
_EXACT = 400  # with more points and no formulas, algebra at each would take minutes
_CHUNK = 250  # points that are worked on at once
_TRIAL_POINTS, _TRIAL_STATES = 7, 11  # to see if g takes arrays; unequal, so no axes are confused
_MISREAD = 1e-9  # a formula that is further than this from g differs by more than rounding
_MARGIN = 1e-9  # a real part this small beside the largest eigenvalue may have the wrong sign


class Map:
    """`codes` has a row for each point, with an index into WORDS for each set of species."""

    def __init__(self, model: Any, grid: Grid) -> None:
        self.model, self.grid, self.count = model, grid, len(model.species)
        self.values = grid.at(slice(None))
        refuse_conversions(model, self.values)
        self.communities = _stability.communities(self.count)
        self.kinds = [_stability.kind(model.species, present) for present in self.communities]
        self.codes = np.full((grid.size, len(self.kinds)), ABSENT)
        self.doubtful = np.ones(grid.size, bool)
        self.cautions: set[str] = set()

    def words(self) -> dict[str, Array]:
        has_pairs = any(isinstance(values, tuple) for values in self.values.values())
        if self.grid.size > _SMALL and not has_pairs:
            try:
                formulas = Formulas(self.model, self.values)
            except _algebra.NoFormula:
                self._by_search()
            else:
                self._by_formulas(formulas)
        for point in Progress(np.flatnonzero(self.doubtful), unit="point"):
            self.codes[point] = self._solved_singly(point)
        return dict(zip(self.kinds, WORDS[self.codes.T], strict=True))

    def _solved_singly(self, point: int) -> list[int]:
        values = {name: np.array(value).tolist() for name, value in self.grid.at(point).items()}
        solver = Solver(_rates.ReadersRates(replace(self.model, **values)), for_a_map=True)
        codes = dict.fromkeys(self.kinds, ABSENT)
        for found in solver.equilibria():
            codes[found.name] = min(codes[found.name], WORDS.tolist().index(found.stability))
        self.cautions |= solver.cautions
        return list(codes.values())

    @np.errstate(all="ignore")
    def _by_formulas(self, formulas: Formulas) -> None:
        takes_arrays = self._takes_arrays()
        for part in self._parts():
            values = self.grid.at(part)
            rates = partial(formulas.rates_at, values)
            self.doubtful[part] = self._is_misread(values, rates, takes_arrays)
            for present in self.communities:
                found, may_fail = formulas.states(values, present)
                self.doubtful[part] |= may_fail
                self._judge(part, rates, present, found)
        # The constructor must accept the grid's ends, and the formulas must be right there.
        for end in (0, self.grid.size - 1):
            if not self.doubtful[end] and self._solved_singly(end) != self.codes[end].tolist():
                self.doubtful[:] = True

    @np.errstate(all="ignore")
    def _by_search(self) -> None:
        """A search may miss an equilibrium. So we do without it, if algebra will do in time."""
        self._solved_singly(self.grid.size // 3)
        algebra_will_do = self.grid.size <= _EXACT and not self.cautions
        if algebra_will_do or not self._takes_arrays():
            return
        self.cautions.add(INCOMPLETE)
        for part in self._parts():
            rates = partial(_rates.together, replace(self.model, **self.grid.at(part)))
            origin = np.zeros((self.count, len(part)))
            units = units_of(rates, origin.shape)
            self.doubtful[part] = False
            for present in self.communities:
                found = _search.search(rates, units, present) if present else [origin]
                self._judge(part, rates, present, found)

    def _parts(self) -> Progress:
        parts = np.split(np.arange(self.grid.size), range(_CHUNK, self.grid.size, _CHUNK))
        return Progress(parts, unit="point", unit_scale=_CHUNK)

    def _judge(self, part: Array, rates: Rates, present: list[int], found: list[Array]) -> None:
        """Keep the most stable of the equilibria that were found for these species."""
        column = self.communities.index(present)
        for states in found:
            exists = _stability.exists(states, present) & ~inflows(rates, states).any(axis=0)
            states[present] = np.where(exists, states[present], np.nan)
            if exists.any():
                eigenvalues, code, is_guess = _edges.judge(rates, states, present)
                code = np.where(exists, code, ABSENT)
                self.codes[part, column] = np.minimum(self.codes[part, column], code)
                self.doubtful[part] |= exists & (is_guess | _is_close_call(eigenvalues))

    def _takes_arrays(self) -> bool:
        """Whether g gives the same rates from arrays of parameters as from single values."""
        values = self.grid.at(np.linspace(0, self.grid.size - 1, _TRIAL_POINTS).astype(int))
        states = _rates.trial_states(self.count, _TRIAL_STATES, _TRIAL_POINTS)
        expected = self._point_by_point(values, states)
        with contextlib.suppress(TypeError, ValueError):
            return _rates.gives(replace(self.model, **values), states, expected)
        return False

    def _is_misread(self, values: Values, by_formula: Rates, takes_arrays: bool) -> Array:
        """The points at which g takes a branch, such as `if self.h == 1`, that no symbol would."""
        sets = [np.isin(range(self.count), present) for present in self.communities]
        is_present = np.transpose(sets)[..., None]  # on the axes (species, set, point)
        size = len(next(iter(values.values())))
        states = is_present * _rates.trial_states(self.count, len(sets), size)
        if takes_arrays:
            true = _rates.together(replace(self.model, **values), states)
        else:
            true = self._point_by_point(values, states)
        formula = by_formula(states)
        differs = abs(formula - true) > _MISREAD * abs(true)
        matters = is_present | np.isposinf(formula)  # the second would be taken for an inflow
        return np.asarray((differs & matters).any(axis=(0, 1)))

    def _point_by_point(self, values: Values, states: Array) -> Array:
        """The rates, with a model built for each point. The points are on the last axis."""
        rates = np.empty(states.shape)
        for point in range(states.shape[-1]):
            there = {name: array[point].item() for name, array in values.items()}
            model = replace(self.model, **there)
            rates[..., point] = _rates.ReadersRates(model)(states[..., point])
        return rates


def _is_close_call(eigenvalues: Array) -> Array:
    real, largest = abs(eigenvalues.real), _stability.fastest(eigenvalues)
    return (np.isnan(real) | ((real > 0) & (real < _MARGIN * largest))).any(axis=1)
