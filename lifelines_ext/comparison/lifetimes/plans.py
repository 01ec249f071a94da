"""Add to a comparison what its answer means for maintenance."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.comparison.lifetimes.shape import shape_is_unknowable
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.data import Data
from lifelines_ext.report.findings import Findings


def check_costs(costs: Sequence[float]) -> tuple[float, float]:
    if np.shape(costs) != (2,):
        raise ValueError(
            f"`costs` must be two numbers: a planned replacement's and a failure's; got {costs!r}."
        )
    planned, failure = (settings.positive("costs", cost) for cost in costs)
    return planned, failure


def add_plans(
    comparison: Findings, data: Data, horizons: Array | None, costs: tuple[float, float] | None, renew: bool
) -> None:
    answer, cautions = comparison.answer, comparison.cautions
    if horizons is None and costs is None:
        return
    if not hasattr(answer, "forecast"):
        answer = comparison.fitters.get("Exponential MLE") if shape_is_unknowable(data) else None
        if answer is None:
            cautions.append("A forecast or a replacement age needs a model, and the answer rests on none.")
            return
        if horizons is not None:
            cautions.append("The forecast assumes a constant failure rate. If the units wear, it is too low.")
    if horizons is not None:
        comparison.forecast = answer.forecast(horizons)
        cover = data.sample.warranty or np.inf
        ages = data.batch.time[(data.batch.survivors > 0) & (data.batch.time < cover)]
        if not len(ages):
            state = "under cover" if cover < np.inf else "running"
            cautions.append(f"No unit in the data is still {state}, so none is forecast to fail.")
        elif min(ages.max() + horizons.max(), cover) > data.last_seen:
            cautions.append(
                "The forecast takes every survivor as still in use, and some beyond the ages seen."
            )
    if costs is not None and not data.failures:
        cautions.append("Nothing has failed, so there is no replacement age.")
    elif costs is not None and answer is not comparison.answer:
        cautions.append("Whether replacing early pays depends on the shape. Give `shape`.")
    elif costs is not None:
        policy = answer.replacement_age(*costs, limits=True)
        comparison.costs, comparison.replacement = costs, policy[["age", "cost_rate", "saving"]]
        comparison.saving_limits = float(policy["saving_lower"]), float(policy["saving_upper"])
        if data.last_seen < comparison.replacement["age"] < np.inf:
            cautions.append("The replacement age lies beyond the data, where the model cannot be checked.")
