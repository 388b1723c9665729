"""All the positive roots of sums of powers, with no starting guess, for many sums at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mimicry_core._checks import Array

_ROUNDING = 2e-15  # of a sum of a few terms, beside the largest: some ten units in the last place
_SPAN = 700.0  # roots are sought from exp(-700) to exp(700), which is nearly all that a float holds
_HALVINGS = 64  # these narrow the whole span to less than the last place of a float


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
    c, p = both[:count], both[count:]
    if count == 2:
        root = (np.log(abs(c[:1])) - np.log(abs(c[1:]))) / (p[1] - p[0])
        return np.where((np.sign(c[0]) != np.sign(c[1])) & (abs(root) < _SPAN), root, np.nan)

    turns = log_roots(list((c * (p - p[0]))[1:]), list(p[1:]))
    end = np.full_like(c[:1], _SPAN)
    edges = np.sort(np.concatenate([-end, np.nan_to_num(turns, nan=_SPAN), end]), axis=0)
    signs, logs = np.sign(c), np.log(abs(c))
    heights = _height(signs[:, None], logs[:, None], p[:, None], edges)
    sign = np.sign(heights) * (abs(heights) > _ROUNDING)
    roots = np.where((sign[1:] == 0) & (edges[1:] < _SPAN), edges[1:], np.nan)  # double roots

    crossing = np.nonzero(sign[:-1] * sign[1:] < 0)
    low, width = edges[crossing], np.diff(edges, axis=0)[crossing]
    owners: tuple[Any, ...] = (..., *crossing[1:])  # the sum to which each crossing belongs
    signs, logs, p = (part[owners].reshape(count, -1).copy() for part in (signs, logs, p))
    signs = signs * sign[crossing]  # so that each sum starts positive
    for _ in range(_HALVINGS):
        width = width / 2
        low = low + width * (_height(signs, logs, p, low + width) > 0)
    roots[crossing] = low + width
    return roots


def _height(signs: Array, logs: Array, powers: Array, t: Array) -> Array:
    """A sum of powers at x = exp(t), over its largest term. `logs` are those of the |c|."""
    logs = logs + powers * t
    return (signs * np.exp(logs - logs.max(axis=0))).sum(axis=0)
