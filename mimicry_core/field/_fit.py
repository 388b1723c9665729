"""One sigmoid, fitted to a transect."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from mimicry_core._checks import Array
from mimicry_core.field._band import envelope
from mimicry_core.field._likelihood import CENTRE, LOG_WIDTH, curve
from mimicry_core.field._positions import doubt_about
from mimicry_core.field._scatter import doubt_about_strays
from mimicry_core.field._survey import Survey
from mimicry_core.field._transect import Transect

Interval = tuple[float, float]

# A curve that may put its step anywhere finds one in noise more easily than its degrees of freedom
# suggest. So the evidence counts as strong only at a strict level.
_NO_EVIDENCE, _STRONG_EVIDENCE = 0.1, 0.001
_WRONG_ENDS = 0.01  # the level at which free ends count as fitting better than fixed ones
_ASKEW = 0.36  # the tangent of 20°, by which a zone may well be off square to the line
_WIDEST = 2  # times the transect: a wider cline is a straight line, whose ends were never seen


@dataclass(frozen=True, kw_only=True, eq=False)
class ClineFit:
    """The curve `left + (right - left) / (1 + exp(-4 (x - centre) / width))`.

    The intervals are 95% profile-likelihood intervals. An end that the data cannot bound is
    infinite, or 0 for the lower end of the width.
    """

    centre: float
    width: float
    left: float
    right: float
    centre_interval: Interval
    width_interval: Interval
    log_likelihood: float = math.nan  #: of the rows as given, with all its constants
    cautions: tuple[str, ...]  #: reasons to trust the fit less, as sentences
    transect: Transect = field(repr=False)  #: the data; counts are pooled by distance
    _ends: Interval | None = field(default=None, repr=False)
    _dominant: bool = field(default=False, repr=False)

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
    transect: Transect, *, ends: tuple[float, float] | None = None, dominant: bool = False
) -> ClineFit:
    """Fit a sigmoid by maximum likelihood: binomial for counts, and normal for a trait.

    `ends` fixes the two ends, given in either order. `dominant` says that the counts are of
    animals that show a dominant pattern, and fits its allele. No starting values are needed.
    Raises ValueError if there are too few sites, or no sign of a cline.
    """
    survey = Survey(transect, dominant)
    likelihood = survey.fitted(ends)
    # A constant has one parameter. Free ends add three to it, and fixed ends one.
    chance = survey.chance(survey.flat_deviance(), likelihood, 3 if ends is None else 1)
    free_ends = "" if ends is None else _if_ends_were_free(survey, likelihood.least)
    line, aside = transect.line, transect._aside
    about_line = doubt_about(line, transect.distance, aside) if line and aside is not None else ""
    strays = doubt_about_strays(transect.trait) if survey.is_trait else ""
    if chance > _NO_EVIDENCE:
        held = "" if ends is None else " with these ends"
        problem = f"no cline in these data: a sigmoid{held} fits no better than a constant"
        causes = " ".join(filter(None, [strays, about_line, free_ends]))
        raise ValueError(f"{problem}. {causes}" if causes else problem)

    rises = survey.rises(likelihood, np.eye(4))
    first, last = likelihood.interval(CENTRE, rises[CENTRE])
    narrowest, widest = np.exp(likelihood.interval(LOG_WIDTH, rises[LOG_WIDTH]))
    if ends is None and widest > _WIDEST:
        widest = math.inf
    cautions = {
        strays: True,
        about_line: True,
        "The width is unbounded below: no sites are close enough to rule out a step.": (
            narrowest == 0
        ),
        "The width is unbounded above: the transect does not reach both ends of the cline.": (
            widest == math.inf
        ),
        "The centre may lie outside the transect.": first < 0 or last > 1,
        survey.doubt(likelihood): True,
        f"The evidence for a cline is weak (P = {chance:.2g}).": chance > _STRONG_EVIDENCE,
        free_ends: True,
        "Every total is 2. If these are counts of alleles, do not fit them as dominant.": (
            dominant and bool((survey.rows[1] == 2).all())
        ),
    }
    centre, log_width, left, right = likelihood.best
    if ends is None:
        left, right = survey.in_units(np.round([left, right], 8)).tolist()
    else:
        left, right = sorted(map(float, ends), reverse=bool(left > right))
    fit = ClineFit(
        centre=survey.place(centre),
        width=float(survey.span * math.exp(log_width)),
        left=left,
        right=right,
        centre_interval=(survey.place(first), survey.place(last)),
        width_interval=(float(survey.span * narrowest), float(survey.span * widest)),
        log_likelihood=survey.log_likelihood(likelihood),
        cautions=tuple(text for text, applies in cautions.items() if text and applies),
        transect=survey.kept,
        _ends=ends,
        _dominant=dominant,
    )
    return replace(fit, cautions=fit.cautions + _if_sites_lie_aside(transect, fit))


def band(fit: ClineFit, distance: Array) -> Array:
    """The lower and the upper edge of the fitted curve's pointwise 95% band."""
    survey = Survey(fit.transect, fit._dominant)
    likelihood, x = survey.fitted(fit._ends), (distance - survey.origin) / survey.span
    around = likelihood.best[CENTRE] + fit.width / survey.span * np.linspace(-1.5, 1.5, 13)
    sites = survey.x[:: len(survey.x) // 25 + 1]  # the band of a sharp cline has corners there
    places = np.unique(np.clip([*np.linspace(0, 1, 17), *around, *sites], x.min(), x.max()))
    # Where a trait scatters more, or less, than it does on the whole, so does its curve.
    rises = survey.rises(likelihood, curve(likelihood.best, places)[1].T)
    stretch, middle = np.sqrt(rises / likelihood.rise), curve(likelihood.best, x)[0]
    arms = envelope(likelihood, places, x) - middle
    return survey.in_units(middle + arms * np.interp(x, places, stretch))


def _if_sites_lie_aside(transect: Transect, fit: ClineFit) -> tuple[str, ...]:
    """A caution if a zone that lay askew would put some sites on another part of the curve."""
    if transect._aside is None:
        return ()
    aside = abs(transect._aside - np.median(transect._aside))
    before, after = (fit.frequency(transect.distance + way * _ASKEW * aside) for way in (-1, 1))
    matters = abs(after - before) > abs(fit.right - fit.left) / 2
    if not matters.any():
        return ()
    return (
        f"Sites up to {aside[matters].max():.3g} km to one side of the others would distort "
        "the fit, unless the zone crosses the line squarely. Try it without them.",
    )


def _if_ends_were_free(survey: Survey, fixed_deviance: float) -> str:
    """A caution if free ends fit much better, and otherwise nothing."""
    if len(survey.x) <= 4:
        return ""
    free = survey.fitted(None)
    if survey.chance(fixed_deviance, free, 2) > _WRONG_ENDS:
        return ""
    centre, width = survey.place(free.best[CENTRE]), survey.span * math.exp(free.best[LOG_WIDTH])
    left, right = survey.in_units(free.best[2:])
    return (
        f"Free ends fit far better: centre {centre:.4g}, width {width:.3g}, "
        f"ends {round(left, 8):.3g} and {round(right, 8):.3g}."
    )
