"""Following the shares of very rare species until they settle, to see if their total then grows.

Arrays have the axes (absent species, direction, point), as in `_approach.py`.
"""

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.populations._flow import of_commonest
from mimicry_core.populations.own_models._approach import Approach

_TIE = 1e-13  # rates this close differ by rounding alone
_ENDLESS = 1e50  # a rate this large comes from dividing by a share that has gone
_MOST_STEPS = 400
_FIRST_STRIDE, _SHORTEST_STRIDE = 0.2, 1e-7  # in the logarithms of the shares
_STRAIGHT = 0.9  # a path is straight while the cosine between two steps is above this
_LONGER, _SHORTER = 1.3, 0.4  # what the stride is multiplied by if it is straight, and if not


def final_growth(approach: Approach) -> tuple[Array, Array]:
    """From each direction, the rate of growth once the shares settle; and whether all did."""
    logs, floor = np.log(_starting_shares(approach)), np.log(approach.least_share)
    stride = np.full(logs.shape[1:], _FIRST_STRIDE)
    last_heading = np.zeros(logs.shape)
    for _ in range(_MOST_STEPS):
        growth = approach.growth_at(np.exp(logs))
        of_leader = of_commonest(growth, logs)
        is_gone = (logs <= floor) & (growth < of_leader)
        gain = np.where(is_gone, 0, growth - of_leader)
        is_moving = (abs(gain).max(axis=0) > _TIE * abs(of_leader)) & (stride > _SHORTEST_STRIDE)
        if not is_moving.any():
            break
        # Only the path matters. So stride out where it is straight, and slow where it turns.
        heading = gain - gain.mean(axis=0)
        heading = np.nan_to_num(heading / np.hypot.reduce(heading)) * is_moving
        is_straight = (heading * last_heading).sum(axis=0) > _STRAIGHT
        stride = stride * np.where(is_straight, _LONGER, _SHORTER)
        logs = logs + stride * heading
        logs = np.maximum(logs - logs.max(axis=0), floor)
        last_heading = heading
    final = of_commonest(approach.limits_at(np.exp(logs)), logs)
    final = np.where(abs(final) > _ENDLESS, np.copysign(np.inf, final), final)
    return final, ~is_moving.any(axis=0)


def _starting_shares(approach: Approach) -> Array:
    """If the rates tie in some directions only, shares there drift too slowly to follow."""
    is_tied = np.isclose(approach.growth, approach.growth[0], rtol=_TIE, atol=0).all(axis=0)
    return np.where(is_tied & ~is_tied[0], approach.directions[:, :1], approach.directions)
