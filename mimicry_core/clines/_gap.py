"""The Markov chain of the gap between two clines, after Kawaguchi & Sasaki (2006).

Each species has one boundary, with morph A on its left and morph B on its right. The gap d is
how many sites the boundary of species 1 lies ahead of that of species 2::

    species 1    A A A A A|B B
    species 2    A A A|B B B B        d = 2

A step of either boundary changes d by one, at a rate that depends only on d. So the gap is a
birth-death chain (their Eq. 4). It goes up at the rate λ_d, and down at the rate μ_d::

               λ_-1          λ_0          λ_1
    ...  -1  ------->  0  ------->  1  ------->  2  ...
             <-------     <-------     <-------
               μ_0           μ_1          μ_2

The chain is solved in three steps, which notebook 05 derives.

1. `Steps`: the rates at each gap (Eqs. 5 and 6), from the death rates in `_mortality.py`. An
   animal is sheltered only by its neighbours, so they stop changing once the gap is two sites.
2. `Lead`: the stationary distribution p_d (Eq. 7). In the long run the flows between any two
   neighbouring gaps balance, so p_(d+1) = p_d λ_d / μ_(d+1).
3. `GapChain`: a boundary's speed is its drift at each gap, averaged over p_d (Eqs. 8 and 9).

The paper's two species are alike, so that p_d = p_-d. Ours may differ, so we solve the two halves
of the chain apart. Rates can be far too small for a float, so `wide` does their arithmetic.
"""

import math
from typing import NamedTuple

from mimicry_core.clines._mortality import Rate, Species, wide

GAPS = (-2, -1, 0, 1, 2)  # the first and the last stand for all the gaps beyond them too


class Steps(NamedTuple):
    """At one gap, the rates at which each species' boundary steps right and left."""

    right_1: Rate
    left_1: Rate
    right_2: Rate
    left_2: Rate

    @property
    def up(self) -> Rate:
        """λ_d: the gap rises if species 1 advances, or if species 2 retreats."""
        return self.right_1 + self.left_2

    @property
    def down(self) -> Rate:
        """μ_d: the gap falls if species 1 retreats, or if species 2 advances."""
        return self.left_1 + self.right_2

    @property
    def drifts(self) -> tuple[Rate, Rate]:
        """How fast each boundary moves to the right, on average, while the gap has this value."""
        return self.right_1 - self.left_1, self.right_2 - self.left_2


def steps_at(gap: int, first: Species, second: Species) -> Steps:
    """The rates when the boundary of `first` is `gap` sites ahead of that of `second`."""
    return Steps(*first.steps(lead=gap), *second.steps(lead=-gap))


class Lead:
    """Half of the chain: the gaps at which `leader` is ahead by 1, 2, 3, ... sites.

    The weight of a gap is its probability divided by p_0. A lead of 1 weighs θ1 = λ_0 / μ_1.
    Each further site multiplies that by θ2 = λ_1 / μ_2, since λ stops changing at 1, and μ at 2.
    So the weights are a geometric series (Eq. 7), which has a sum only if θ2 is below 1.
    """

    def __init__(self, leader: Species, follower: Species) -> None:
        level, near, far = (steps_at(gap, leader, follower) for gap in (0, 1, 2))
        self.theta1 = level.up / near.down
        self.theta2 = near.up / far.down
        self.pull = _pull(leader, follower)  # μ_2 - λ_1: how fast a long lead shrinks
        self.shortfall = self.pull / far.down  # 1 - θ2

    def weight(self, lead: float) -> Rate:
        """θ1 θ2^(lead - 1)."""
        is_near_1 = self.theta2 > 0.5  # then the shortfall is known more precisely than θ2 is
        log_theta2 = wide.log1p(-self.shortfall) if is_near_1 else wide.log(self.theta2)
        return self.theta1 * wide.exp((lead - 1) * log_theta2)

    def tail(self) -> Rate:
        """The weight of all leads of 2 or more."""
        return self.theta1 * self.theta2 / self.shortfall

    def sum_of_leads(self) -> Rate:
        """The sum of weight × lead, over all leads."""
        return self.theta1 / self.shortfall**2

    def sum_of_squares(self) -> Rate:
        """The sum of weight × lead², over all leads."""
        return self.theta1 * (1 + self.theta2) / self.shortfall**3


class GapChain:
    """The whole chain: the long-run distribution of the gap, and the speeds that follow from it."""

    def __init__(self, first: Species, second: Species) -> None:
        self.steps = {gap: steps_at(gap, first, second) for gap in GAPS}
        self.ahead = Lead(first, second)  # d > 0
        self.behind = Lead(second, first)  # d < 0
        # The boundaries travel together if, whichever of them leads, the other catches up.
        self.locked = bool(self.ahead.pull > 0 and self.behind.pull > 0)

    def probability(self, gap: float) -> float:
        """p_d, the share of a long time that is spent at this gap (Eq. 7)."""
        if not self.locked:
            return 0.0
        half = self.ahead if gap > 0 else self.behind
        weight = half.weight(abs(gap)) if gap else 1
        return float(weight / self._total_weight())

    def speeds(self) -> tuple[float, float]:
        """The long-run speed of each boundary."""
        if not self.locked:
            return self._speeds_far_apart()
        weights = self._weights()
        drift = wide.fsum(weights[gap] * self.steps[gap].drifts[0] for gap in GAPS)
        speed = float(drift / self._total_weight())  # Eq. 9
        return speed, speed

    def mean(self) -> float:
        """The long-run mean of the gap. If the boundaries part, it is infinite."""
        if self.locked:
            return float(self._mean())
        if self.ahead.pull == self.behind.pull:  # neither is likelier to lead
            return 0.0
        return math.inf if self.ahead.pull < self.behind.pull else -math.inf

    def variance(self) -> float:
        """The long-run variance of the gap (Eq. 13). Unless they are locked, it is infinite."""
        if not self.locked:
            return math.inf
        squares = self.ahead.sum_of_squares() + self.behind.sum_of_squares()
        variance = float(squares / self._total_weight() - self._mean() ** 2)
        return max(variance, 0.0)  # rounding could make it negative

    def _weights(self) -> dict[int, Rate]:
        return {
            -2: self.behind.tail(),
            -1: self.behind.theta1,
            0: 1,
            1: self.ahead.theta1,
            2: self.ahead.tail(),
        }

    def _total_weight(self) -> Rate:
        """1 / p_0, since the probabilities add up to 1."""
        return wide.fsum(self._weights().values())

    def _mean(self) -> Rate:
        return (self.ahead.sum_of_leads() - self.behind.sum_of_leads()) / self._total_weight()

    def _speeds_far_apart(self) -> tuple[float, float]:
        """Boundaries that are not locked spend nearly all their time in one tail of the chain."""
        gap, half = (2, self.ahead) if self.ahead.pull <= 0 else (-2, self.behind)
        first, second = map(float, self.steps[gap].drifts)
        # With no pull either way, the two speeds differ only by rounding.
        return (first, first) if half.pull == 0 else (first, second)


def _pull(leader: Species, follower: Species) -> Rate:
    """μ_2 - λ_1: how much faster the follower moves than the leader, when they are far apart.

    If the species hardly look alike (a tiny sigma), rounding would swamp that subtraction. So we
    add up its three causes instead.
    """
    difference_alone = follower.advantage() - leader.advantage()
    # The follower's last A lives among the leader's A's, which shelter it. So it retreats less.
    pushed_on = follower.relief(follower.alpha_A, density=2, extra=3 * follower.sigma)
    # The leader's first B lives among the follower's B's. So the leader advances less.
    held_back = leader.relief(leader.alpha_B, density=2, extra=3 * leader.sigma)
    return (difference_alone + (pushed_on + held_back)) / 2
