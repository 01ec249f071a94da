"""Where the figures on lives come from, and how the best single estimator stands to them."""

from __future__ import annotations

import math

from lifelines_ext.lifetimes.average.fitters import weights_by_group
from lifelines_ext.report.digits import amount, amounts
from lifelines_ext.report.fields import life_name
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.lead import quoted_percent
from lifelines_ext.report.units import with_unit

# A reader who recomputes a B-life takes a gap of this factor for an error.
_FAR_APART = 1.25
# The models are named, the heaviest first, until they have this share of the weight.
_CHIEFLY = 2 / 3


def source_of_answer(comparison: Findings) -> str:
    if comparison.average is not None:
        weights = weights_by_group(comparison.average)
        chief = weights[weights.cumsum() - weights < _CHIEFLY]
        named = ", ".join(f"{name} {weight:.0%}" for name, weight in chief.items())
        return f"The figures are an average over models, weighted by their fit: chiefly {named}."
    if comparison.shape is not None:
        return "The figures hold only if life is Weibull, with the shape that was given."
    if comparison.recommended_name == comparison.reference_name:
        return ""
    return "The figures are the recommended method's own, and hold only if its model is right."


def gap_to_average(comparison: Findings) -> str:
    """Both B-lives, where the recommended method's own is far from the answer's."""
    percent = quoted_percent(comparison.b_lives, comparison.terms)
    row = comparison.b_lives.loc[percent]
    own, averaged = comparison.recommended.percentile(1 - percent / 100), row["estimate"]
    if not (0 < own < math.inf and 0 < averaged < math.inf) or abs(
        math.log(own) - math.log(averaged)
    ) < math.log(_FAR_APART):
        return ""
    return (
        f"Its own {life_name(percent)} is {with_unit(amount(own, 2), comparison.time_unit)}. The average's, "
        f"{amounts(row)[0]}, is {'shorter' if averaged < own else 'longer'} because it also allows for other "
        "models, and for the error of the estimates."
    )
