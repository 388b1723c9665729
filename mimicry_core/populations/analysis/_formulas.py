"""A large map of a reader's model, from formulas in the mapped parameters. This loads SymPy.

Solving afresh at each point would take hours for the map of a figure. But a formula can fail, as
when it divides by a parameter that is 0. So every point at which one might is marked as doubtful,
to be solved afresh.
"""

import itertools
from typing import Any

import numpy as np
import sympy

from mimicry_core._checks import Array
from mimicry_core.populations.analysis import _algebra, _stability

_CLOSE = 1e-6  # a relative margin within which rounding in a formula could change a verdict
_ZERO = 1e-14  # a parameter this small beside the largest on its grid stands for 0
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

    def evaluate(formulas: Any, *arguments: Any) -> Array:
        known = [*symbols, *state][: len(arguments)]
        function = sympy.lambdify(known, [sympy.N(f, 20) for f in formulas], "numpy")
        with np.errstate(all="ignore"):
            return np.array(np.broadcast_arrays(*function(*arguments), arguments[0])[:-1])

    grid = np.array(list(values.values()))
    jacobian = sympy.Matrix(rates).jacobian(state)
    codes = np.full((grid.shape[1], len(communities)), _stability.ABSENT)
    doubtful = (abs(grid) <= _ZERO * abs(grid).max(axis=1, keepdims=True)).any(axis=0)
    for column, (present, formulas) in enumerate(zip(communities, roots, strict=True)):
        states = [evaluate(formula, *grid.astype(complex)) for formula in formulas]
        for one, other in itertools.combinations(states, 2):  # a double root is rounded worst
            with np.errstate(invalid="ignore"):
                doubtful |= abs(one - other).max(axis=0) < _CLOSE * abs(one).max(axis=0)
        for z in states:
            doubtful |= _barely_exists(z, present)
            is_real = _imaginary_share(z) <= _REAL
            at = np.flatnonzero(~doubtful & is_real & _stability.exists(z.real, present))
            arguments = (*grid[:, at], *z.real[:, at])
            growth = evaluate(rates, *arguments)
            slopes = np.moveaxis(evaluate(jacobian, *arguments), 0, -1).reshape(-1, *jacobian.shape)
            slopes = slopes[:, present][:, :, present]
            finite = np.isfinite(growth).all(axis=0) & np.isfinite(slopes).all(axis=(1, 2))
            doubtful[at[~finite]] = True
            at, growth, slopes = at[finite], growth[:, finite], slopes[finite]
            if at.size:
                eigenvalues = _stability.eigenvalues(growth, slopes, z.real[:, at], present)
                doubtful[at] |= _barely_judged(eigenvalues, slopes)
                codes[at, column] = np.minimum(codes[at, column], _stability.verdict(eigenvalues))
    return codes, doubtful


def _imaginary_share(z: Array) -> Array:
    return abs(z.imag).max(axis=0) / np.nan_to_num(abs(z)).max(axis=0).clip(1e-300)


def _barely_exists(z: Array, present: list[int]) -> Array:
    """Where a state is not finite or is all but real, or a density is huge or all but 0."""
    sizes, imaginary = abs(z[present]), _imaginary_share(z)
    usual = np.median(np.nan_to_num(sizes), axis=1, keepdims=True)
    extreme = ((sizes < _CLOSE * usual) | (sizes * _CLOSE > usual)).any(axis=0)
    return ~np.isfinite(z).all(axis=0) | extreme | ((imaginary > _REAL) & (imaginary < _CLOSE))


def _barely_judged(eigenvalues: Array, slopes: Array) -> Array:
    """Where the real part of an eigenvalue is all but 0, or a slope is all but flat."""
    margin = abs(eigenvalues.real).min(axis=-1) / abs(eigenvalues).max(axis=-1).clip(1e-300)
    flat = (abs(slopes) < _CLOSE * np.median(abs(slopes), axis=0)).any(axis=(1, 2))
    return flat | ((margin > 0) & (margin < _REAL))
