"""The figures that only lifetimes have."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.core.plotting import legend_for, literal
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.lifetimes.kaplan_meier.estimators.turnbull import turnbull
from lifelines_ext.lifetimes.smooth.continuous import ContinuousFitter
from lifelines_ext.report.curves import Curve, plot_curves
from lifelines_ext.report.figures import Picture, as_address, by_legend_label, shown_methods
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.units import one, titled, with_unit_on_x


def observed_rates(sample: Lifetimes) -> tuple[Array, Array]:
    """The edges of spans with about equally many failures, and in each the failures per time at risk."""
    sample = sample if sample.upper is None else replace(sample, observed=sample.upper < np.inf)
    weights, entry = sample.case_weights, 0.0 if sample.entry is None else sample.entry
    failures = weights * sample.observed
    shares = np.linspace(0, 1, int(np.clip(failures.sum() ** 0.5, 1, 12)) + 1)[1:-1]
    inner = (
        np.quantile(sample.time, shares, weights=failures, method="inverted_cdf") if len(shares) else shares
    )
    edges = np.unique([np.min(entry), *inner, sample.time.max()])
    at_risk = np.diff([weights @ (np.minimum(sample.time, edge) - np.minimum(entry, edge)) for edge in edges])
    failed = np.diff([0, *(failures @ (sample.time <= edge) for edge in edges[1:])])
    return edges, failed / np.where(at_risk > 0, at_risk, np.nan)


@quiet()
def _inspected_rates(sample: Batch) -> tuple[Array, Array]:
    """As `observed_rates`, from the drops of Turnbull's curve."""
    steps = turnbull(sample).curves
    edges = steps.time[0, steps.level[0] > 0]
    edges = (
        edges[np.unique(np.linspace(0, len(edges) - 1, 8).astype(int))] if len(edges) > 1 else steps.time[0]
    )
    rates = np.diff(steps.cumulative_hazard(edges)[0]) / np.diff(edges)
    return edges, np.where(rates < np.inf, rates, np.nan)


def _draw_hazard(ax: Any, comparison: Findings, names: list[Any]) -> None:
    fit, unit = fit_of(comparison.recommended), comparison.time_unit
    edges, rates = observed_rates(fit.sample) if fit.batch.upper is None else _inspected_rates(fit.batch)
    times = np.linspace(edges[0], edges[-1], 101)[1:]
    curves = [Curve("Observed", edges, np.append(rates, rates[-1]), stepped=True, is_reference=True)]
    for label, fitter in by_legend_label(comparison, names).items():
        band = fit_of(fitter).limits.hazard(times, fitter.alpha / 2) if fitter is comparison.answer else None
        curves.append(Curve(label, times, fitter.hazard_at_times(times).to_numpy(), band=band))
    plot_curves(curves, literal(titled("Time", unit)), literal(f"Failures per {one(unit)}"), ax)
    # A rate that soars at either end would flatten all the rest.
    top = max(np.nan_to_num(rates).max(), *(np.quantile(curve.values, 0.9) for curve in curves[1:]), 0.0)
    ax.set_ylim(0, min(ax.get_ylim()[1], 2 * top) if 0 < top < np.inf else None)


def _draw_probability(ax: Any, comparison: Findings, names: list[Any]) -> None:
    """The first of `names` lays the paper and the points."""
    fitters = by_legend_label(comparison, names)
    colours = {
        label: number for number, label in enumerate(fitters, int(comparison.answer not in fitters.values()))
    }
    for number, label in enumerate(sorted(fitters, key=lambda label: fitters[label] is comparison.average)):
        is_answer = fitters[label] is comparison.answer
        style = {"color": f"C{colours[label]}", "linewidth": 2.5 if is_answer else 1.0}
        fitters[label].plot_probability(ax, ci_show=is_answer, label=label, show_failures=not number, **style)
    legend_for(ax, len(fitters))
    with_unit_on_x(ax, comparison.time_unit)


def diagnostic_pictures(comparison: Findings) -> list[Picture]:
    """The probability plot and the hazard, if a unit failed after time 0."""
    found = fit_of(comparison.recommended).sample.bounds()[1]
    if not found[found < np.inf].any():
        return []
    drawn = []
    smooth = [
        name for name in shown_methods(comparison) if isinstance(comparison.fitters[name], ContinuousFitter)
    ]
    if smooth:
        model: Any = fit_of(comparison.fitters[smooth[0]]).model
        paper = model.paper.name
        caption = (
            f"The circles are the failures. {paper} data follow a straight line; a bend suggests two causes."
        )
        address = as_address(lambda ax: _draw_probability(ax, comparison, smooth))
        drawn.append(Picture(f"{paper} probability plot", caption, address))
    caption = "A rising rate means wear; a falling one, early failures. The steps are the rates observed."
    return [*drawn, Picture("Hazard", caption, as_address(lambda ax: _draw_hazard(ax, comparison, smooth)))]


def plan_pictures(comparison: Findings) -> list[Picture]:
    answer, unit, drawn = comparison.answer, comparison.time_unit, []
    if (
        comparison.forecast is not None
        and comparison.forecast["expected"].any()
        and hasattr(answer, "forecast")
    ):
        horizon, renew = comparison.forecast.index.max(), "stock" in comparison.forecast
        address = as_address(
            lambda ax: with_unit_on_x(answer.plot_forecast(horizon, ax=ax, renew=renew), unit)
        )
        drawn.append(Picture("Forecast", "The failures expected, and their prediction limits.", address))
    if (costs := comparison.costs) is not None:
        address = as_address(lambda ax: with_unit_on_x(answer.plot_replacement_cost(*costs, ax=ax), unit))
        drawn.append(Picture("Cost", "Replacing early pays where the curve lies below the dashes.", address))
    return drawn
