"""What several tests of fitting share. The tables in `transects/` are made up."""

from scipy.special import expit
from support import ROOT

from mimicry_core import read_transect

TABLES = ROOT / "tests/field/transects"


def sigmoid(x, centre, width, left=0, right=1):
    return left + (right - left) * expit(4 * (x - centre) / width)


def trait_of(file, column="wing", **more):
    return read_transect(TABLES / file, distance="km", trait=column, **more)


def counts_of(file):
    return read_transect(TABLES / file, distance="km", count="count", total="total")


def says(fit, words):
    return any(words in caution for caution in fit.cautions)


def drifted(rng, p, fst):
    """Frequencies with the means p, and the variances fst p (1 - p)."""
    return rng.beta(p * (1 / fst - 1), (1 - p) * (1 / fst - 1)) if fst else p
