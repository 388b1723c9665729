"""Comparing a simulation with an exact result."""

import numpy as np
from numpy.typing import ArrayLike


def within_four_errors(samples: ArrayLike, expected: ArrayLike) -> bool:
    """Whether the mean of independent samples is within four standard errors of `expected`.

    Each sample is a number, or an array of them. Then all of their means must be.
    """
    samples = np.asarray(samples)
    error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    return bool(np.all(abs(samples.mean(axis=0) - expected) < 4 * error))
