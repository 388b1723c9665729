"""A large map of a reader's model, from formulas in the mapped parameters. This loads SymPy.

Solving afresh at each point would take hours for the map of a figure. But a formula can fail, as
when it divides by a parameter that is 0. So every point at which one might is marked as doubtful,
to be solved afresh.
"""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from mimicry_core._checks import Array
from mimicry_core.populations.analysis import _algebra, _stability

_CLOSE = 1e-6  # a relative margin within which rounding in a formula could change a verdict
_ZERO = 1e-14  # a parameter this small beside the largest on its grid stands for 0
_DIGITS = 20  # for the numbers in a formula: more than a float holds
_REAL = 1e-10  # the formula for a cubic leaves up to this imaginary part on a real root


def map_by_formulas(model: Any, values: dict[str, Any]) -> tuple[Array, Array] | None:
    """For each point, the index into WORDS of each community, and whether it is doubtful.

    Returns None if there are no formulas.
    """
    symbols = [sympy.Symbol(name, real=True) for name in values]
    if any(isinstance(value, tuple) for value in values.values()):
        return None
    try:
        general = model._rebuilt(**dict(zip(values, symbols, strict=True)))
        state, rates = _algebra.rates_in_symbols(general)
        communities = _stability.communities(len(state))
        roots = [_algebra.solutions(rates, state, tuple(present)) for present in communities]
    except (_algebra.NoFormula, TypeError, ValueError, NotImplementedError):
        return None

    grid, size = np.array(list(values.values())), len(state)
    growth_at = _on_arrays(rates, [*symbols, *state])
    slopes_at = _on_arrays(sympy.Matrix(rates).jacobian(state), [*symbols, *state])
    codes = np.full((grid.shape[1], len(communities)), _stability.ABSENT)
    doubtful = (abs(grid) <= _ZERO * abs(grid).max(axis=1, keepdims=True)).any(axis=0)
    for column, (present, formulas) in enumerate(zip(communities, roots, strict=True)):
        states = [_on_arrays(formula, symbols)(*grid.astype(complex)) for formula in formulas]
        for one, other in itertools.combinations(states, 2):  # a double root is rounded worst
            with np.errstate(invalid="ignore"):
                doubtful |= abs(one - other).max(axis=0) < _CLOSE * abs(one).max(axis=0)
        for z in states:
            doubtful |= _barely_exists(z, present)
            is_real = _imaginary_share(z) <= _REAL
            at = np.flatnonzero(~doubtful & is_real & _stability.exists(z.real, present))
            arguments = (*grid[:, at], *z.real[:, at])
            growth = growth_at(*arguments)
            slopes = slopes_at(*arguments).T.reshape(-1, size, size)
            slopes = slopes[:, present][:, :, present]
            finite = np.isfinite(growth).all(axis=0) & np.isfinite(slopes).all(axis=(1, 2))
            doubtful[at[~finite]] = True
            at, growth, slopes = at[finite], growth[:, finite], slopes[finite]
            if at.size:
                eigenvalues = _stability.eigenvalues(growth, slopes, z.real[:, at], present)
                doubtful[at] |= _barely_judged(eigenvalues, slopes)
                codes[at, column] = np.minimum(codes[at, column], _stability.verdict(eigenvalues))
    return codes, doubtful


def _on_arrays(formulas: Any, symbols: list[Any]) -> Callable[..., Array]:
    """A function from an array for each symbol to a row for each formula."""
    shared, formulas = sympy.cse(list(formulas), order="none")
    steps = [(name, sympy.N(part, _DIGITS)) for name, part in shared]
    results = [sympy.N(formula, _DIGITS) for formula in formulas]
    function = sympy.lambdify(
        symbols, results, "numpy", cse=lambda _: (steps, results), docstring_limit=0
    )

    def evaluate(*arguments: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.array(np.broadcast_arrays(*function(*arguments), arguments[0])[:-1])

    return evaluate


def _imaginary_share(z: Array) -> Array:
    return abs(z.imag).max(axis=0) / np.nan_to_num(abs(z)).max(axis=0).clip(_stability.TINY)


def _barely_exists(z: Array, present: list[int]) -> Array:
    """Where a state is not finite or is all but real, or a density is huge or all but 0."""
    sizes, imaginary = abs(z[present]), _imaginary_share(z)
    usual = np.median(np.nan_to_num(sizes), axis=1, keepdims=True)
    extreme = ((sizes < _CLOSE * usual) | (sizes * _CLOSE > usual)).any(axis=0)
    return ~np.isfinite(z).all(axis=0) | extreme | ((imaginary > _REAL) & (imaginary < _CLOSE))


def _barely_judged(eigenvalues: Array, slopes: Array) -> Array:
    """Where the real part of an eigenvalue is all but 0, or a slope is all but flat."""
    largest = abs(eigenvalues).max(axis=-1).clip(_stability.TINY)
    margin = abs(eigenvalues.real).min(axis=-1) / largest
    flat = (abs(slopes) < _CLOSE * np.median(abs(slopes), axis=0)).any(axis=(1, 2))
    return flat | ((margin > 0) & (margin < _REAL))
