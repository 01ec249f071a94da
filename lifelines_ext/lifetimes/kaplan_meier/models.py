"""The model of a step curve: its limits, and what it has to say of a sample."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

from lifelines_ext.core.estimate import Estimate, Method
from lifelines_ext.core.model import LimitMethod, Model, Review, any_data, no_data
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.exceptions import BiasedEstimatorWarning, Note
from lifelines_ext.lifetimes.kaplan_meier.estimators.product_limit import kaplan_meier
from lifelines_ext.lifetimes.kaplan_meier.limits.product_limit import BetaProductLimits, StepLimits
from lifelines_ext.lifetimes.kaplan_meier.limits.turnbull import TurnbullLimits


def _has_entry(batch: Batch) -> bool:
    return batch.entry is not None


def _note_emptied(batch: Batch, estimate: Estimate[Any]) -> list[Note]:
    steps = kaplan_meier(batch) if batch.upper is None else estimate.curves
    time, level = steps.time[0], steps.level[0]
    return [
        Note(
            f"Every unit at risk failed at time {emptied:g}, before others had entered, so the curve is 0 "
            "from there. Fit a parametric model, or ask for reliability(..., given=) a later age."
        )
        for emptied in time[(level == 0) & (time < batch.time[0, -1])][:1]
    ]


def _note_bias(label: str, batch: Batch, estimate: Estimate[Any]) -> list[Note]:
    reference, curves, time = kaplan_meier(batch).level, estimate.curves, batch.time[0]
    gaps = (reference - (curves.level if curves.time is batch.time else curves.survival(time)))[0]
    widest = gaps.argmax()
    message = (
        f"{label} is biased low, and more data does not cure it: on these data it "
        f"lies up to {gaps[widest]:.3g} below Kaplan-Meier (at time {time[widest]:g}). Its band "
        "does not cover the bias. For case weights, use ProductLimitFitter().fit(..., weights=...)."
    )
    if gaps[widest] > 1e-10:
        return [Note(message, BiasedEstimatorWarning)]
    return []


def _has_fractional_weights(batch: Batch) -> bool:
    return bool(batch.has_fractional_weights.any())


def _note_fractional(batch: Batch, estimate: Estimate[Any]) -> list[Note]:
    message = (
        "The limits take fractional `weights` as counts of units; sampling and propensity weights need "
        'ProductLimitFitter(variance="robust").'
    )
    return [Note(message)]


TURNBULL = "Turnbull"


@dataclass(frozen=True)
class StepModel(Model):
    """`variance` names the formula behind its limits."""

    variance: str = "greenwood"

    def label_for(self, batch: Batch) -> str:
        return self.label if batch.upper is None else TURNBULL

    def rows_beyond(self, sample: Lifetimes, age: float) -> Lifetimes | None:
        """A risk set that emptied early has no bearing on the product over the failures of later entrants."""
        later = sample.time > age
        has_entrants = sample.entry is not None and sample.entry.any()
        return sample.take(later) if has_entrants and later.any() else None


def step_limits(fit: Any) -> StepLimits | TurnbullLimits:
    """The limits that come from the variance of a step curve."""
    if fit.batch.upper is not None:
        return TurnbullLimits(fit.batch, fit.curves)
    return StepLimits(fit.batch, fit.curves, fit.model.variance, fit.sample)


_LIMITS = (
    LimitMethod(
        ("beta",), lambda fit: BetaProductLimits(fit.batch), applies=lambda fit: fit.batch.upper is None
    ),
    LimitMethod(("auto", "beta"), step_limits),
)


def step_model(
    label: str, method: Method, is_biased: bool = False, variance: str = "greenwood", **more: Any
) -> Model:
    reviews = [Review(_note_emptied, _has_entry)]
    if variance != "robust":
        reviews.append(Review(_note_fractional, _has_fractional_weights))
    if is_biased:
        reviews.append(Review(functools.partial(_note_bias, label)))
    return StepModel(
        label,
        method,
        _LIMITS,
        is_biased=any_data if is_biased else no_data,
        takes_logs=False,
        variance=variance,
        reviews=tuple(reviews),
        **more,
    )
