"""Finding where rounding spoils a reader's g, as it does 1 - exp(-x) for a tiny x.

Over a very short stretch of densities, a sound g is all but a cubic. One that is spoilt is rough.
States have the axes (species, point), with one point or with many points of a map.
"""

from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations._stability import Rates

NOT_ROUND = 0.77  # g may have a kink at a round density, or its terms may cancel there
_DEPTHS = NOT_ROUND * 10.0 ** -np.array([*range(3, 25), *range(36, 121, 12)])
_OFFSETS = np.sqrt([0, 2, 7, 13, 23, 37])  # uneven, or rounding errors may fall on a line
_STRETCH = 1 + 1e-3 * _OFFSETS  # the factors that make one short stretch
_ROUGH = 1e-9  # over a stretch, a sound g strays less than this from a cubic


def deepest(rates: Rates, states: Array, falling: list[int]) -> Array:
    """The least factor by which these species can be cut before rounding spoils g.

    It is 1e-120 or so for most models, but near 1e-7 for a term such as (1 - exp(-x)) / x.
    """
    growth = _over_stretches(rates, states, falling, _DEPTHS)
    size = np.maximum(abs(growth[:, :, 0]), abs(rates(states))[:, None])
    is_smooth = (_misfit(growth, degree=3) <= _ROUGH * size).all(axis=0)
    # We ask whether the next two depths are both rough. One alone may be a jump in g.
    is_last = ~is_smooth[1:-1] & ~is_smooth[2:]
    return _DEPTHS[np.where(is_last.any(axis=0), is_last.argmax(axis=0), -1)]


def is_noisy(rates: Rates, states: Array, which: Any, factors: Array) -> Array:
    """Whether each rate is spoilt, on the axes (species, factor, point), as in `multiplied`."""
    growth = _over_stretches(rates, states, which, factors)
    misfit = _misfit(growth, degree=3)
    is_rough = misfit > _ROUGH * abs(growth[:, :, 0])
    # A steep g is rough too, but unlike noise it is far closer to a cubic than to a line.
    return is_rough & (misfit > _misfit(growth, degree=1) / 10)


def multiplied(rates: Rates, states: Array, which: Any, factors: Array) -> Array:
    """g with some species multiplied by each of `factors`, on the axes (species, factor, point)."""
    scales = np.ones((len(states), len(factors), 1))
    scales[which] = factors[:, None]
    return rates(scales * states[:, None])


def _over_stretches(rates: Rates, states: Array, which: Any, factors: Array) -> Array:
    """The same over a stretch at each factor, on the axes (species, factor, offset, point)."""
    growth = multiplied(rates, states, which, np.outer(factors, _STRETCH).ravel())
    return growth.reshape(len(growth), len(factors), len(_STRETCH), growth.shape[-1])


@np.errstate(all="ignore")
def _misfit(growth: Array, degree: int) -> Array:
    """How far g strays from the best polynomial, over each stretch."""
    powers = np.vander(_OFFSETS, degree + 1)
    changes = growth - growth[:, :, :1]
    fitted = powers @ np.linalg.pinv(powers) @ changes
    return abs(changes - fitted).max(axis=2)
