"""The families of failure counts, and a model of one."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifelines_ext._types import Array, Column
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.estimate import Estimate, Method
from lifelines_ext.core.family import Family
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fit_test import FitTest
from lifelines_ext.core.model import Model, Review
from lifelines_ext.core.parameters import REAL, Parameter
from lifelines_ext.core.samples.batch import row_dot
from lifelines_ext.counts.dispersion import UNKNOWN_DISPERSION, Dispersion, pearson_dispersion
from lifelines_ext.counts.estimators.negative_binomial import (
    negative_binomial_mle,
    negative_binomial_terms,
    periods_in,
)
from lifelines_ext.counts.estimators.poisson import poisson_likelihood, poisson_mle
from lifelines_ext.counts.estimators.trend import fitted_means, poisson_trend
from lifelines_ext.counts.fit_test import resampled_statistics
from lifelines_ext.counts.limits import OVERDISPERSED_LIMITS, RATE_LIMITS, TREND_LIMITS
from lifelines_ext.counts.samples import CountBatch, Counts, check_count_rows
from lifelines_ext.exceptions import Note


@dataclass(frozen=True, eq=False)
class CountFamily(Family):
    """Its `mle` takes the mission as a last argument."""

    def means(self, curves: Any, batch: CountBatch) -> tuple[CountBatch, Array]:
        """Each period, and its expected count."""
        return batch, curves.rate[:, None] * batch.exposure

    def log_likelihood(self, curves: Curves, batch: Any) -> float:
        return float(poisson_likelihood(*self.means(curves, batch))[0][0])

    def fit_statistics(self, fit: Fit, test: FitTest) -> Iterator[Array]:
        return resampled_statistics(fit, test)

    def rate_variance(self, curves: Any) -> Array:
        """The variance of a period's rate over its squared mean, for each curve."""
        return np.zeros(len(curves))

    def dispersion(self, curves: Curves, sample: CountBatch) -> Dispersion:
        if sample.is_censored[0]:
            return UNKNOWN_DISPERSION
        batch, means = self.means(curves, sample)
        # Rescaled to the observed total, so that a wrong prior is not mistaken for overdispersion.
        means = means[0] * (batch.n_failures[0] / (batch.weight[0] @ means[0] or 1.0))
        return pearson_dispersion(batch.counts[0], means, batch.weight[0], len(self.parameters))

    def note_overdispersion(self, batch: CountBatch, estimate: Estimate[Any]) -> list[Note]:
        return self.dispersion(estimate.curves, batch).notes(
            "Use NegativeBinomialFitter, or model the cause with PoissonRegressionFitter."
        )


class _TrendFamily(CountFamily):
    def means(self, curves: Any, batch: CountBatch) -> tuple[CountBatch, Array]:
        batch, _, means = fitted_means(batch, curves)
        return batch, means


class _OverdispersedFamily(CountFamily):
    def rate_variance(self, curves: Any) -> Array:
        return curves.dispersion

    def log_likelihood(self, curves: Any, batch: Any) -> float:
        terms = negative_binomial_terms(
            batch.counts, self.means(curves, batch)[1], curves.dispersion[:, None]
        )
        return float(row_dot(terms, batch.weight)[0])


def _overdispersed_from_scipy(name: str, shapes: list[float], scale: float) -> dict[str, float]:
    if name == "nbinom":
        return {"rate_": shapes[0] * (1 / shapes[1] - 1), "dispersion_": 1 / shapes[0]}
    return {"rate_": shapes[0], "dispersion_": 0.0} if name == "poisson" else {}


def _from_scipy(name: str, shapes: list[float], scale: float) -> dict[str, float]:
    """The rate is that of one mission."""
    return {"rate_": shapes[0], "trend_": 0.0} if name == "poisson" else {}


def note_long_mission(batch: CountBatch, estimate: Estimate[Any]) -> list[Note]:
    """Warn where the spares depend much on whether the rate is drawn once a mission or once a period."""
    periods = periods_in(estimate.curves.mission[0], batch)
    held, varying = (
        replace(estimate.curves, periods=each).percentile(np.array([0.05]))[0, 0]
        for each in (np.ones(1), periods)
    )
    if held <= 1.1 * varying + 1:
        return []
    return [
        Note(
            f"The mission spans {periods[0]:.3g} periods and one rate is taken to hold for them all, so 95% "
            f"of missions need {held:,.0f} spares, where with a new rate each period they need "
            f"{varying:,.0f}. Choose with NegativeBinomialFitter(independent_periods=False) for the first, "
            "or True for the second."
        )
    ]


def spans_periods(mission: float, batch: CountBatch) -> bool:
    return bool((periods_in(mission, batch) > 1).any())


RATE = Parameter("rate_", "rate")
POISSON = CountFamily(
    "Poisson",
    "A constant failure rate (Poisson)",
    (RATE,),
    Method(poisson_mle),
    RATE_LIMITS,
    from_scipy=_from_scipy,
)
POISSON_TREND = _TrendFamily(
    "Poisson",
    "A trend in the failure rate",
    (RATE, Parameter("trend_", "trend", 0.0, REAL)),
    Method(poisson_trend),
    TREND_LIMITS,
    from_scipy=_from_scipy,
)


NEGATIVE_BINOMIAL = _OverdispersedFamily(
    "Negative binomial",
    "A rate that varies from period to period (negative binomial)",
    (RATE, Parameter("dispersion_", "dispersion")),
    Method(negative_binomial_mle),
    OVERDISPERSED_LIMITS,
    holds_contest=False,
    from_scipy=_overdispersed_from_scipy,
    resample_cost=5,
)


@dataclass(frozen=True, kw_only=True)
class CountModel(Model):
    """`mission` is the exposure that the curve refers to."""

    sample_type = Counts

    mission: float

    def check_rows(self, durations: Column, **given: Column) -> Counts:
        if "entry" in given:
            raise ValueError(f"`entry_col` does not apply to {self.label}.")
        if "upper_bound" in given:
            raise ValueError(f"`upper_col` does not apply to {self.label}, which needs exact failure times.")
        if not len(durations):  # a partition of a Dask frame may be empty
            return Counts(np.empty(0), np.empty(0, dtype=bool))
        return check_count_rows(durations, **given)

    def from_simulated(self, batch: CountBatch) -> CountBatch:
        """Each simulated count is that of one mission, so that the curve is comparable with the truth."""
        return replace(batch, exposure=batch.exposure * self.mission)

    def true_parameters(self, name: str, shapes: list[float], scale: float) -> dict[str, float]:
        values = super().true_parameters(name, shapes, scale)
        return values and values | {"rate_": values["rate_"] / self.mission}


@functools.lru_cache(maxsize=256)
def count_model(family: CountFamily, mission: float, **changes: Any) -> CountModel:
    """A family's maximum-likelihood estimator, unless `changes` make it another."""
    usual: dict[str, Any] = {
        "label": f"{family.name} MLE",
        "method": Method(family.mle.function, (mission,)),
        "limits": family.limits,
        "parameters": family.parameters,
        "reviews": (Review(family.note_overdispersion),),
        "is_mle": True,
    }
    return CountModel(family=family, mission=mission, **(usual | changes))
