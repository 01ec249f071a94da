"""The true values that an estimator's parameters are scored against."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from lifelines.fitters import UnivariateFitter

from lifelines_ext.core.fitters.access import declared_model, model_of, parameter_names
from lifelines_ext.core.model import Model
from lifelines_ext.core.parameters import Parameter
from lifelines_ext.exceptions import warn
from lifelines_ext.lifetimes.location_scale.loglogistic import LOG_LOGISTIC
from lifelines_ext.lifetimes.location_scale.lognormal import LOG_NORMAL
from lifelines_ext.lifetimes.smooth.models import mle_model
from lifelines_ext.lifetimes.weibull.models import EXPONENTIAL, WEIBULL
from lifelines_ext.simulation.scenario import Scenario

_BY_LIFELINES_NAME = {
    family.lifelines_name: mle_model(family) for family in (EXPONENTIAL, WEIBULL, LOG_NORMAL, LOG_LOGISTIC)
}


class Target(NamedTuple):
    """The `name` in the tables, the estimator's `own_names` for it, and its true `value`."""

    name: str
    own_names: tuple[str, ...]
    value: float


def _model_for(fitter: Any) -> Model | None:
    """Ours; or that of the lifelines fitter which it is, or descends from."""
    inherited = (_BY_LIFELINES_NAME.get(base.__name__) for base in type(fitter).__mro__)
    return declared_model(fitter) or next(filter(None, inherited), None)


def _in_terms_of(model: Model | None, truth: Any) -> dict[str, float]:
    """The truth's parameters under a model's names; empty unless it is of that family."""
    if model is None:
        return {}
    if isinstance(truth, UnivariateFitter):
        is_alike = model.family and getattr(_model_for(truth), "family", None) is model.family
        is_alike = is_alike and getattr(truth, "mission", None) == getattr(model, "mission", None)
        return {name: float(getattr(truth, name)) for name in parameter_names(truth)} if is_alike else {}
    if not hasattr(truth, "dist"):
        return {}
    names = (truth.dist.shapes or "").replace(",", " ").split()
    given = dict(zip([*names, "loc", "scale"], truth.args, strict=False)) | truth.kwds
    if given.get("loc", 0):
        return {}
    return model.true_parameters(truth.dist.name, [given[name] for name in names], given.get("scale", 1.0))


def _declared_name(scenario: Scenario, parameter: Parameter, value: float | None) -> str | None:
    """A word such as "scale" or "lambda" has several meanings, so it counts only if the values agree."""
    declared = scenario.parameters or {}
    if parameter.name in declared:
        return parameter.name
    for name in (name for name in (parameter.name.rstrip("_"), parameter.word) if name in declared):
        if value is None:
            break
        if np.isclose(declared[name], value, rtol=1e-3, atol=0):
            return name
        warn(
            f"{scenario.name!r} declares {name} = {declared[name]:g}, but the truth's {parameter.name} is "
            f"{value:g}. So estimates of {parameter.name} are not scored as {name}. If you mean another "
            "quantity, give it another name."
        )
    return None


def targets_of(scenario: Scenario, estimator: Any) -> list[Target]:
    """The parameters of its own family, and then any other declared values that it may estimate."""
    declared, model = scenario.parameters or {}, _model_for(estimator)
    own = parameter_names(estimator)
    if not isinstance(estimator, UnivariateFitter):  # only its answers will show which it has
        model = next(
            (each for each in _BY_LIFELINES_NAME.values() if _in_terms_of(each, scenario.truth)), None
        )
        own = list(_in_terms_of(model, scenario.truth))
    true, targets = _in_terms_of(model, scenario.truth), []
    for parameter in (each for each in getattr(model, "parameters", ()) if each.name in own):
        if name := _declared_name(scenario, parameter, true.get(parameter.name)):
            targets.append(Target(name, (parameter.name, name), declared[name]))
        elif parameter.name in true:
            targets.append(Target(parameter.name, (parameter.name,), true[parameter.name]))
    taken = {each for target in targets for each in target.own_names}
    if isinstance(estimator, UnivariateFitter):  # lambda_ must not be found again as "lambda"
        taken |= {name.rstrip("_") for name in own if name in true}
    more = [Target(name, (name,), value) for name, value in declared.items() if name not in taken]
    return targets if model_of(estimator) else targets + more
