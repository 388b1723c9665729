"""What several tests of fitting share. The tables in `transects/` are made up."""

import numpy as np
from scipy.special import expit
from support import ROOT

from mimicry_core import Transect, read_transect

TABLES = ROOT / "tests/field/transects"


def sigmoid(x, centre, width, left=0, right=1):
    return left + (right - left) * expit(4 * (x - centre) / width)


def trait_of(file, column="wing", **more):
    return read_transect(TABLES / file, distance="km", trait=column, **more)


def says(fit, words):
    return any(words in caution for caution in fit.cautions)


def ancestry(rng, animals):
    x = np.repeat(np.arange(0, 120, 10), animals)
    p = sigmoid(x, 55, 25)
    return Transect(distance=x, trait=rng.beta(4 * p, 4 * (1 - p)))
