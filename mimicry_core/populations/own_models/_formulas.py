"""Formulas for a reader's equilibria, in the parameters of a map. This loads SymPy.

A formula can fail, as when it divides by a parameter that is 0. So every point at which one might
is marked as doubtful, to be solved afresh.
"""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from mimicry_core._checks import Array
from mimicry_core.populations import _stability
from mimicry_core.populations.own_models import _algebra

# Species, plus parameters, plus the degree of the hardest equation. Up to this, as with a cubic for
# three species and two parameters, formulas are found in seconds. Beyond it they may never be.
_HARDEST = 8
_CLOSE = 1e-6  # a relative margin within which rounding in a formula could change a verdict
_ZERO = 1e-14  # a parameter this small beside the largest on its grid stands for 0
_DIGITS = 20  # for the numbers in a formula: more than a float holds
_REAL = 1e-10  # the formula for a cubic leaves up to this imaginary part on a real root


class Formulas:
    """Raises NoFormula if there are none, or if they would take long to find."""

    def __init__(self, model: Any, names: Iterable[str]) -> None:
        symbols = {name: sympy.Symbol(name, real=True) for name in names}
        parameters = list(symbols.values())
        self.roots = {}
        try:
            state, rates = _algebra.rates_in_symbols(replace(model, **symbols))
            communities = list(map(tuple, _stability.communities(len(state))))
            # With numbers for the parameters, the degree is soon found. These are no special case.
            numbers = {each: sympy.Rational(17 + i, 43) for i, each in enumerate(parameters)}
            trial = tuple(rate.subs(numbers) for rate in rates)
            degree = max(_algebra.degree(trial, state, present) for present in communities)
            if len(state) + len(parameters) + degree > _HARDEST:
                raise _algebra.NoFormula
            for present in communities:
                roots = _algebra.solutions(rates, state, present, _algebra.QUICK)
                self.roots[present] = [_on_arrays(root, parameters) for root in roots]
            self.rates = _on_arrays(rates, [*parameters, *state])
        except (TypeError, ValueError, NotImplementedError):
            raise _algebra.NoFormula from None

    def rates_at(self, values: dict[str, Array], states: Array) -> Array:
        return self.rates(*values.values(), *states)

    def states(self, values: dict[str, Array], present: list[int]) -> tuple[list[Array], Array]:
        """Each equilibrium of these species, NaN where it is complex; and the doubtful points."""
        grid = np.array(list(values.values()))
        states = [root(*grid.astype(complex)) for root in self.roots[tuple(present)]]
        is_zero = abs(grid) <= _ZERO * abs(grid).max(axis=1, keepdims=True)
        doubtful = is_zero.any(axis=0)
        for one, other in itertools.combinations(states, 2):  # a double root is rounded worst
            doubtful |= np.isclose(one, other, rtol=_CLOSE, atol=0).all(axis=0)
        for z in states:
            sizes = abs(z[present])
            usual = np.median(np.nan_to_num(sizes), axis=1, keepdims=True)
            is_usual = (sizes > _CLOSE * usual) & (sizes * _CLOSE < usual)
            imaginary = abs(z[present].imag) / sizes
            is_nearly_real = (imaginary > _REAL) & (imaginary < _CLOSE)
            doubtful |= (~is_usual | is_nearly_real).any(axis=0)
        return [np.where(abs(z.imag) <= _REAL * abs(z), z.real, np.nan) for z in states], doubtful


def _on_arrays(formulas: Any, symbols: list[Any]) -> Callable[..., Array]:
    """A function from an array for each symbol to a row for each formula."""
    shared, formulas = sympy.cse(list(formulas), order="none")
    steps = [(name, sympy.N(part, _DIGITS)) for name, part in shared]
    results = [sympy.N(formula, _DIGITS) for formula in formulas]
    function = sympy.lambdify(
        symbols, results, "numpy", cse=lambda _: (steps, results), docstring_limit=0
    )
    return lambda *arrays: np.array(np.broadcast_arrays(*function(*arrays), arrays[-1])[:-1])
