"""The stability of a reader's equilibria, at which some species are absent and g may have no value.

We use g at the edge if it has a limit there. Failing that we use the limit of the Jacobian, as for
y/x. The last resort, as for y/(x + y), is to follow the rare species' shares from many directions.
States here have a column for each point of a map, or a single column.
"""

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations import _stability
from mimicry_core.populations._stability import SECTOR_STABLE, STABLE, Rates
from mimicry_core.populations.own_models import _rates
from mimicry_core.populations.own_models._units import deepest, units_of

_RARE, _RARER = 1e-24, 1e-140  # far apart, so that a rare y is large beside a root of a rarer x
_DEEPEST = 1e-90  # where even a tenth power of a density is lost beside 1
_SAME = 1e-5  # rates that agree this well are one rate
_STILL = 1e-7  # a rate that changes less than this with depth has reached its limit
_SLOWEST = 0.99  # changes that shrink by no more than this never end, as with a logarithm
_GROWING = 1e-3  # and they are at least this large, which rounding errors are not
_STEADY = 1e-2  # rates that change less than this down to the deepest will do for a verdict
_NONE_LEFT = 1e-2  # a limit this small beside the last rate seen is 0
_NIL = 1e-16  # in any unit of time, a rate this small is the same as 0
_ENDLESS = 1e50  # and one this large comes from dividing by a share that has gone
_SUDDEN = 1e6  # times the usual rates: a faster decline wipes a species out in a finite time
_MIXTURES = 24  # directions of approach, besides those of the nearly pure species
_STEPS, _SHORTEST = 400, 1e-7  # in following the logarithms of shares
_TIE = 1e-13  # rates this close differ by rounding alone


def judge(rates: Rates, states: Array, present: list[int]) -> tuple[Array, Array, Array]:
    """For each equilibrium: its eigenvalues, its index into WORDS, and whether that is a guess."""
    absent = [index for index in range(len(states)) if index not in present]
    slopes = _rates.slopes(rates, states, present, states) if present else np.empty(0)
    growth, is_guess = rates(states), jumps(rates, states)
    values = _stability.eigenvalues(growth, slopes, states, present).astype(complex)
    if is_continuous(rates, states, absent):
        return values, _stability.verdict(values), is_guess

    edge = Edge(rates, states, absent)
    limits, has_limit = edge.first_limits, edge.has_limit()
    own, has_jacobian = edge.linear_part()
    values[:, absent] = np.where(has_limit[:, None], limits[:, 0].T, own)
    codes = _stability.verdict(values)
    is_sudden = edge.first_growth.min(axis=(0, 1)) < -_SUDDEN * abs(own).max(axis=1)
    is_judged = has_limit | (has_jacobian & ~is_sudden)
    if is_judged.all():
        return values, codes, is_guess

    final, has_settled = edge.final_growth()
    ends = np.transpose([final.min(axis=0)] + [final.max(axis=0)] * (len(absent) - 1))
    best, worst = (_stability.verdict(np.c_[values[:, present], ends[:, end]]) for end in (0, -1))
    by_directions = np.where((best == STABLE) & (worst != STABLE), SECTOR_STABLE, worst)
    values[:, absent] = np.where((has_limit | has_jacobian)[:, None], values[:, absent], ends)
    has_one_sign = (limits > 0).all(axis=(0, 1)) | (limits < 0).all(axis=(0, 1))
    is_guess |= ~(is_judged | has_one_sign | (has_settled & ~edge.is_creeping()))
    return values, np.where(is_judged, codes, by_directions), is_guess


def jumps(rates: Rates, states: Array) -> Array:
    """Whether a trace of the absent species changes the rates of the others, as with `if y`."""
    growth = rates(states)
    leap = abs(rates(np.where(states == 0, _RARER, states)) - growth)
    usual = abs(rates(1.1 * states) - growth)
    return np.asarray(((states > 0) & (leap > _STEADY * usual + _NIL)).any(axis=0))


def is_continuous(rates: Rates, states: Array, absent: list[int]) -> bool:
    """Whether g is finite at the edge, and the same when any one absent species is very rare."""
    beside = np.repeat(states[:, None], len(absent), axis=1)
    beside[absent] = np.where(np.eye(len(absent)), _RARE**2, _RARER * _RARE**2)[..., None]
    growth = rates(states)[absent, None]
    leeway = np.where(growth == 0, _NIL, _SAME * abs(growth))
    is_same = np.isfinite(growth) & (abs(rates(beside)[absent] - growth) <= leeway)
    return bool((is_same | np.isnan(states).any(axis=0)).all())


class Edge:
    """The absent species, made very rare. Shares have the axes (species, direction, point)."""

    def __init__(self, rates: Rates, states: Array, absent: list[int]) -> None:
        self.rates, self.states, self.absent = rates, states, absent
        rare = np.where(states == 0, units_of(rates, states.shape), states)
        self.depth = deepest(rates, rare, absent)
        rare[absent] *= np.maximum(self.depth, _RARE)
        self.rare, count = rare[absent, None], len(absent)
        self.least_share = np.max([deepest(rates, rare, [one]) for one in absent], axis=0)
        mixtures = np.exp(np.random.default_rng(0).normal(0, 2.5, (count, _MIXTURES)))
        shares = np.hstack([mixtures / mixtures.max(axis=0), np.eye(count)])
        self.directions = np.maximum(shares[..., None], self.least_share)
        self.first_growth = self.growth(self.directions)
        self.first_limits = self.limits(self.directions)
        deeper = np.clip(self.depth, _DEEPEST, _RARE) / _RARE  # how much rarer all could be made
        self.deep_growth = self.growth(deeper * self.directions[:, :_MIXTURES])

    def growth(self, shares: Array) -> Array:
        """The rare species' growth rates."""
        states = np.repeat(self.states[:, None], shares.shape[1], axis=1)
        states[self.absent] = self.rare * shares
        return self.rates(states)[self.absent]

    def limits(self, shares: Array) -> Array:
        """What those rates tend to as the species go, judged from three depths."""
        near, middle, far = (self.growth(factor * shares) for factor in (1, 30, 900))
        edge = self.rates(self.states)[self.absent, None]
        is_closing = abs(near - edge) <= 0.9 * abs(middle - edge) + _SAME * abs(edge)
        # A power of the density changes by a steady ratio, so the changes to come can be summed.
        change = near - middle
        ratio = change / (middle - far)
        summed = near + change * ratio / (1 - ratio)
        usual = np.median(abs(self.first_growth), axis=1, keepdims=True)
        is_changing = (ratio > 0) & (abs(change) > _STILL * np.maximum(abs(near), usual))
        limit = np.where(is_changing & (ratio < _SLOWEST), summed, near)
        is_endless = is_changing & (ratio >= _SLOWEST) & (abs(change) > _GROWING * abs(near))
        limit = np.where(is_endless, np.copysign(np.inf, change), limit)
        limit[(ratio < _SLOWEST) & (abs(summed) < _NONE_LEFT * abs(near))] = 0
        return np.where(np.isfinite(edge) & is_closing, edge, limit)

    def has_limit(self) -> Array:
        """Whether g tends to the same rates from every direction."""
        limits = self.first_limits
        usual = np.nan_to_num(abs(limits), posinf=0).max(axis=(0, 1))
        is_same = np.isclose(limits, limits[:, :1], rtol=0, atol=_SAME * usual)
        return np.asarray(is_same.all(axis=(0, 1)))

    def is_creeping(self) -> Array:
        """Whether the rates still change as all grow rarer, too slowly to show where they end."""
        first = self.first_growth[:, :_MIXTURES]
        change = np.median(abs(self.deep_growth - first), axis=1).max(axis=0)
        usual = np.median(abs(first), axis=1).max(axis=0)
        return np.asarray((change > _STEADY * usual) & (change < _SUDDEN * usual))

    def linear_part(self) -> tuple[Array, Array]:
        """The eigenvalues of the matrix that best gives z g(z) from z, and whether it is exact."""
        shares = np.moveaxis(self.directions, -1, 0)
        growth = np.where(np.isfinite(self.first_limits), self.first_limits, self.first_growth)
        growth[:, :_MIXTURES] = self.deep_growth
        flux = shares * np.moveaxis(growth, -1, 0)
        matrix = flux @ np.linalg.pinv(shares)
        values = np.linalg.eigvals(np.nan_to_num(matrix, posinf=0, neginf=0))
        misfit = abs(matrix @ shares - flux).max(axis=(1, 2))
        return values, misfit < _SAME * abs(values).max(axis=1)

    def final_growth(self) -> tuple[Array, Array]:
        """From each direction, the rate of growth once the shares settle; and whether all did."""
        # If the rates tie in some directions only, shares there drift too slowly to follow.
        is_tied = np.isclose(self.first_growth, self.first_growth[0], rtol=_TIE, atol=0).all(axis=0)
        shares = np.where(is_tied & ~is_tied[0], self.directions[:, :1], self.directions)
        logs, floor = np.log(shares), np.log(self.least_share)
        stride, before = np.full(logs.shape[1:], 0.2), np.zeros(logs.shape)
        for _ in range(_STEPS):
            growth = self.growth(np.exp(logs))
            commonest = logs.argmax(axis=0)[None]
            leader = np.take_along_axis(growth, commonest, axis=0)
            gain = np.where((logs <= floor) & (growth < leader), 0, growth - leader)
            is_moving = (abs(gain).max(axis=0) > _TIE * abs(leader[0])) & (stride > _SHORTEST)
            if not is_moving.any():
                break
            # Only the path matters. So stride out where it is straight, and slow where it turns.
            heading = gain - gain.mean(axis=0)
            heading = np.nan_to_num(heading / np.hypot.reduce(heading)) * is_moving
            stride = stride * np.where((heading * before).sum(axis=0) > 0.9, 1.3, 0.4)
            logs, before = logs + stride * heading, heading
            logs = np.maximum(logs - logs.max(axis=0), floor)
        final = np.take_along_axis(self.limits(np.exp(logs)), logs.argmax(axis=0)[None], axis=0)
        final = np.where(abs(final) > _ENDLESS, np.copysign(np.inf, final), final)
        return final[0], ~is_moving.any(axis=0)
