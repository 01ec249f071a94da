"""Our fit of the data that lifelines' own Kaplan-Meier fitter holds."""

from __future__ import annotations

import re

from lifelines import KaplanMeierFitter
from lifelines.utils import CensoringType

from lifelines_ext.lifetimes.kaplan_meier.fitters.product_limit import ProductLimitFitter


def _alpha_of(fitted: KaplanMeierFitter) -> float:
    """An `alpha` given to lifelines' `fit` is kept only in the names of the band's columns."""
    named = re.search(r"_lower_(0\.\d+)$", str(fitted.confidence_interval_.columns[0]))
    if named is None or named[1] == f"{1 - fitted.alpha:g}":
        return fitted.alpha
    return round(1 - float(named[1]), 12)


def refitted(name: str, fitted: KaplanMeierFitter) -> ProductLimitFitter:
    """The same curve, with our limits. `name` is the argument that an error speaks of."""
    if not hasattr(fitted, "survival_function_"):
        raise ValueError(f"`{name}` is a KaplanMeierFitter that has not been fitted. Call its `fit` first.")
    if not CensoringType.is_right_censoring(fitted):
        kind = "left" if CensoringType.is_left_censoring(fitted) else "interval"
        raise ValueError(
            f"`{name}` is lifelines' fit of {kind}-censored data, whose curve can differ from ours. Fit "
            f"them with ProductLimitFitter().fit_{kind}_censoring(...)."
        )
    return ProductLimitFitter(alpha=_alpha_of(fitted)).fit(
        fitted.durations, fitted.event_observed, entry=fitted.entry, weights=fitted.weights
    )
