"""One sigmoid, fitted to a transect."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from mimicry_core._checks import Array
from mimicry_core.field import _cautions
from mimicry_core.field._band import envelope
from mimicry_core.field._cautions import Interval
from mimicry_core.field._likelihood import CENTRE, LOG_WIDTH, curve
from mimicry_core.field._positions import check_line
from mimicry_core.field._survey import Survey
from mimicry_core.field._transect import Transect

_NO_EVIDENCE = 0.1  # a P value above this, against a constant, is a refusal
_WIDEST = 2  # times the transect: a wider cline is a straight line, whose ends were never seen


@dataclass(frozen=True, kw_only=True, eq=False)
class ClineFit:
    """The curve `left + (right - left) / (1 + exp(-4 (x - centre) / width))`.

    The intervals are 95% profile-likelihood intervals. An end that the data cannot bound is
    infinite, or 0 for the lower end of the width. Limits are sought for centres up to two lengths
    of the transect beyond either end, and for widths from a twentieth of the closest spacing to a
    thousand lengths.

    `rho` says how far the sites have drifted from the curve: a site's own frequency has the
    variance `rho p (1 - p)`. For alleles it is Fst. It is 0 in a binomial fit, and None for
    a trait.
    """

    centre: float
    width: float
    left: float
    right: float
    centre_interval: Interval
    width_interval: Interval
    rho: float | None = None
    log_likelihood: float = math.nan  #: of the rows as given, with all its constants
    cautions: tuple[str, ...]  #: reasons to trust the fit less, as sentences
    transect: Transect = field(repr=False)  #: the data; counts are pooled by distance
    _ends: Interval | None = field(default=None, repr=False)
    _dominant: bool = field(default=False, repr=False)
    _binomial: bool = field(default=False, repr=False)

    def frequency(self, distance: ArrayLike) -> Any:
        """The fitted frequency at `distance`, or the trait's mean there."""
        rise = expit(4 * (np.asarray(distance) - self.centre) / self.width)
        return self.left + (self.right - self.left) * rise

    def movement_since(self, earlier: "ClineFit") -> tuple[float, Interval]:
        """How far the centre has moved, with a 95% interval.

        The surveys are independent, so the arms of their two intervals add in quadrature.
        """
        shift = self.centre - earlier.centre
        down, up = (abs(end - self.centre) for end in self.centre_interval)
        was_down, was_up = (abs(end - earlier.centre) for end in earlier.centre_interval)
        return shift, (shift - math.hypot(down, was_up), shift + math.hypot(up, was_down))


def fit_cline(
    transect: Transect,
    *,
    ends: tuple[float, float] | None = None,
    dominant: bool = False,
    binomial: bool = False,
) -> ClineFit:
    """Fit a sigmoid by maximum likelihood: beta-binomial for counts, and normal for a trait.

    `ends` fixes the two ends, given in either order. `dominant` says that the counts are of
    animals that show a dominant pattern, and fits its allele. `binomial` allows the sites no drift
    from the curve, as most published fits assume. No starting values are needed.

    Raises ValueError with fewer than 5 sites, or 3 with fixed ends. It does so too if the sigmoid
    fits no better than a constant, with P above 0.1. That is a likelihood-ratio test, or an F test
    for a trait or for counts that scatter too much. And it does so if the result would depend on a
    line through the sites' positions that was not given.
    """
    survey = Survey(transect, dominant, binomial)
    plain = survey.fitted(ends, may_drift=False)
    # A constant has one parameter. Free ends add three to it, and fixed ends one.
    chance = survey.chance(survey.flat_deviance(), plain, 3 if ends is None else 1)
    if chance > _NO_EVIDENCE:
        held = "" if ends is None else " with these ends"
        problem = f"no cline in these data: a sigmoid{held} fits no better than a constant"
        causes = " ".join(_cautions.suspects(survey, plain))
        raise ValueError(f"{problem}. {causes}" if causes else problem)

    likelihood = survey.fitted(ends, may_drift=True) if survey.may_drift else plain
    centre, log_width, left, right, drift = likelihood.best
    rise, stretches = survey.rise(likelihood), survey.stretches(likelihood, np.eye(4))
    first, last = likelihood.interval(CENTRE, rise, stretches[CENTRE])
    narrowest, widest = np.exp(likelihood.interval(LOG_WIDTH, rise, stretches[LOG_WIDTH]))
    if transect.line and transect._aside is not None:
        zone = survey.place(centre), survey.span * widest
        check_line(transect.line, transect.distance, transect._aside, *zone)
    if ends is None and widest > _WIDEST:
        widest = math.inf
    cautions = _cautions.on_a_fit(survey, plain, (first, last), (narrowest, widest), chance)
    if ends is None:
        left, right = survey.in_units(np.round([left, right], 8)).tolist()
    else:
        left, right = sorted(map(float, ends), reverse=bool(left > right))
    return ClineFit(
        centre=survey.place(centre),
        width=float(survey.span * math.exp(log_width)),
        left=left,
        right=right,
        centre_interval=(survey.place(first), survey.place(last)),
        width_interval=(float(survey.span * narrowest), float(survey.span * widest)),
        rho=None if survey.is_trait else float(drift / (1 + drift)),
        log_likelihood=survey.log_likelihood(likelihood),
        cautions=cautions,
        transect=survey.kept,
        _ends=ends,
        _dominant=dominant,
        _binomial=binomial,
    )


def band(fit: ClineFit, distance: Array) -> Array:
    """The lower and the upper edge of the fitted curve's pointwise 95% band."""
    survey = Survey(fit.transect, fit._dominant, fit._binomial)
    likelihood, x = survey.fitted(fit._ends, survey.may_drift), survey.scaled(distance)
    around = likelihood.best[CENTRE] + fit.width / survey.span * np.linspace(-1.5, 1.5, 13)
    sites = survey.x[:: len(survey.x) // 25 + 1]  # the band of a sharp cline has corners there
    places = np.unique(np.clip([*np.linspace(0, 1, 17), *around, *sites], x.min(), x.max()))
    # Where a trait scatters more than it does elsewhere, so does its curve.
    stretches = survey.stretches(likelihood, curve(likelihood.best, places)[1].T)
    middle = curve(likelihood.best, x)[0]
    arms = envelope(likelihood, survey.rise(likelihood), places, x) - middle
    edges = middle + arms * np.interp(x, places, stretches)
    outermost = edges[:, [x.argmin(), x.argmax()]]  # no sigmoid goes beyond these in between
    return survey.in_units(edges.clip(outermost.min(), outermost.max()))
