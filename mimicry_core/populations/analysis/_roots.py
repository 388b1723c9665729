"""All the positive roots of sums of powers, with no starting guess, for many sums at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mimicry_core._checks import Array

_ROUNDING = 2e-15
_SPAN = 700.0  # roots are sought from exp(-700) to exp(700)


def quadratic_roots(a: Any, b: Any, c: Any) -> tuple[Any, Any]:
    """The real roots of a x^2 + b x + c, without cancellation. A missing root is not finite."""
    discriminant = b * b - 4 * a * c
    touching = abs(discriminant) <= _ROUNDING * b * b
    q = -(b + np.copysign(np.sqrt(np.where(touching, 0, discriminant)), b)) / 2
    return c / q, np.where(touching, np.nan, q / a)


def product(*factors: Sequence[Any]) -> list[Any]:
    """The product of polynomials, each given by its coefficients from the constant up."""
    result: list[Any] = [1.0]
    for factor in factors:
        terms: list[Any] = [0.0] * (len(result) + len(factor) - 1)
        for i, first in enumerate(result):
            for j, second in enumerate(factor):
                terms[i + j] = terms[i + j] + first * second
        result = terms
    return result


def total(*polynomials: Sequence[Any]) -> list[Any]:
    """The sum of polynomials of one length. Terms that cancel to rounding error become 0."""
    return [
        np.where(abs(sum(terms)) > _ROUNDING * sum(map(abs, terms)), sum(terms), 0.0)
        for terms in zip(*polynomials, strict=True)
    ]


def log_roots(coefficients: Sequence[Any], powers: Sequence[Any] = ()) -> Array:
    """The logarithms of the positive roots of sum(c x^p), padded with NaN along the first axis.

    The powers, 0, 1, 2, ... by default, need not be whole. Divide by the first power and
    differentiate: that leaves a sum with one term fewer, whose roots are this one's turning
    points. Between two of those there is at most one root (Rolle), which bisection finds.
    """
    count = len(coefficients)
    both = np.array(np.broadcast_arrays(*coefficients, *(powers or range(count))), dtype=float)
    c, p = both[:count, None], both[count:, None]
    if count == 1:
        return c[:0, 0]
    log_c, sign_c = np.log(abs(c)), np.sign(c)

    def value(t: Array) -> Array:
        """The sum over its largest term, at x = exp(t)."""
        logs = log_c + p * t
        return (sign_c * np.exp(logs - logs.max(axis=0))).sum(axis=0)

    turns = log_roots(list((c * (p - p[0]))[1:, 0]), list(p[1:, 0]))
    end = np.full(c.shape[1:], _SPAN)
    edges = np.sort(np.concatenate([-end, np.nan_to_num(turns, nan=_SPAN), end]), axis=0)
    heights = value(edges)
    sign = np.sign(heights) * (abs(heights) > _ROUNDING)
    low, high = edges[:-1], edges[1:]
    for _ in range(64):
        middle = (low + high) / 2
        before = value(middle) * sign[:-1] > 0
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    double = np.where((sign[1:] == 0) & (edges[1:] < _SPAN), edges[1:], np.nan)
    return np.where(sign[:-1] * sign[1:] < 0, high, double)
