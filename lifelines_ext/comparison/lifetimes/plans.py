"""Add to a comparison what its answer means for maintenance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.comparison.lifetimes.shape import shape_is_unknowable
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.data import Data
from lifelines_ext.report.findings import Findings

# Once this share of the units has failed, their replacements' failures begin to matter.
_MUCH_OF_THE_FLEET = 0.25
OFFER_OF_RENEWAL = (
    "The forecast does not count the failures of replacements. If each failed unit is replaced, give `renew`."
)


def check_costs(costs: Sequence[float]) -> tuple[float, float]:
    if np.shape(costs) != (2,):
        raise ValueError(
            f"`costs` must be two numbers: a planned replacement's and a failure's; got {costs!r}."
        )
    planned, failure = (settings.positive("costs", cost) for cost in costs)
    return planned, failure


def check_renew(renew: bool, horizons: Array | None) -> None:
    if renew and horizons is None:
        raise ValueError("`renew` needs `forecast`: the time for which the spares must last.")


def _add_forecast(comparison: Findings, answer: Any, data: Data, horizons: Array, renew: bool) -> None:
    cautions, cover = comparison.cautions, data.sample.warranty or np.inf
    if renew and not data.batch.survivors.any():
        cautions.append(
            "No unit in the data is still running, so there is no forecast of spares. Add a row for each "
            "part in use, with its age, as not failed; or give their ages to the fitter's forecast."
        )
        return
    comparison.forecast = answer.forecast(horizons, renew=renew)
    is_counted = (data.batch.survivors > 0) & (data.batch.time < cover)
    ages, units = data.batch.time[is_counted], data.batch.survivors[is_counted].sum()
    if not len(ages):
        state = "under cover" if cover < np.inf else "running"
        cautions.append(f"No unit in the data is still {state}, so none is forecast to fail.")
        return
    if min(ages.max() + horizons.max(), cover) > data.last_seen:
        cautions.append("The forecast takes every survivor as still in use, and some beyond the ages seen.")
    if renew and cover < np.inf:
        cautions.append("The forecast gives a replacement only what is left of the first unit's cover.")
    is_much = comparison.forecast["expected"].max() > _MUCH_OF_THE_FLEET * units
    if not renew and is_much:
        cautions.append(OFFER_OF_RENEWAL)


def add_plans(
    comparison: Findings, data: Data, horizons: Array | None, costs: tuple[float, float] | None, renew: bool
) -> None:
    check_renew(renew, horizons)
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
        _add_forecast(comparison, answer, data, horizons, renew)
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
