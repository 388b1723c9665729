"""Butler's model, mimic and predator."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from mimicry_core._checks import POSITIVE, Ranges, keep_numbers
from mimicry_core.populations._built_in import BuiltInModel, Candidate
from mimicry_core.populations._roots import quadratic_roots


@dataclass(frozen=True, kw_only=True)
class BatesianPredator(BuiltInModel):
    """Butler (2021): a model x, a mimic y and a predator p that attacks at rate a = delta y / K2.

    ::

        dx/dt = x [lambda1 (K1 - x) - a p]
        dy/dt = y [lambda2 (K2 - y) - a p]
        dp/dt = p [c a (y - x) - mu]

    The default K2 and delta are our choice. The others are the post's, whose misprinted lambda1
    we read as 2.
    """

    K2: float = 400.0
    delta: float = 5.0
    lambda1: float = 2.0
    lambda2: float = 3.0
    K1: float = 300.0
    c: float = 2.5e-4
    mu: float = 0.14

    species: ClassVar[tuple[str, ...]] = ("model", "mimic", "predator")
    _ranges: ClassVar[Ranges] = dict.fromkeys(
        ["K2", "lambda1", "lambda2", "K1", "c", "mu"], POSITIVE
    ) | {"delta": {"low": 0}}

    def __post_init__(self) -> None:
        keep_numbers(self, self._ranges)

    def g(self, x: Any, y: Any, p: Any) -> tuple[Any, Any, Any]:
        """The per-capita growth rates."""
        attack = self.delta * y / self.K2
        return (
            self.lambda1 * (self.K1 - x) - attack * p,
            self.lambda2 * (self.K2 - y) - attack * p,
            self.c * attack * (y - x) - self.mu,
        )

    def _candidates(self) -> list[Candidate]:
        K1, K2, ratio = self.K1, self.K2, self.lambda2 / self.lambda1
        food = np.divide(self.mu * K2, self.c * self.delta)  # predators break even at y (y - x)

        def predators(y: Any) -> Any:
            return self.lambda2 * (K2 - y) * K2 / (self.delta * y)

        # Both prey suffer one attack rate, so x = K1 - ratio (K2 - y).
        together = quadratic_roots(1 - ratio, ratio * K2 - K1, -food)
        return [
            (0, 0, 0),
            (K1, 0, 0),
            (0, K2, 0),
            (K1, K2, 0),
            (0, np.sqrt(food), predators(np.sqrt(food))),
            *((K1 - ratio * (K2 - y), y, predators(y)) for y in together),
        ]
