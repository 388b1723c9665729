"""A reader's own models, as textbooks write them, and a short way to make one."""

from dataclasses import dataclass, field

import numpy as np
from pytest import approx

from mimicry_core import (
    PopulationModel,
)


def model_of(rates, count=2, **values):
    """A model whose g is `rates(*densities, **values)`."""
    members = {
        "__annotations__": dict.fromkeys(values, float),
        "species": ("x", "y", "z")[:count],
        "g": lambda self, *state: rates(*state, **vars(self)),
    }
    return dataclass(frozen=True)(type("Mine", (PopulationModel,), members))(**values)


def listed(model):
    return [(e.state.tolist(), e.stability) for e in model.equilibria()]


def expect(*points):
    return [(approx(state, rel=1e-4), word) for state, word in points]


def muller(x, y, q):
    return 1 - x / 100 - 10 / (x + q * y), 1 - y / 50 - 10 / (y + q * x)


def chemostat(N, C):
    return 2 * C / (1 + C) - 1, 3 / C - 1 - N / (1 + C)


def ivlev(x, y, K):
    return 1 - x / K - y * (1 - np.exp(-x)) / x, 0.5 - np.exp(-x)


def crowded_predator(x, y, c, death):
    return 1 - x - y / (1 + x), x / (1 + x) - death - c * y


def harvest(N, r, K, H):
    return r * (1 - N / K) - H / N


def yamauchi(N, M, alpha, beta, s):
    attack = (M / (N + M)) ** s
    return 1 - N / 300 - alpha * attack, 1 - M / 100 - beta * attack


def two_patches(x, y):
    return -1.1 + 0.1 * y / x, -0.6 + 0.1 * x / y


def herd(x, y):
    return 1 - x - y / x**0.5, x**0.5 - 0.65


def ring(x, y, S, c):
    first = 1 - (x + c * y) / 1000 - 2 / (1 + 0.02 * x + 0.01 * S * y)
    second = 1 - (y + c * x) / 1000 - 2 / (1 + 0.01 * y + 0.02 * S * x)
    return first, second


def ivlev_by_ratio(x, y, r=1, a=0.4, e=1.5, d=1.2):
    eaten = 1 - np.exp(-x / y)
    return r * (1 - x) - a * eaten * y / x, e * eaten - d


def tumour(cells, vessels, loss=5.5):
    blood = 5.85 * cells / vessels - loss - 0.00873 * cells ** (2 / 3)
    return -0.192 * np.log(cells / vessels), blood


def gompertz_rivals(x, y):
    return 1 - np.log(x) - 0.5 * np.log(y), 1 - np.log(y) - 0.5 * np.log(x)


def slow_patches(x, y):
    return 0.5 * (1 - x**0.1) + 0.1 * (y / x - 1), -1 + 0.1 * (x / y - 1)


def interference(x, y, power):
    return 1 - x - y / (x + y**power), x / (x + y**power) - 0.4


def in_units(rates, units):
    def rescaled(*state):
        return rates(*(z / unit for z, unit in zip(state, units, strict=True)))

    return model_of(rescaled, len(units))


@dataclass(frozen=True)
class HalfSaturation(PopulationModel):
    a: float = 1
    half: float = field(init=False)
    species = ("prey", "predator")

    def __post_init__(self):
        object.__setattr__(self, "half", 1 / self.a)

    def g(self, N, P):
        return 1 - N / 2 - P / (self.half + N), N / (self.half + N) - 0.5
