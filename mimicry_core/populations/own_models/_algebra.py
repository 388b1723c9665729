"""Equilibria of a reader's model by SymPy, where g is a ratio of polynomials. This loads SymPy."""

import math
from functools import lru_cache
from typing import Any

import sympy

Expressions = tuple[Any, ...]  # one for each species

# The size of a system of polynomials is the product of their degrees, which bounds the number of
# its roots. Up to this size one is solved within a second. Beyond it, some take far longer.
QUICK = 32
_DIGITS = 120  # to which the root of a cubic or worse is found: more than cancellation can cost


class NoFormula(Exception):
    """Algebra cannot find these equilibria."""


class NotIsolated(ValueError):
    """The equilibria fill a line or a surface."""


def rates_in_symbols(model: Any) -> tuple[Expressions, Expressions]:
    """The symbols for the densities, and g in terms of them, with exact coefficients."""
    state = tuple(sympy.Symbol(f"_z{i}", real=True) for i in range(len(model.species)))
    return state, _rates_at(model, state)


def rates_among(
    model: Any, state: Expressions, rates: Expressions, present: list[int]
) -> Expressions:
    """Those rates with the other species at 0, where `if y == 0` takes a branch of its own."""
    edge = tuple(z if i in present else sympy.S.Zero for i, z in enumerate(state))
    pairs = zip(_rates_at(model, edge), rates, strict=True)
    return tuple(at_edge if _is_finite(at_edge) else rate for at_edge, rate in pairs)


def _rates_at(model: Any, state: Expressions) -> Expressions:
    try:
        return tuple(_exact(rate) for rate in model.growth(state))
    except TypeError:
        raise NoFormula from None


def _exact(rate: Any) -> Any:
    return rate.xreplace({number: _fraction(number) for number in rate.atoms(sympy.Float)})


@lru_cache(maxsize=4096)
def _fraction(number: Any) -> Any:
    """This is slow, and most numbers are the same at every point of a map."""
    return sympy.nsimplify(number, rational=True)


@lru_cache(maxsize=256)
def solutions(
    rates: Expressions, state: Expressions, present: tuple[int, ...], largest: float
) -> list[list[Any]]:
    """Each state, real or complex, in which just these species are present and none grows.

    Raises NoFormula if the size of the system is above `largest`.
    """
    if not present:
        return [[sympy.S.Zero] * len(state)]
    equations = _triangle(rates, state, present, largest)
    roots = _back_substituted(equations, [state[i] for i in present]) if equations else []
    return [[root.get(z, sympy.S.Zero) for z in state] for root in roots]


def degree(rates: Expressions, state: Expressions, present: tuple[int, ...]) -> int:
    """The degree of the hardest equation in one unknown that `solutions` would have to solve."""
    equations = _triangle(rates, state, present, QUICK) if present else []
    return max((sympy.degree(equation, z) for equation in equations for z in state), default=0)


def _triangle(
    rates: Expressions, state: Expressions, present: tuple[int, ...], largest: float
) -> list[Any]:
    """Equations for the equilibria, or none if there are none. The last has only one unknown."""
    unknowns = [state[i] for i in present]
    absent = {z: 0 for z in state if z not in unknowns}
    tops, bottoms = [], []
    for i in present:
        top, bottom = (part.subs(absent) for part in sympy.fraction(sympy.together(rates[i])))
        if bottom == 0 and top != 0:  # the rate is infinite whenever the others are absent
            return []
        if bottom == 0 or not all(_is_polynomial(part, unknowns) for part in (top, bottom)):
            raise NoFormula
        tops.append(top)
        bottoms.append(bottom)
    if math.prod(sympy.total_degree(top, *unknowns) for top in tops) > largest:
        raise NoFormula

    # No density or denominator may be 0. For each factor f of these, an equation t f = 1 sees to
    # that. One such equation for their whole product would take far longer to solve.
    factors = [factor for bottom in bottoms for factor, _ in sympy.factor_list(bottom)[1]]
    t = {factor: sympy.Dummy() for factor in [*unknowns, *factors] if factor.has(*unknowns)}
    equations = [*tops, *(1 - t[factor] * factor for factor in t)]
    basis = sympy.groebner(equations, *t.values(), *unknowns, order="grevlex", field=True)
    if basis.exprs == [1]:
        return []
    if not basis.is_zero_dimensional:
        raise NotIsolated(
            "the equilibria of this model are not isolated points. "
            "If a total is conserved, make it a parameter and drop one species."
        )
    return [equation for equation in basis.fglm("lex").exprs if not equation.has(*t.values())]


def _is_finite(expression: Any) -> bool:
    return not expression.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)


def _is_polynomial(expression: Any, unknowns: list[Any]) -> bool:
    return _is_finite(expression) and bool(expression.is_polynomial(*unknowns))


def _back_substituted(equations: list[Any], unknowns: list[Any]) -> list[dict[Any, Any]]:
    """The roots of a triangle of equations, from the last unknown back to the first."""
    roots: list[dict[Any, Any]] = [{}]
    for index in reversed(range(len(unknowns))):
        z, earlier = unknowns[index], set(unknowns[:index])
        own = [each for each in equations if each.has(z) and not each.free_symbols & earlier]
        if len(own) > 1:
            exact = sympy.solve_poly_system(equations, *unknowns)
            return [dict(zip(unknowns, root, strict=True)) for root in exact]
        roots = [root | {z: value} for root in roots for value in _roots(own[0], z, root)]
    return roots


def _roots(equation: Any, z: Any, known: dict[Any, Any]) -> list[Any]:
    polynomial = sympy.Poly(equation, z)
    if polynomial.degree() > 2 and all(each.is_Rational for each in polynomial.coeffs()):
        brackets = polynomial.intervals(eps=sympy.Rational(1, 10**_DIGITS), fast=True)
        return [sympy.Float((low + high) / 2, _DIGITS) for (low, high), _ in brackets]
    letters, formulas = _general_roots(polynomial.degree())
    if len(formulas) < polynomial.degree():
        raise NoFormula
    values = [coefficient.xreplace(known) for coefficient in polynomial.all_coeffs()]
    return [formula.xreplace(dict(zip(letters, values, strict=True))) for formula in formulas]


@lru_cache
def _general_roots(degree: int) -> tuple[Any, list[Any]]:
    """Letters for the coefficients of a polynomial, and the formulas for its roots."""
    letters = sympy.symbols(f"c:{degree + 1}", cls=sympy.Dummy)
    return letters, list(sympy.roots(sympy.Poly(letters, sympy.Dummy())))
