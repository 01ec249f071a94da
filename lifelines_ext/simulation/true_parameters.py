"""The true values that an estimator's parameters are scored against."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from lifelines.fitters import UnivariateFitter

from lifelines_ext.core.fitters.access import declared_model, parameter_names
from lifelines_ext.core.model import Model
from lifelines_ext.lifetimes.location_scale.loglogistic import LOG_LOGISTIC
from lifelines_ext.lifetimes.location_scale.lognormal import LOG_NORMAL
from lifelines_ext.lifetimes.smooth.models import mle_model
from lifelines_ext.lifetimes.weibull.models import EXPONENTIAL, WEIBULL
from lifelines_ext.simulation.scenario import Scenario

_BY_LIFELINES_NAME = {
    family.lifelines_name: mle_model(family) for family in (EXPONENTIAL, WEIBULL, LOG_NORMAL, LOG_LOGISTIC)
}


class Target(NamedTuple):
    """The `name` in the tables, the estimator's `own_name` for it, and its true `value`."""

    name: str
    own_name: str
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


def targets_of(scenario: Scenario, estimator: Any) -> list[Target]:
    """The declared values that it may estimate, and then those of its own family."""
    declared, own = scenario.parameters or {}, parameter_names(estimator)
    if not own and not declared_model(estimator):  # only its answers will show which it has
        usual = (_in_terms_of(model, scenario.truth) for model in _BY_LIFELINES_NAME.values())
        known = {} if isinstance(estimator, UnivariateFitter) else next(filter(None, usual), {})
        return [Target(name, name, value) for name, value in (known | dict(declared)).items()]
    model = _model_for(estimator)
    true = _in_terms_of(model, scenario.truth)
    words = {parameter.name: parameter.word for parameter in getattr(model, "parameters", ())}
    targets = []
    for own_name in own:
        # A word such as "scale" has several meanings, so it counts only if the values agree.
        word = words.get(own_name, "")
        agrees = word in declared and own_name in true and np.isclose(declared[word], true[own_name])
        spellings = [own_name, own_name.rstrip("_"), *[word] * bool(agrees)]
        if name := next((each for each in spellings if each in declared), None):
            targets.append(Target(name, own_name, declared[name]))
        elif own_name in true:
            targets.append(Target(own_name, own_name, true[own_name]))
    if not declared_model(estimator):
        targets += [
            Target(n, n, value) for n, value in declared.items() if n not in {t.name for t in targets}
        ]
    return targets
