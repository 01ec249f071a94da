"""The true parameters, in a fitter's own terms, where the truth belongs to its family."""

from __future__ import annotations

from typing import Any

from lifelines_ext.core.fitters.access import declared_model, parameter_names
from lifelines_ext.lifetimes.location_scale.loglogistic import LOG_LOGISTIC
from lifelines_ext.lifetimes.location_scale.lognormal import LOG_NORMAL
from lifelines_ext.lifetimes.smooth.models import mle_model
from lifelines_ext.lifetimes.weibull.models import EXPONENTIAL, WEIBULL

_BY_LIFELINES_NAME = {
    family.lifelines_name: mle_model(family) for family in (WEIBULL, EXPONENTIAL, LOG_NORMAL, LOG_LOGISTIC)
}


def true_parameters(truth: Any, fitter: Any) -> dict[str, float]:
    """The values that the fitter's estimated parameters should have; empty if it has none to find."""
    model = declared_model(fitter) or _BY_LIFELINES_NAME.get(type(fitter).__name__)
    if model is None or not hasattr(truth, "dist"):
        return {}
    names = (truth.dist.shapes or "").replace(",", " ").split()
    given = dict(zip([*names, "loc", "scale"], truth.args, strict=False)) | truth.kwds
    if given.get("loc", 0):
        return {}
    values = model.true_parameters(truth.dist.name, [given[name] for name in names], given.get("scale", 1.0))
    return {name: value for name, value in values.items() if name in parameter_names(fitter)}
