"""Every reason to trust a fit less, as a sentence. Distances here run from 0 to 1."""

import math

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.field._likelihood import CENTRE, LOG_WIDTH, Likelihood, curve
from mimicry_core.field._positions import doubt_about_line
from mimicry_core.field._survey import Survey

Interval = tuple[float, float]

# A curve that may put its step anywhere finds one in noise more easily than its degrees of freedom
# suggest. So the evidence counts as strong only at a strict level.
_STRONG_EVIDENCE = 0.001
_WRONG_ENDS = 0.01  # the level at which free ends count as fitting better than fixed ones
_ASKEW = 0.36  # the tangent of 20°, by which a zone may well be off square to the line
_SCORES = 5  # a trait with fewer values than this is a score, whose steps may be of any size


def on_a_fit(
    survey: Survey, likelihood: Likelihood, centres: Interval, widths: Interval, chance: float
) -> tuple[str, ...]:
    """The cautions that apply, given the two intervals and the P value against a constant."""
    cautions = suspects(survey, likelihood)
    if widths[0] == 0:
        cautions.append(
            "The width is unbounded below: no sites are close enough to rule out a step."
        )
    if widths[1] == math.inf:
        cautions.append(
            "The width is unbounded above: the transect does not reach both ends of the cline."
        )
    if centres[0] < 0 or centres[1] > 1:
        cautions.append("The centre may lie outside the transect.")
    cautions.append(survey.doubt(likelihood))
    if chance > _STRONG_EVIDENCE:
        cautions.append(f"The evidence for a cline is weak (P = {chance:.2g}).")
    if survey.dominant and survey.has_totals_of_2:
        cautions.append(
            "Every total is 2. If these are counts of alleles, do not fit them as dominant."
        )
    cautions.append(_if_sites_lie_aside(survey, likelihood))
    return tuple(filter(None, cautions))


def suspects(survey: Survey, likelihood: Likelihood) -> list[str]:
    """The faults that could hide a cline altogether. So a refusal names them too."""
    transect, found = survey.transect, []
    if survey.is_trait:
        found.append(_if_a_value_strays(transect.trait))
    if transect.line and transect._aside is not None:
        found.append(doubt_about_line(transect.line, transect.distance, transect._aside))
    if likelihood.ends is not None:
        found.append(_if_ends_were_free(survey, likelihood.least))
    return list(filter(None, found))


def _if_a_value_strays(trait: Array) -> str:
    """A rare value may lie further from all the others than they do from each other."""
    values, counts = np.unique(trait, return_counts=True)
    if len(values) < _SCORES:
        return ""
    for end, others in [(0, values[1:]), (-1, values[:-1])]:
        gap = abs(others - values[end]).min()
        if gap > np.ptp(others) and counts[end] < len(trait) / 4:
            return (
                f"The value {values[end]:g} lies far from all the others. "
                "If it means missing, give it the code NA."
            )
    return ""


def _if_ends_were_free(survey: Survey, fixed_deviance: float) -> str:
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


def _if_sites_lie_aside(survey: Survey, likelihood: Likelihood) -> str:
    """A zone that lay askew would put some sites on another part of the curve."""
    transect, (_, _, left, right) = survey.transect, likelihood.best
    if transect._aside is None:
        return ""
    aside = abs(transect._aside - np.median(transect._aside))
    before, _ = curve(likelihood.best, survey.scaled(transect.distance - _ASKEW * aside))
    after, _ = curve(likelihood.best, survey.scaled(transect.distance + _ASKEW * aside))
    matters = abs(after - before) > abs(right - left) / 2
    if not matters.any():
        return ""
    return (
        f"Sites up to {aside[matters].max():.3g} km to one side of the others would distort "
        "the fit, unless the zone crosses the line squarely. Try it without them."
    )
