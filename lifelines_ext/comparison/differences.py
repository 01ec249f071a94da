"""Which of a few groups lasts longer, and by how much."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.fit import Fit
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.rounding import placed_in_step
from lifelines_ext.exceptions import collected_notes
from lifelines_ext.lifetimes.kaplan_meier.hazard_ratio import HazardRatio, hazard_ratio
from lifelines_ext.lifetimes.kaplan_meier.leads import leads
from lifelines_ext.lifetimes.kaplan_meier.limits.product_limit import still_at_risk
from lifelines_ext.lifetimes.kaplan_meier.sampling import has_sampling_weights, right_censored, step_fit
from lifelines_ext.lifetimes.two_fits import life_ratios, restricted_mean_difference
from lifelines_ext.report.differences import LIMITS, Differences
from lifelines_ext.report.findings import LEVEL

_PERCENTS = np.array([10.0, 50.0])


def _usual_reference(fits: Mapping[Any, Fit]) -> Any:
    """Of two, the shorter-lived, so that the ratios read as gains. Of more, the best known."""
    labels = sorted(fits, key=str)
    if len(labels) == 2:
        return min(labels, key=lambda label: fits[label].curves.percentile(np.array([0.5, 0.9]))[0].tolist())
    return max(labels, key=lambda label: fits[label].batch.n_failures[0])


def _life_ratios(base: Fit, others: Mapping[str, Fit], alpha: float) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([list(others), _PERCENTS], names=["group", "percent"])

    def ratios(tail: float) -> pd.DataFrame:
        rows = [life_ratios(base, fit, _PERCENTS, tail).T for fit in others.values()]
        return pd.DataFrame(np.vstack(rows), index, LIMITS)

    # Either ratio can make a claim, so for that they share the group's part of alpha.
    strict = ratios(alpha / 2 / len(_PERCENTS))
    return ratios(alpha / 2).assign(direction=(strict["lower"] > 1).astype(int) - (strict["upper"] < 1))


def _end_of_watch(fit: Fit, start: float) -> float:
    """The first age after `start` beyond which no unit is watched. Under late entry, more may come later."""
    exits = fit.batch.time[0]
    if fit.batch.entry is None:
        return float(exits[-1])
    is_emptied = (exits > start) & (still_at_risk(fit.batch, np.nextafter(exits, np.inf)) == 0)
    return float(exits[is_emptied].min(initial=exits[-1]))


def _with_steps(
    found: Differences, base: Fit, others: Mapping[str, Fit], at: float | None, alpha: float
) -> Differences:
    """Add what the step curves show, if they all start from the same age."""
    fits = [base, *others.values()]
    start = max(float(fit.batch.first_entry[0]) for fit in fits)
    end = min(_end_of_watch(fit, start) for fit in fits)
    if end <= start or (start and any(fit.batch.failures[fit.batch.time <= start].any() for fit in fits)):
        return found
    ahead = {
        name: list(map(tuple, leads(base, fit, end, LEVEL / len(others)))) for name, fit in others.items()
    }
    horizon = at if at is not None and start < at < end else end
    with collected_notes():  # of the ages before `start`, which the verdict states
        rows = [
            restricted_mean_difference(base, fit, np.array([horizon]), alpha / 2)[:, 0]
            for fit in others.values()
        ]
    means = pd.DataFrame(rows, pd.Index(others, name="group"), LIMITS)
    return found._replace(
        means=means, horizon=horizon, start=start, is_cut=bool(at and at > end), leads=ahead
    )


def group_differences(
    fits: Mapping[Any, Fit],
    samples: Mapping[Any, Lifetimes] | None,
    reference: Any,
    at: float | None,
    alpha: float,
    rounding: tuple[str, float] | None,
) -> Differences:
    """Each group against the reference. The groups share `alpha`, by Bonferroni's rule.

    `samples` are the lives as recorded, for the figures that need no model; None if they are not alike
    within a group, as under several stresses. `rounding` is its direction and its step.
    """
    is_weighted = has_sampling_weights(samples.values() if samples else [])
    exact = right_censored(samples.values()) if samples else None
    steps = {}
    if samples and (exact or is_weighted):
        steps = {label: step_fit(sample, is_weighted) for label, sample in samples.items()}
    if is_weighted:  # the models' limits take the weights as counts
        fits = steps
    reference = _usual_reference(fits) if reference is None else reference
    others = {str(label): label for label in fits if label != reference}
    each = alpha / len(others)
    ratios = _life_ratios(fits[reference], {name: fits[label] for name, label in others.items()}, each)
    found = Differences(str(reference), 1 - each, ratios, is_weighted=is_weighted)
    if not (samples and exact):
        return found
    samples = dict(zip(samples, exact, strict=True))
    rows = [hazard_ratio(samples[reference], samples[label], each / 2) for label in others.values()]
    found = found._replace(hazards=pd.DataFrame(rows, pd.Index(others, name="group"), HazardRatio._fields))

    def with_steps(curves: Mapping[Any, Fit]) -> Differences:
        return _with_steps(
            found, curves[reference], {name: curves[label] for name, label in others.items()}, at, each
        )

    if not rounding:
        return with_steps(steps)
    # Unlike the ranks, an area depends on where in its step a failure lies.
    early, middle, late = (
        with_steps(
            {
                label: step_fit(placed_in_step(own, *rounding, share), is_weighted)
                for label, own in samples.items()
            }
        )
        for share in (0.01, 0.5, 0.99)
    )
    if middle.means is None:
        return middle
    ends = pd.concat([early.means, middle.means, late.means]).groupby(level=0)
    return middle._replace(means=middle.means.assign(lower=ends["lower"].min(), upper=ends["upper"].max()))
