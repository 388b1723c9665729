"""Death rates (Eqs. 1 and 2), and the rule for counting neighbours that gives every other rate.

Rates are mpmath numbers. These have a float's precision but no limit on the exponent, so the
ratio of two rates near exp(-1000) is still exact.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from mpmath import MPContext

from mimicry_core._checks import Ranges

wide = MPContext()  # our own context, whatever precision the reader's mpmath is set to
Rate = Any

#: The allowed values of the parameters of mortality.
RANGES: Ranges = {
    "alpha_A": {"low": 0, "high": 1e6},
    "alpha_B": {"low": 0, "high": 1e6},
    "delta": {"low": 0, "high": 1e6},
    "u0": {"low": 0, "high": 1e100},
    "u1": {"low": 0, "high": 1e100},
}


@dataclass(frozen=True)
class Species:
    """One species' death rates. `a` is the intercept of linear mortality, or None for sigmoid."""

    alpha_A: float
    alpha_B: float
    delta: float
    u0: float
    u1: float
    sigma: float = 0.0
    a: float | None = None

    def __post_init__(self) -> None:
        if self.a is None and self.u0 == self.u1 == 0:
            raise ValueError("u0 and u1 cannot both be 0: nothing would ever die")

    def death(self, alpha: float, density: float) -> Rate:
        """The death rate of the morph with half-mortality density `alpha`."""
        excess = self.delta * (density - alpha)
        if self.a is None:
            return self.u0 + self.u1 * _phi(excess)
        rate = self.u0 + self.a - self.u1 * excess
        if rate <= 0:
            raise ValueError(
                f"a must be above {self.a - rate:g} here, not {self.a:g}: "
                f"linear mortality is not positive at density {density:g}"
            )
        return wide.mpf(rate)

    def relief(self, alpha: float, density: float, extra: float) -> Rate:
        """death(density) - death(density + extra), with no digits lost to the subtraction."""
        excess, step = self.delta * (density - alpha), wide.mpf(self.delta) * extra
        if self.a is not None:
            return self.u1 * step
        return -self.u1 * _phi(excess) * _phi(-excess - step) * wide.expm1(-step)

    def advantage(self) -> Rate:
        """How much faster the first B dies than the last A, with no co-mimic."""
        return self.relief(self.alpha_B, density=2, extra=self.alpha_B - self.alpha_A)

    def steps(self, lead: int) -> tuple[Rate, Rate]:
        """The rates at which the boundary steps right and left, `lead` sites ahead of the other.

        A front runner sees two of its own kind among three sites. When it dies, its site goes to
        the other morph half of the time.
        """
        # Put our last A at site 0. The other species then has morph a up to site -lead.
        a_near_last_A = sum(site <= -lead for site in (-1, 0, 1))
        b_near_first_B = sum(site > -lead for site in (0, 1, 2))
        return (
            self.death(self.alpha_B, 2 + self.sigma * b_near_first_B) / 2,
            self.death(self.alpha_A, 2 + self.sigma * a_near_last_A) / 2,
        )


@lru_cache(maxsize=1024, typed=True)  # a model asks for the same few values over and over
def _phi(excess: float) -> Rate:
    return 1 / (1 + wide.exp(excess))
