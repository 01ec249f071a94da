"""What the step curves have to say of a sample, and the weighting that a user supplies."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.distributions.steps import StepCurves
from lifelines_ext.estimators.product_limit import kaplan_meier
from lifelines_ext.estimators.result import Estimate, Method
from lifelines_ext.estimators.weighted_kaplan_meier import apply_weights
from lifelines_ext.exceptions import BiasedEstimatorWarning, Note
from lifelines_ext.models.model import Model, Review
from lifelines_ext.samples.batch import Batch
from lifelines_ext.samples.lifetimes import Lifetimes

WeightFunction = Callable[[pd.DataFrame], Any]


def own_weighting(batch: Batch, function: WeightFunction) -> Estimate[StepCurves]:
    """Ask the user's function for each sample's weights, one sample at a time."""
    table = batch.risk_table()
    time, at_risk, failures, survivors = np.broadcast_arrays(*table)
    weights = np.ones(time.shape)
    for row in range(len(batch)):
        used = failures[row] + survivors[row] > 0
        events = Lifetimes.from_batch(batch, row).event_table()
        slots = events.index.get_indexer(time[row, used])
        # lifelines counts units as at risk at the very time they enter; the estimator does not.
        events.iloc[slots, events.columns.get_loc("at_risk")] = at_risk[row, used]
        returned = function(events)
        if np.shape(returned) not in ((), (len(events),)):
            raise ValueError(
                f"`weighting` must return a weight for each of the {len(events)} rows of the event table."
            )
        if isinstance(returned, pd.Series) and returned.index.sort_values().equals(events.index):
            returned = returned.sort_index()
        weights[row, used] = np.broadcast_to(np.asarray(returned, dtype=float), len(events))[slots]
    invalid = ~((weights >= 0) & (weights <= 1))
    if invalid.any():
        raise ValueError(
            f"`weighting` gave {weights[invalid][0]:g} at time {time[invalid][0]:g}. Weights must lie from "
            "0 to 1."
        )
    return apply_weights(batch.time, kaplan_meier(batch).level, weights, np.zeros(len(batch), dtype=int))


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
    return [Note(message, BiasedEstimatorWarning)] * bool(gaps[widest] > 1e-10)


def _has_fractional_weights(batch: Batch) -> bool:
    return bool(batch.has_fractional_weights.any())


def _note_fractional(batch: Batch, estimate: Estimate[Any]) -> list[Note]:
    message = (
        "The limits take fractional `weights` as counts of units; sampling and propensity weights need "
        'ProductLimitFitter(variance="robust").'
    )
    return [Note(message)]


def step_model(
    label: str, method: Method, is_biased: bool = False, variance: str = "greenwood", **more: Any
) -> Model:
    reviews = [Review(_note_emptied, _has_entry)]
    reviews += [Review(_note_fractional, _has_fractional_weights)] * (variance != "robust")
    reviews += [Review(functools.partial(_note_bias, label))] * is_biased
    bias = "always" if is_biased else None
    return Model(
        label, method, "steps", bias=bias, takes_logs=False, variance=variance, reviews=tuple(reviews), **more
    )
