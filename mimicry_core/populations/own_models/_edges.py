"""The stability of a reader's equilibria, where some species are absent and g may have no value.

There are three ways to judge one, and we take the first that works:

1. `_by_g_at_the_edge`. An absent species' eigenvalue is its growth rate there, as in a textbook.
2. `_by_the_limiting_jacobian`. For a rate such as y / x, g has no value but the Jacobian has.
3. `_by_probing`. For y / (x + y), neither has. So we follow small numbers of the absent species.

States have the axes (species, point), with one point or with many points of a map.
"""

from typing import NamedTuple

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations import _stability
from mimicry_core.populations._stability import SECTOR_STABLE, STABLE, Rates
from mimicry_core.populations.own_models import _rates, _shares
from mimicry_core.populations.own_models._approach import SAME, SUDDEN, Approach

_TRACE = 1e-48  # the density of one absent species, when we ask whether g is continuous
_FAINT = 1e-140  # a density or a share so small that even a root of it is lost beside 1
_NIL = 1e-16  # a rate this small counts as 0
_SWELL = 1.1  # we multiply the residents' densities by this, to see a usual change in g
_JUMP = 1e-2  # g jumps if a faint invader changes it by this share of the usual change


class Verdict(NamedTuple):
    """Each of these has a row for each point."""

    eigenvalues: Array
    code: Array  # an index into WORDS
    is_guess: Array


def judge(rates: Rates, states: Array, present: list[int]) -> Verdict:
    """The verdict on equilibria at which just these species are present."""
    absent = [index for index in range(len(states)) if index not in present]
    at_edge = _by_g_at_the_edge(rates, states, present)
    if is_continuous(rates, states, absent):
        return at_edge

    approach = Approach(rates, states, absent)
    in_the_limit, is_settled = _by_the_limiting_jacobian(approach, at_edge)
    if is_settled.all():
        return in_the_limit

    probed = _by_probing(approach, in_the_limit.eigenvalues, present)
    code = np.where(is_settled, in_the_limit.code, probed.code)
    return Verdict(probed.eigenvalues, code, at_edge.is_guess | (probed.is_guess & ~is_settled))


def _by_g_at_the_edge(rates: Rates, states: Array, present: list[int]) -> Verdict:
    slopes = _rates.slopes(rates, states, present, states) if present else None
    values = _stability.eigenvalues(rates(states), slopes, states, present).astype(complex)
    return Verdict(values, _stability.verdict(values), jumps(rates, states))


def _by_the_limiting_jacobian(approach: Approach, at_edge: Verdict) -> tuple[Verdict, Array]:
    """The verdict from the limit of g, or of the Jacobian; and the points at which it holds."""
    limits_of_g = approach.limits[:, 0].T
    values = at_edge.eigenvalues.copy()
    values[:, approach.absent] = np.where(
        approach.g_has_limit[:, None], limits_of_g, approach.eigenvalues
    )
    # A toll such as -1 / N wipes a rare species out, whatever the Jacobian says.
    steepest_fall = -approach.growth.min(axis=(0, 1))
    is_sudden = steepest_fall > SUDDEN * abs(approach.eigenvalues).max(axis=1)
    is_settled = approach.g_has_limit | (approach.has_jacobian & ~is_sudden)
    return Verdict(values, _stability.verdict(values), at_edge.is_guess), is_settled


def _by_probing(approach: Approach, eigenvalues: Array, present: list[int]) -> Verdict:
    """The verdict from how fast the rare species grow in the end, from many mixtures."""
    final, has_settled = _shares.final_growth(approach)
    least, greatest = final.min(axis=0), final.max(axis=0)
    best = _stability.verdict(np.column_stack([eigenvalues[:, present], least]))
    worst = _stability.verdict(np.column_stack([eigenvalues[:, present], greatest]))
    code = np.where((best == STABLE) & (worst != STABLE), SECTOR_STABLE, worst)

    # Where the absent species have no eigenvalues, those final rates stand in for them.
    absent, values = approach.absent, eigenvalues.copy()
    stand_ins = np.column_stack([least] + [greatest] * (len(absent) - 1))
    has_own = approach.g_has_limit | approach.has_jacobian
    values[:, absent] = np.where(has_own[:, None], values[:, absent], stand_ins)

    all_grow = (approach.limits > 0).all(axis=(0, 1))
    all_shrink = (approach.limits < 0).all(axis=(0, 1))
    is_sure = all_grow | all_shrink | (has_settled & ~approach.is_creeping())
    return Verdict(values, code, ~is_sure)


def jumps(rates: Rates, states: Array) -> Array:
    """Whether a trace of the absent species changes the rates of the others, as with `if y`."""
    growth = rates(states)
    leap = abs(rates(np.where(states == 0, _FAINT, states)) - growth)
    usual = abs(rates(_SWELL * states) - growth)
    has_jumped = (states > 0) & (leap > _JUMP * usual + _NIL)
    return np.asarray(has_jumped.any(axis=0))


def is_continuous(rates: Rates, states: Array, absent: list[int]) -> bool:
    """Whether g is finite at the edge, and the same when any one absent species is very rare."""
    one_at_a_time = np.where(np.eye(len(absent)), _TRACE, _FAINT * _TRACE)
    beside = np.repeat(states[:, None], len(absent), axis=1)
    beside[absent] = one_at_a_time[..., None]
    growth = rates(states)[absent, None]
    leeway = np.where(growth == 0, _NIL, SAME * abs(growth))
    is_same = np.isfinite(growth) & (abs(rates(beside)[absent] - growth) <= leeway)
    has_no_equilibrium = np.isnan(states).any(axis=0)
    return bool((is_same | has_no_equilibrium).all())
