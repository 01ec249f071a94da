"""A weighted Kaplan-Meier curve whose weights the user's function gives."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.estimate import Estimate
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.lifetimes.kaplan_meier.curves import StepCurves
from lifelines_ext.lifetimes.kaplan_meier.estimators.product_limit import kaplan_meier
from lifelines_ext.lifetimes.kaplan_meier.estimators.weighted import apply_weights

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
