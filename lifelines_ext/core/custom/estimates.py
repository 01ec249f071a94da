"""Call a user's estimator on one sample, and make sense of what it gives back."""

from __future__ import annotations

import copy
import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from lifelines.fitters import UnivariateFitter

from lifelines_ext._types import Array
from lifelines_ext.core.fitters.access import survival_at

# Those of scipy's frozen and new-style distributions and of other packages, which no lifelines fitter has.
_OTHER_METHODS = ("sf", "ccdf", "survival_function", "survival")
_ROUNDING = 1e-9


class Estimated(NamedTuple):
    """The `curve` is whatever gives R(t). `estimates` are those that came with it, by name."""

    curve: Any
    estimates: Mapping[str, Any]
    unfitted: Any = None

    def estimate(self, *names: str) -> float:
        """Under the first of its names that is in the dict or is an attribute; otherwise NaN."""
        for name in names:
            if name in self.estimates:
                if not np.isfinite(value := float(self.estimates[name])):
                    raise ValueError(f"The estimate of {name} is not finite.")
                return value
            for spelling in (f"{name}_", name):
                if isinstance(found := getattr(self.curve, spelling, None), float | int | np.number):
                    return np.nan if self._is_setting(spelling, found) else float(found)
        return np.nan

    def _is_setting(self, name: str, value: Any) -> bool:
        """Such as a starting value, which the fit left as it was; or the level of lifelines' limits."""
        is_level = name == "alpha" and isinstance(self.curve, UnivariateFitter)
        return is_level or (not name.endswith("_") and getattr(self.unfitted, name, None) == value)

    def survival(self, times: Array) -> Array:
        """R at ascending or unordered `times`. Anything that cannot be a reliability is an error."""
        values = _at_times(survival_function_of(self.curve), times)
        if not (values.min() >= -_ROUNDING and values.max() <= 1 + _ROUNDING):
            is_nan = np.isnan(values).any()
            raise ValueError("The estimate is NaN." if is_nan else "The estimate of R(t) is outside 0 to 1.")
        if values[times.argmax()] > values[times.argmin()] + _ROUNDING:
            raise ValueError("The estimate of R(t) rises with t, as a distribution function does.")
        return values


def check_estimator(name: Any, estimator: Any) -> Any:
    if isinstance(estimator, type) or not (hasattr(estimator, "fit") or callable(estimator)):
        raise ValueError(
            f"Fitter {name!r} must be a function of (durations, event_observed), or an instance with `fit`; "
            f"got {estimator!r}."
        )
    return estimator


def is_plain_fitter(estimator: Any) -> bool:
    """A lifelines fitter, unless a subclass has given it a survival function under another name."""
    return isinstance(estimator, UnivariateFitter) and not any(
        hasattr(type(estimator), name) for name in _OTHER_METHODS
    )


def survival_function_of(curve: Any) -> Callable[[Any], Any]:
    if inspect.isfunction(curve):
        return curve
    if is_plain_fitter(curve):
        return functools.partial(survival_at, curve)
    for found in (
        *(
            getattr(curve, name, None)
            for name in (*_OTHER_METHODS, "survival_function_at_times", "reliability")
        ),
        curve,
    ):
        if callable(found):
            return found
    raise ValueError(
        f"It gave a {type(curve).__name__}, but must give a frozen scipy distribution or a function R(t)."
    )


def _at_times(function: Callable[[Any], Any], times: Array) -> Array:
    try:
        values = np.asarray(function(times.copy()), dtype=float).ravel()
    except (TypeError, ValueError):  # it may be written for one time, as with math.exp or an `if`
        values = np.empty(0)
    if len(values) != len(times):
        values = np.array([function(time) for time in times.tolist()], dtype=float).ravel()
    if len(values) != len(times):
        raise ValueError("R(t) must give one number for each time.")
    return values


def takes(estimator: Any, argument: str) -> bool:
    try:
        return argument in inspect.signature(getattr(estimator, "fit", estimator)).parameters
    except (TypeError, ValueError):  # a compiled function has no signature
        return False


def estimate_with(estimator: Any, durations: Array, event_observed: Array, **options: Any) -> Estimated:
    """An object is copied first. Its `fit` may return the curve, or else is the curve itself."""
    if hasattr(estimator, "fit"):
        fitted = copy.deepcopy(estimator)
        given = fitted.fit(durations, event_observed, **options)
        given = fitted if given is None else given
    else:
        given = estimator(durations, event_observed, **options)
    if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], Mapping):
        return Estimated(given[0], given[1], estimator)
    return Estimated(given, {}, estimator)
