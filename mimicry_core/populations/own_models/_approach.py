"""What g and the Jacobian tend to, as an edge is approached from many directions.

A direction is a mixture of the absent species, all of them very rare. It is given by their shares,
of which the greatest is 1. Shares and rates have the axes (absent species, direction, point).
"""

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations._stability import Rates
from mimicry_core.populations.own_models._rounding import deepest
from mimicry_core.populations.own_models._units import units_of

SAME = 1e-5  # rates that agree this well are one rate
SUDDEN = 1e6  # times the usual rates: a faster decline wipes a species out in a finite time

_RARE = 1e-24  # of a unit: the density at which we look, unless rounding spoils g there
_RAREST = 1e-90  # we look here too, where even a tenth power of a density is lost beside 1
_MIXTURES = 24  # random directions. After them comes one for each nearly pure species.
_SPREAD = 2.5  # of the logarithms of the shares in those mixtures
_CREEPING = 1e-2  # a rate that changes this much between the two depths has not settled

# A limit is judged from three densities, each this many times the last.
_FURTHER = 30
_CLOSING = 0.9  # a rate is heading for g's own value if each step leaves this much of the way
_STILL = 1e-7  # a rate that changes less than this in a step has reached its limit
_SLOWEST = 0.99  # changes that shrink by no more than this never end, as with a logarithm
_BEYOND_ROUNDING = 1e-3  # but only if they are this large, which rounding errors are not
_NONE_LEFT = 1e-2  # a limit this small beside the last rate seen is 0


class Approach:
    """The equilibria `states`, with their `absent` species made very rare."""

    def __init__(self, rates: Rates, states: Array, absent: list[int]) -> None:
        self.rates, self.states, self.absent = rates, states, absent
        inside = np.where(states == 0, units_of(rates, states.shape), states)
        self.depth = deepest(rates, inside, absent)
        inside[absent] *= np.maximum(self.depth, _RARE)
        self.rare = inside[absent, None]
        self.least_share = np.max([deepest(rates, inside, [one]) for one in absent], axis=0)
        self.directions = np.maximum(_directions(len(absent))[..., None], self.least_share)

        self.growth = self.growth_at(self.directions)
        self.limits = self.limits_at(self.directions)
        rarer = np.clip(self.depth, _RAREST, _RARE) / _RARE
        self.deep_growth = self.growth_at(rarer * self.directions[:, :_MIXTURES])
        self.g_has_limit = self._limits_agree()
        self.eigenvalues, self.has_jacobian = self._limiting_jacobian()

    def growth_at(self, shares: Array) -> Array:
        """The rare species' growth rates."""
        states = np.repeat(self.states[:, None], shares.shape[1], axis=1)
        states[self.absent] = self.rare * shares
        return self.rates(states)[self.absent]

    def limits_at(self, shares: Array) -> Array:
        """What those rates tend to, as the species vanish in these proportions."""
        near, middle, far = (self.growth_at(_FURTHER**step * shares) for step in range(3))
        at_edge = self.rates(self.states)[self.absent, None]
        is_closing = abs(near - at_edge) <= _CLOSING * abs(middle - at_edge) + SAME * abs(at_edge)
        usual = np.median(abs(self.growth), axis=1, keepdims=True)
        extrapolated = _extrapolated(near, middle, far, usual)
        return np.where(np.isfinite(at_edge) & is_closing, at_edge, extrapolated)

    def is_creeping(self) -> Array:
        """Whether the rates still change as all grow rarer, too slowly to show where they end."""
        growth = self.growth[:, :_MIXTURES]
        change = np.median(abs(self.deep_growth - growth), axis=1).max(axis=0)
        usual = np.median(abs(growth), axis=1).max(axis=0)
        return np.asarray((change > _CREEPING * usual) & (change < SUDDEN * usual))

    def _limits_agree(self) -> Array:
        """Whether g tends to the same rates from every direction."""
        largest = np.nan_to_num(abs(self.limits), posinf=0).max(axis=(0, 1))
        is_same = np.isclose(self.limits, self.limits[:, :1], rtol=0, atol=SAME * largest)
        return np.asarray(is_same.all(axis=(0, 1)))

    def _limiting_jacobian(self) -> tuple[Array, Array]:
        """The eigenvalues of the matrix that best gives z g(z) from z, and whether it is exact."""
        growth = np.where(np.isfinite(self.limits), self.limits, self.growth)
        growth[:, :_MIXTURES] = self.deep_growth
        z = np.moveaxis(self.directions, -1, 0)  # a matrix for each point
        change = z * np.moveaxis(growth, -1, 0)
        matrix = change @ np.linalg.pinv(z)
        eigenvalues = np.linalg.eigvals(np.nan_to_num(matrix, posinf=0, neginf=0))
        misfit = abs(matrix @ z - change).max(axis=(1, 2))
        return eigenvalues, misfit < SAME * abs(eigenvalues).max(axis=1)


def _directions(species: int) -> Array:
    mixtures = np.exp(np.random.default_rng(0).normal(0, _SPREAD, (species, _MIXTURES)))
    return np.hstack([mixtures / mixtures.max(axis=0), np.eye(species)])


def _extrapolated(near: Array, middle: Array, far: Array, usual: Array) -> Array:
    """The limit of the sequence far, middle, near, ... It may be infinite."""
    # A power of the density changes by a steady ratio, so the changes to come can be summed.
    change = near - middle
    ratio = change / (middle - far)
    summed = near + change * ratio / (1 - ratio)
    is_changing = (ratio > 0) & (abs(change) > _STILL * np.maximum(abs(near), usual))
    has_sum = ratio < _SLOWEST
    is_endless = is_changing & ~has_sum & (abs(change) > _BEYOND_ROUNDING * abs(near))
    is_zero = has_sum & (abs(summed) < _NONE_LEFT * abs(near))
    return np.select(
        [is_zero, is_endless, is_changing & has_sum],
        [0, np.copysign(np.inf, change), summed],
        default=near,
    )
