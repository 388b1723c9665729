"""Yamauchi's model and mimic under a predator that learns."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from mimicry_core._checks import POSITIVE, Array, Ranges, keep_numbers
from mimicry_core.populations._built_in import BuiltInModel, Candidate, share
from mimicry_core.populations._roots import log_roots
from mimicry_core.populations._stability import MARGINAL, SECTOR_STABLE, STABLE, UNSTABLE

_TIE = 1e-14  # rates that agree this well differ by the rounding of a few products
_ON_AXIS = 1e-12  # a root this near an axis is the equilibrium on that axis, found again


@dataclass(frozen=True, kw_only=True)
class BatesianLearning(BuiltInModel):
    """Yamauchi: a model N and a mimic M, attacked according to the mimics' share u = M / (N + M).

    ::

        dN/dt = N [r1 (1 - N / K1) - alpha P u^s]
        dM/dt = M [r2 (1 - M / K2) - beta P u^s]

    `K2=math.inf` is System I and `K1=math.inf` is System II. The defaults are our choice.

    The origin has no Jacobian. It is "stable" if it draws in every small population of both
    species, and "sector stable" if it draws in a range of shares. Its `eigenvalues` are the
    growth rates of the total along the rays on which the share does not change. With no mimics and
    s < 1, the Jacobian's upper right entry is -inf.
    """

    r1: float = 1.0
    r2: float = 1.0
    K1: float = 300.0
    K2: float = 100.0
    alpha: float = 1.2
    beta: float = 0.5
    P: float = 1.0
    s: float = 1.0

    species: ClassVar[tuple[str, ...]] = ("model", "mimic")
    _ranges: ClassVar[Ranges] = (
        dict.fromkeys(["r1", "r2", "s"], POSITIVE)
        | dict.fromkeys(["K1", "K2"], POSITIVE | {"infinite": True})
        | {name: {"low": 0} for name in ["alpha", "beta", "P"]}
    )

    def __post_init__(self) -> None:
        keep_numbers(self, self._ranges)

    def g(self, N: Any, M: Any) -> tuple[Any, Any]:
        """The per-capita growth rates."""
        attack = self.P * share(M, N + M) ** self.s
        return (
            self.r1 * (1 - N / self.K1) - self.alpha * attack,
            self.r2 * (1 - M / self.K2) - self.beta * attack,
        )

    def _jacobian(self, state: Array) -> Array:
        matrix = super()._jacobian(state)
        if state[1] == 0 and self.s != 1:
            matrix[0, 1] = -math.inf if self.s < 1 and self.alpha * self.P > 0 else 0
        return matrix

    def _depends_on_shares(self) -> bool:
        return True

    def _pressures(self) -> tuple[Any, Any]:
        """Yamauchi's X and Y: the greatest predation over the growth rate, for each species."""
        return self.alpha * self.P / self.r1, self.beta * self.P / self.r2

    def _candidates(self) -> list[Candidate]:
        (X, Y), s = self._pressures(), self.s
        k1, k2 = 1 / self.K1, 1 / self.K2
        found: list[Candidate] = [(0, 0), (self.K1, 0), (0, self.K2 * (1 - Y))]
        # Inside, k1 N = 1 - X u^s and k2 M = 1 - Y u^s, while u N = (1 - u) M.
        for log_u in log_roots([-k1, k1 + k2, k1 * Y, -(k2 * X + k1 * Y)], [0, 1, s, s + 1]):
            room_N, room_M = 1 - X * np.exp(s * log_u), 1 - Y * np.exp(s * log_u)
            odds = np.expm1(-log_u)  # N / M
            # Take the density that has suffered less cancellation, and get the other from it.
            M = np.where(abs(room_N) > abs(room_M), self.K1 * room_N / odds, self.K2 * room_M)
            real = (np.maximum(room_N, room_M) > _ON_AXIS) & (odds > _ON_AXIS)
            found.append((np.where(real, M * odds, np.nan), M))
        return found

    def _on_a_line(self) -> list[Candidate]:
        X, Y = self._pressures()
        if math.inf == self.K2 and math.isclose(Y, 1, rel_tol=_TIE):
            return [(0, 1.0)]
        if math.inf == self.K1 == self.K2 and math.isclose(X, Y, rel_tol=_TIE) and X > 1:
            return [(X ** (1 / self.s) - 1, 1.0)]
        return []

    def _classify(self, state: Array, present: list[int]) -> tuple[Array, Any]:
        if present:
            return super()._classify(state, present)
        # Near the origin du/dt = u (1 - u) gain(u^s), where the mimic's gain is linear.
        zero = np.zeros_like(state[0])
        models, mimics = self.r1 + zero, self.r2 - self.beta * self.P + zero
        rare, common = self.r2 - models, mimics - (self.r1 - self.alpha * self.P)
        common = common * (abs(common) > _TIE * (self.r1 + self.r2))
        mixed = np.where(rare * common < 0, share(rare, rare - common), np.nan)
        between = self.r1 - self.alpha * self.P * mixed
        # The growth of the total on the ray that shares near 1 approach.
        limit = np.select(
            [(rare > 0) & (common < 0), (common > 0) | ((common == 0) & (rare >= 0))],
            [between, mimics],
            models,
        )
        from_all = (rare > 0) | ((rare == 0) & (common > 0))
        code = np.select(
            [abs(limit) <= _TIE * self.r2, limit > 0, from_all],
            [MARGINAL, UNSTABLE, STABLE],
            SECTOR_STABLE,
        )
        return np.stack([models, mimics, between], axis=-1), code
