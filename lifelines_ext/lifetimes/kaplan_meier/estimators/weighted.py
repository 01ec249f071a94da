"""Weighted Kaplan-Meier estimators: R is the product of w (n - d) / n. All are biased low."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, screen_input
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.lifetimes.kaplan_meier.curves import StepCurves
from lifelines_ext.lifetimes.kaplan_meier.estimators.product_limit import kaplan_meier
from lifelines_ext.lifetimes.kaplan_meier.estimators.ranks import rank_failures

# Applied at every observed time, from the numbers at risk, failed and censored.
_BY_TIME: dict[str, Callable[[Array, Array, Array], Array]] = {
    "censoring": lambda n, d, c: (n - c) / n,
    "shafiq": lambda n, d, c: 1 - np.sin(c * (n - d) / n / n),
}
# Applied at each failure, from its rank i among all n units.
_BY_RANK: dict[str, Callable[[Array, Array], Array]] = {
    "rank": lambda i, n: (n - i) / n,
    "edf": lambda i, n: 1 - i / n / n,
    # Degrees, oddly, are the only reading that reproduces the published table.
    "sine": lambda i, n: 1 - np.sin(np.radians((n - i) / n)),
}


def apply_weights(time: Array, levels: Array, weights: Array, status: Array) -> Estimate[StepCurves]:
    """Multiply Kaplan-Meier's levels by the running product of the weights."""
    levels, weights = (
        np.broadcast_to(a, time.shape) for a in (levels * np.cumprod(weights, axis=1), weights)
    )
    return Estimate(StepCurves(time, levels), status, {"weights": weights})


def weighs_by_rank(weighting: str) -> bool:
    return weighting in _BY_RANK


@quiet()
def weighted_kaplan_meier(batch: Batch, weighting: str) -> Estimate[StepCurves]:
    """One of the five published weightings. `details["weights"]` holds the weight of each step."""
    if weighting in _BY_TIME:
        table = batch.risk_table()
        weights = np.where(
            table.survivors > 0, _BY_TIME[weighting](table.at_risk, table.failures, table.survivors), 1.0
        )
        return apply_weights(batch.time, kaplan_meier(batch).level, weights, np.zeros(len(batch), dtype=int))
    time, present, at_risk, n = rank_failures(batch)
    weights = np.where(present > 0, _BY_RANK[weighting](n - at_risk + 1, n), 1.0)
    levels = np.cumprod(np.where(present > 0, 1 - 1 / at_risk, 1.0), axis=1)
    return apply_weights(time, levels, weights, screen_input(batch, ranks=True))
