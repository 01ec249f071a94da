"""A model for each cause of failure. To each cause, a failure of another is a survivor.

A fit's `details` hold each row's cause as a number, the causes' labels, and which of them are counted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import stats

from lifelines_ext._types import Array
from lifelines_ext.distributions.series import SeriesCurves
from lifelines_ext.estimators.result import Estimate, Method
from lifelines_ext.inference.limits import DrawLimits, Draws
from lifelines_ext.models.model import Estimated, Model
from lifelines_ext.samples.batch import Batch
from lifelines_ext.samples.lifetimes import Lifetimes


def one_mode(batch: Batch, member: Model) -> Estimate[SeriesCurves]:
    """Samples whose failures have no labels, and so one cause."""
    estimate = member.method(batch)
    return Estimate(SeriesCurves.of([estimate.curves]), estimate.status)


def series_model(member: Model) -> Model:
    return Model("Failure modes", Method(one_mode, (member,)), "series", takes_logs=member.takes_logs)


def of_mode(sample: Lifetimes, is_its: Array) -> Lifetimes:
    return replace(sample, observed=sample.observed & is_its)


def mode_fits(fit: Estimated) -> list[Estimated]:
    """Each counted cause's own fit."""
    details, member, fits = fit.estimate.details, fit.model.method.settings[0], []
    for number, curves in zip(details.get("counted", [[None]])[0], fit.curves.causes, strict=True):
        sample = fit.sample if number is None else of_mode(fit.sample, details["modes"][0] == number)
        fits.append(Estimated(member, sample, sample.to_batch(), Estimate(curves, np.zeros(1, dtype=int))))
    return fits


def series_limits(causes: Sequence[Draws], count: int = 4096) -> DrawLimits:
    """Pair the causes' draws evenly, as their estimates are independent. Each cause's are ranked by life."""
    picked = []
    for (curves, weight), places in zip(
        causes, stats.qmc.Sobol(len(causes), seed=0).random(count).T, strict=True
    ):
        ranked = np.argsort(curves.life(np.array([0.1]))[:, 0], kind="stable")
        picked.append(curves.take(ranked[np.searchsorted(weight[ranked].cumsum()[:-1], places)]))
    return DrawLimits("from each cause's limits", SeriesCurves.of(picked))
