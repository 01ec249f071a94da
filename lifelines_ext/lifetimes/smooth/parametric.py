"""Parametric lifetime fitters, as lifelines knows them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from lifelines.fitters import KnownModelParametricUnivariateFitter

from lifelines_ext._types import Array, Column
from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fitters.state import Setting
from lifelines_ext.core.fitters.summary import SummarisedFitter
from lifelines_ext.core.model import LimitMethod, Model
from lifelines_ext.core.parameters import each_range
from lifelines_ext.core.samples import settings
from lifelines_ext.lifetimes.smooth.continuous import ContinuousFitter
from lifelines_ext.lifetimes.smooth.limits import PIVOTAL_LIMITS
from lifelines_ext.lifetimes.smooth.models import LifetimeFamily, SmoothModel, mle_model

INTERVALS = ("auto", "exact", "likelihood", "wald", "bootstrap")


class ParametricFitter(SummarisedFitter, ContinuousFitter, KnownModelParametricUnivariateFitter):
    """A lifetime model with parameters: unless a subclass says otherwise, the MLE of its `_family`.

    None of lifelines' own fitting or variance code is used.
    """

    _estimate_name = "cumulative_hazard_"
    _family: ClassVar[LifetimeFamily]
    interval = Setting(settings.choice, INTERVALS)
    n_resamples = Setting(settings.resamples)
    random_state = Setting(settings.seed)

    def __init__(
        self,
        *,
        interval: str = "auto",
        alpha: float = 0.05,
        label: str | None = None,
        n_resamples: int = 2000,
        random_state: Any = 0,
    ) -> None:
        self._configure(alpha, label, interval=interval, n_resamples=n_resamples, random_state=random_state)

    def _model(self) -> Model:
        return self._mle_model()

    def _mle_model(self, **changes: Any) -> Model:
        return mle_model(
            self._family,
            interval=self.interval,
            n_resamples=self.n_resamples,
            seed=self.random_state,
            **changes,
        )

    def _other_model(
        self, label: str, method: Method, limits: tuple[LimitMethod, ...] = PIVOTAL_LIMITS, **more: Any
    ) -> Model:
        """Another estimator of the family, with bootstrap limits."""
        more = {"parameters": self._family.parameters, "n_resamples": self.n_resamples} | more
        return SmoothModel(label, method, limits, self._family, seed=self.random_state, **more)

    @property
    def _class_name(self) -> str:
        """`qq_plot` and `cdf_plot` draw the distribution of this name, so it must be the fitted one."""
        is_member = self._result is None or self._fit.member is self._curves
        family = (self._result.model if self._result else self._model()).family
        return (is_member and family.lifelines_name) or type(self).__name__

    def _cumulative_hazard(self, params: Array, times: Array) -> Array:
        changed = zip(self._fitted_parameter_names, np.asarray(params, dtype=float)[:, None], strict=True)
        curves = self._fit.model.family.curves(**self._curves.parameters() | dict(changed))
        return curves.cumulative_hazard(np.atleast_1d(times))[0]

    def _compute_variance_of_transform(
        self, transform: Callable[..., Array], timeline: Column = None
    ) -> pd.Series:
        """The variance of the *log* of the transform, which lifelines' fixed-time test takes this to be."""
        times = self.timeline if timeline is None else np.atleast_1d(timeline).astype(float)
        estimate = self._fit.values
        sizes = 1e-6 * each_range("slope", self._fit.model.parameters, estimate)
        free = (sizes > 0) & np.isfinite(np.diag(self._fit.covariance))
        slopes = np.array(
            [
                np.log(transform(estimate + s, times) / transform(estimate - s, times)) / (2 * s.sum())
                for s in np.diag(sizes)[free]
            ]
        )
        return pd.Series(
            np.einsum("it,ij,jt->t", slopes, self._fit.covariance[np.ix_(free, free)], slopes), index=times
        )

    @property
    def entry(self) -> Array:
        """The age at which each row entered."""
        sample = self._fit.sample
        return np.zeros(len(sample.time)) if sample.entry is None else sample.entry.copy()


def fitted_mixing_weight(fitter: Any) -> Any:
    """The weight on the first component; a Series by parameter for ``target="parameters"``."""
    if fitter._fit.model.mixture is None:
        raise AttributeError('Only method="mixed" has a mixing weight.')
    weights = fitter._fit.estimate.details["mixing_weight"][0].tolist()
    return weights[0] if len(weights) == 1 else pd.Series(weights, index=fitter._fitted_parameter_names[:2])
