"""Kaplan-Meier and its variants by plotting position."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, screen_input
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, RiskTable, kept
from lifelines_ext.lifetimes.kaplan_meier.curves import StepCurves
from lifelines_ext.lifetimes.kaplan_meier.estimators.ranks import OFFSETS
from lifelines_ext.lifetimes.kaplan_meier.estimators.turnbull import turnbull

POSITIONS = ("empirical", "hazen", "mean", "benard")


@quiet()
def product_levels(table: RiskTable, extra: float = 0.0) -> Array:
    """The running product of (n - d + extra) / (n + extra), for each sample."""
    at_risk = table.at_risk + extra if extra else table.at_risk
    # Summed as lifelines sums it, so that a level of exactly one half rounds alike and medians agree.
    steps = np.log(at_risk - table.failures)
    steps -= np.log(at_risk)
    np.copyto(steps, 0.0, where=at_risk == 0)
    return np.broadcast_to(np.exp(steps.cumsum(axis=1, out=steps), out=steps), table.time.shape)


@kept
def kaplan_meier(batch: Batch) -> StepCurves:
    """The plain estimate, which exists for every sample."""
    return StepCurves(batch.time, product_levels(batch.risk_table()))


@quiet()
def product_limit(batch: Batch, positions: str = "empirical") -> Estimate[StepCurves]:
    """The curve that on complete data meets the plotting positions; for intervals, Turnbull's."""
    if batch.upper is not None:
        return turnbull(batch)
    if positions == "empirical":
        return Estimate(kaplan_meier(batch), np.zeros(len(batch), dtype=int))
    table, offset, n = batch.risk_table(), OFFSETS[positions], batch.n_units[:, None]
    levels = (n + 1 - offset) / (n + 1 - 2 * offset) * product_levels(table, 1 - offset)
    levels = np.where(table.failures.cumsum(axis=1) > 0, levels, 1.0)
    return Estimate(StepCurves(batch.time, levels), screen_input(batch))
