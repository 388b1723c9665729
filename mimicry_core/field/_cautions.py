"""Every reason to trust a fit less, as a sentence. Distances here run from 0 to 1."""

import math

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.field._likelihood import CENTRE, ENDS, LOG_WIDTH, Likelihood
from mimicry_core.field._survey import Survey

Interval = tuple[float, float]

# A curve that may put its step anywhere finds one in noise more easily than its degrees of freedom
# suggest. So the evidence counts as strong only at a strict level.
_STRONG_EVIDENCE = 0.001
_WRONG_ENDS = 0.01  # the level at which free ends count as fitting better than fixed ones
_SCORES = 5  # a trait with fewer values than this is a score, whose steps may be of any size


def on_a_fit(
    survey: Survey, plain: Likelihood, centres: Interval, widths: Interval, chance: float
) -> tuple[str, ...]:
    """The cautions, given the fit with no drift, the intervals and P against a constant."""
    cautions = suspects(survey, plain)
    if widths[0] == 0:
        cautions.append(
            "The width is unbounded below: no sites are close enough to rule out a step."
        )
    if widths[1] == math.inf:
        cautions.append("The width is unbounded above: the data cannot rule out a straight line.")
    if centres[0] < 0 or centres[1] > 1:
        cautions.append("The centre may lie outside the transect.")
    if not (survey.is_trait or survey.may_drift) and (scatter := survey.scatter(plain)) > 1:
        cautions.append(
            "The counts scatter more than the binomial allows, so the intervals may be "
            f"{math.sqrt(scatter):.1f} times too narrow."
        )
    if chance > _STRONG_EVIDENCE:
        cautions.append(f"The evidence for a cline is weak (P = {chance:.2g}).")
    if survey.dominant and survey.has_totals_of_2:
        cautions.append(
            "Every total is 2. If these are counts of alleles, do not fit them as dominant."
        )
    return tuple(cautions)


def suspects(survey: Survey, plain: Likelihood) -> list[str]:
    """The faults that could hide a cline altogether. So a refusal names them too."""
    found = []
    if survey.is_trait:
        found.append(_if_a_value_strays(survey.transect.trait))
    if plain.ends is not None:
        found.append(_if_ends_were_free(survey, plain.least))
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
    free = survey.fitted(None, may_drift=False)
    if survey.chance(fixed_deviance, free, 2) > _WRONG_ENDS:
        return ""
    if survey.may_drift:
        free = survey.fitted(None, may_drift=True)
    centre, width = survey.place(free.best[CENTRE]), survey.span * math.exp(free.best[LOG_WIDTH])
    left, right = survey.in_units(free.best[ENDS])
    return (
        f"Free ends fit far better: centre {centre:.4g}, width {width:.3g}, "
        f"ends {round(left, 8):.3g} and {round(right, 8):.3g}."
    )
