"""A fitter's settings, and the form in which its fit is pickled."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.estimate import Estimate
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.model import Model
from lifelines_ext.exceptions import warn

# Raise this, and convert older states as they are read, whenever a stored name or meaning changes.
# Format 1 kept no settings with the fit: they were the fitter's own.
# Format 3 lets the causes of a series differ in family, and gives a negative binomial its `periods`.
# Format 4 gives a sample its `warranty`.
# Format 5 gives an analysis its `schema`.
FORMAT = 5

Result = TypeVar("Result")


class Setting:
    """An argument of `__init__`, checked whenever it is set. `default` serves pickles older than it.

    The fitter's `_settings` are replaced and never changed, so a fit can keep those that it was made with.
    """

    def __init__(self, check: Callable[..., Any], *limits: Any, **fallback: Any) -> None:
        self.check, self.limits, self.fallback = check, limits, fallback

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, fitter: Any, owner: type | None = None) -> Any:
        if fitter is None:
            return self
        if self.name in fitter._settings:
            return fitter._settings[self.name]
        if "default" in self.fallback:
            return self.fallback["default"]
        raise AttributeError(f"A {type(fitter).__name__} has no setting `{self.name}`.")

    def __set__(self, fitter: Any, value: Any) -> None:
        fitter._settings = {**fitter._settings, self.name: self.check(self.name, value, *self.limits)}


def not_alpha(init: Callable[..., None]) -> Any:
    """Warn where the first argument looks like lifelines' `alpha`, which comes first there."""
    name = init.__code__.co_varnames[1]

    @functools.wraps(init)
    def checked(fitter: Any, *given: Any, **named: Any) -> None:
        init(fitter, *given, **named)
        if given and given[0] is not None and given[0] <= 0.2:
            warn(
                f"The first argument fixes `{name}` at {given[0]:g}. For the level of the limits write "
                f"alpha={given[0]:g}; if you do mean this, write {name}={given[0]:g}.",
                UserWarning,
            )

    return checked


def require_fit(fitter: object, result: Result | None) -> Result:
    """The fitter's `result`. Without one the error is an AttributeError, so that `hasattr` says no."""
    if result is None:
        raise AttributeError(f"This {type(fitter).__name__} is not fitted yet. Call `fit` first.")
    return result


def encode_fit(fit: Fit) -> dict[str, Any]:
    """Reduce a fit to plain values and arrays."""
    return {
        "sample": {field.name: getattr(fit.sample, field.name) for field in dataclasses.fields(fit.sample)},
        "kind": fit.curves.kind,
        "curves": dict(vars(fit.curves)),
        "details": dict(fit.estimate.details),
    }


def decode_fit(stored: dict[str, Any], model: Model) -> Fit:
    """Rebuild a fit without refitting, so that its numbers are the ones that were saved."""
    sample = model.sample_type(**stored["sample"])
    curves = Curves.kinds[stored["kind"]](**stored["curves"])
    return Fit(model, sample, sample.to_batch(), Estimate(curves, np.zeros(1, dtype=int), stored["details"]))


def check_format(state: dict[str, Any]) -> None:
    if state.get("format") not in range(1, FORMAT + 1):
        raise ValueError(
            f"This fitter was saved in format {state.get('format')!r}, and this release reads up to format "
            f"{FORMAT}. Upgrade lifelines_ext to open it."
        )


_OWN_STATE = (
    "_settings",
    "_fit_settings",
    "_fit_alpha",
    "_result",
    "_bands",
    "_timeline",
    "_ci_labels",
    "_given_label",
    "_censoring_type",
)


def stored_state(fitter: Any) -> dict[str, Any]:
    fit = fitter._result and encode_fit(fitter._result) | {
        "settings": fitter._fit_settings,
        "alpha": fitter._fit_alpha,
        "timeline": fitter._timeline,
        "ci_labels": fitter._ci_labels,
    }
    added = {name: value for name, value in vars(fitter).items() if name not in _OWN_STATE}
    return {
        "format": FORMAT,
        "label": fitter._given_label,
        "settings": added | fitter._settings,
        "fit": fit,
    }


def restore_state(fitter: Any, stored: dict[str, Any]) -> None:
    check_format(stored)
    own = {
        n: v
        for n, v in stored["settings"].items()
        if n == "alpha" or isinstance(getattr(type(fitter), n, None), Setting)
    }
    fitter.__dict__.update(
        {n: v for n, v in stored["settings"].items() if n not in own}, _given_label=stored["label"]
    )
    if (fit := stored["fit"]) is not None:
        fitter._settings, fitter._fit_alpha = fit.get("settings", own), fit.get("alpha")
        fitter._adopt(decode_fit(fit, fitter._model()), fit["timeline"], None, fit["ci_labels"])
    fitter._settings = own


class RefitsWhenOpened:
    """Pickling for a fitter that stores its data, and fits them again when it is opened.

    statsmodels' and formulaic's objects do not promise to open in their later releases; plain data do.
    A subclass keeps its fit in `_result`, and gives `_encode_data` and `_refit`.
    """

    _result: Any = None
    _data_key = "fit"
    __reduce_ex__ = reduce_by_public_name

    def _encode_data(self) -> Any:
        """What `_result` was made from, as plain values and arrays."""
        raise NotImplementedError

    def _refit(self, stored: Any) -> Any:
        """The `_result` for what `_encode_data` gave."""
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "settings": {name: value for name, value in vars(self).items() if name != "_result"},
            self._data_key: None if self._result is None else self._encode_data(),
        }

    def __setstate__(self, stored: dict[str, Any]) -> None:
        check_format(stored)
        self.__dict__.update(stored["settings"])
        if stored[self._data_key] is not None:
            self._result = self._refit(stored[self._data_key])

    def __copy__(self) -> Self:
        """A copy shares the fit, which never changes, and so needs no new one."""
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin


def encode_frame(frame: pd.DataFrame) -> list[tuple[Any, Any, list[Any] | None]]:
    """Each column as (name, values, the order of its categories or None). The index is not among them."""
    return [
        (
            name,
            column.tolist(),
            column.cat.categories.tolist() if isinstance(column.dtype, pd.CategoricalDtype) else None,
        )
        for name, column in frame.items()
    ]


def encode_index(index: pd.Index) -> dict[str, Any]:
    """Each level's labels as a range, an array or a list, and the levels' names."""

    def plain(level: pd.Index) -> Any:
        if isinstance(level, pd.RangeIndex):
            return {"start": level.start, "stop": level.stop, "step": level.step}
        is_array = isinstance(level.dtype, np.dtype) and level.dtype != object
        return level.to_numpy() if is_array else level.tolist()

    levels = [plain(index.get_level_values(at)) for at in range(index.nlevels)]
    return {"levels": levels, "names": list(index.names)}


def decode_index(stored: dict[str, Any]) -> pd.Index:
    levels = [
        pd.RangeIndex(**level) if isinstance(level, dict) else pd.Index(level, tupleize_cols=False)
        for level in stored["levels"]
    ]
    if len(levels) == 1:
        return levels[0].rename(stored["names"][0])
    return pd.MultiIndex.from_arrays(levels, names=stored["names"])


def decode_frame(stored: list[tuple[Any, Any, list[Any] | None]]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: values if order is None else pd.Categorical(values, order) for name, values, order in stored}
    )
