"""Finding a reader's equilibria: by algebra if it can be done, or else by a search."""

import contextlib
import math

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations import _stability
from mimicry_core.populations._stability import WORDS, Equilibrium
from mimicry_core.populations.own_models import _algebra, _edges, _search
from mimicry_core.populations.own_models._paths import inflows
from mimicry_core.populations.own_models._rates import ReadersRates
from mimicry_core.populations.own_models._units import units_of

INCOMPLETE = (
    "algebra cannot find this model's equilibria, so they were searched for numerically, "
    "and the list may be incomplete"
)
_DIGITS = 30  # to which an exact root is worked out
_DUST = 1e-60  # what cancellation leaves of an exact 0, far below those digits
_IMAGINARY = 1e-15  # a root is real if its imaginary part is less than this, beside its size
_ROUNDING = 1e-14  # of the largest eigenvalue: what rounding leaves if births equal deaths


class Solver:
    """The equilibria of one model. `cautions` collects any reasons to doubt them.

    A point of a map must be quick, so it leaves large systems to the search. It also skips lines.
    """

    def __init__(self, rates: ReadersRates, *, for_a_map: bool) -> None:
        self.rates, self.model, self.for_a_map = rates, rates.model, for_a_map
        self.count = len(self.model.species)
        self.cautions: set[str] = set()
        self.symbols = None
        with contextlib.suppress(_algebra.NoFormula), np.errstate(all="ignore"):
            self.symbols = _algebra.rates_in_symbols(self.model)

    @np.errstate(all="ignore")
    def equilibria(self) -> list[Equilibrium]:
        found: list[Equilibrium] = []
        for present in _stability.communities(self.count):
            try:
                states = self._states(present)
            except _algebra.NotIsolated:
                one_of_each = np.isin(range(self.count), present).astype(float)
                if self.for_a_map or self._is_fed(one_of_each):
                    continue
                raise
            for state in states:
                if not self._is_fed(state) and not _stability.merges(state, found):
                    found.append(self._judged(state, present))
        return found

    def _states(self, present: list[int]) -> list[Array]:
        """Where just these species are present, and none of them grows."""
        if not present:
            return [np.zeros(self.count)]
        with contextlib.suppress(_algebra.NoFormula, NotImplementedError):
            return self._by_algebra(present)
        found = _search.search(self.rates, units_of(self.rates, (self.count, 1)), present)
        self.cautions.add(INCOMPLETE + self.rates.overflows())
        return [states[:, 0] for states in found]

    def _by_algebra(self, present: list[int]) -> list[Array]:
        if self.symbols is None:
            raise _algebra.NoFormula
        letters, rates = self.symbols
        rates = _algebra.rates_among(self.model, letters, rates, present)
        largest = _algebra.QUICK if self.for_a_map else math.inf
        states = []
        for exact in _algebra.solutions(rates, letters, tuple(present), largest):
            root = np.array([complex(z.evalf(_DIGITS, chop=_DUST)) for z in exact])
            is_real = (abs(root.imag) <= _IMAGINARY * abs(root)).all()
            if is_real and _stability.exists(root.real, present):
                states.append(root.real)
        return states

    def _is_fed(self, state: Array) -> bool:
        """Whether an absent species flows in, so that this is no equilibrium after all."""
        return bool(inflows(self.rates, state[:, None]).any())

    def _judged(self, state: Array, present: list[int]) -> Equilibrium:
        name = _stability.kind(self.model.species, present)
        (values,), (code,), (is_guess,) = _edges.judge(self.rates, state[:, None], present)
        if np.isnan(values).any():
            fault = f"g is not a number beside the equilibrium {state.tolist()}"
            raise ValueError(fault + self.rates.overflows())
        _stability.refuse_hidden_rates(values, self._paces(values), self.model.species)
        if is_guess:
            self.cautions.add(
                f"probing cannot settle the stability of {name!r}, as g jumps there, or the rare "
                "species' shares or rates keep changing. Check it with `fates` of starts nearby"
            )
        values = values if values.imag.any() else values.real
        return Equilibrium(name, state, np.sort(values), WORDS[code])

    def _paces(self, eigenvalues: Array) -> Array:
        """Each species' growth rate at the origin or, if it has none there, at densities near 1."""
        when_rare = abs(self.rates(np.zeros((self.count, 1))))[:, 0]
        near_one = abs(self.rates(1 + np.eye(self.count))).max(axis=1)
        largest = _stability.fastest(eigenvalues)
        is_telling = np.isfinite(when_rare) & (when_rare > _ROUNDING * largest)
        return np.where(is_telling, when_rare, near_one)
