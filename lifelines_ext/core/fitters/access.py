"""The workflows' way in: from any fitter, ours or not, to its model and its fit."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
from lifelines.exceptions import StatError
from lifelines.fitters import UnivariateFitter

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.base import Fitter
from lifelines_ext.core.model import Model

# What a fitter raises for a sample that it cannot fit. Anything else is a bug, and is not caught.
FIT_ERRORS = (ValueError, ArithmeticError, StatError)


def _overrides_ours(kind: type) -> bool:
    if kind.__module__.startswith("lifelines_ext."):
        return False
    ours = [base for base in kind.__mro__ if base.__module__.startswith("lifelines_ext.")]
    theirs = [base for base in kind.__mro__[: kind.__mro__.index(Fitter)] if base not in ours]
    names = {name for base in theirs for name in vars(base) if not name.startswith("_")}
    return any(hasattr(base, name) for base in ours for name in names)


def is_ours(fitter: Any) -> bool:
    return isinstance(fitter, Fitter)


def declared_model(fitter: Any) -> Model | None:
    """The model of one of our fitters, or of a subclass, whatever that has changed."""
    return fitter._model() if is_ours(fitter) else None


def model_of(fitter: Any) -> Model | None:
    """The model that gives this fitter's answers. None if it is foreign, or overrides a public member."""
    return fitter._model() if is_ours(fitter) and not _overrides_ours(type(fitter)) else None


def fit_of(fitted: Any) -> Fit:
    return fitted._fit


def presenting(fitter: Any, fit: Fit, label: Any = None) -> Any:
    """A copy of the fitter that holds a fit of its model."""
    return fitter._clone()._adopt(fit, label=label)


def parameter_names(fitter: Any) -> list[str]:
    return list(getattr(fitter, "_fitted_parameter_names", ()))


def unfitted_copy(name: Any, fitter: Any) -> Any:
    """A copy for a workflow to fit."""
    if not isinstance(fitter, UnivariateFitter):
        raise ValueError(
            f"Fitter {name!r} must be an instance of a lifelines univariate fitter; got {fitter!r}."
        )
    return fitter._clone() if model_of(fitter) else copy.deepcopy(fitter)


def _own_lookup(kind: type) -> str | None:
    """The way to R(t) that a subclass of ours has overridden, if any."""
    names = ("survival_function_at_times", "reliability", "predict") if issubclass(kind, Fitter) else ()
    return next((name for name in names if getattr(kind, name) is not getattr(Fitter, name)), None)


def survival_at(fitted: Any, times: Array) -> Array:
    """R(t) from any lifelines univariate fitter. Its `predict` will not do: some predict the hazard."""
    if _own_lookup(type(fitted)) == "predict":
        return np.asarray(fitted.predict(times), dtype=float).reshape(len(times))
    if _own_lookup(type(fitted)) == "reliability":
        return fitted.reliability(times)["estimate"].to_numpy()
    try:
        return np.asarray(fitted.survival_function_at_times(times), dtype=float)
    except NotImplementedError:
        if hasattr(fitted, "survival_function_"):
            return fitted.survival_function_.iloc[:, 0].asof(times).fillna(1.0).to_numpy()
        return np.exp(-np.asarray(fitted.cumulative_hazard_at_times(times), dtype=float))
