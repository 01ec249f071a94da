"""The figures of the report, as SVG. They bypass pyplot, so no window opens and no user's figure changes."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.estimators.turnbull import turnbull
from lifelines_ext.fitters.access import fit_of, model_of, survival_at
from lifelines_ext.fitters.continuous import ContinuousFitter
from lifelines_ext.plotting.axes import legend_for
from lifelines_ext.plotting.comparison import Curve, plot_curves
from lifelines_ext.report.findings import Findings
from lifelines_ext.samples import settings
from lifelines_ext.samples.batch import Batch
from lifelines_ext.samples.lifetimes import Lifetimes

# Text stays text, for the browser to shape in any script. The salt makes the page repeatable.
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "lifelines_ext",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": "small",
}
_MOST_CURVES = 6


class Picture(NamedTuple):
    title: str
    caption: str
    address: str


def as_address(draw: Callable[[Any], object]) -> str:
    from matplotlib import style
    from matplotlib.figure import Figure

    svg = io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure = Figure(figsize=(4.8, 4.1), layout="constrained")
        draw(figure.subplots())
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def _labelled(comparison: Findings, names: Iterable[Any]) -> dict[str, Any]:
    """The fitters by their legend entries, after the average if there is one."""
    average = {} if comparison.average is None else {"Model average": comparison.average}
    return average | {
        f"{name}{' (recommended)' * (name == comparison.recommended_name)}": comparison.fitters[name]
        for name in names
    }


def plot_comparison(comparison: Findings, ax: Any, methods: Sequence[Any] | None) -> Any:
    others = (
        comparison.fitters
        if methods is None
        else [settings.choice("methods", name, comparison.fitters) for name in methods]
    )
    names = [
        name
        for name in dict.fromkeys([comparison.reference_name, comparison.recommended_name, *others])
        if name in comparison.fitters
    ]
    observed = comparison.fitters[names[0]].timeline
    last = max(observed[-1], comparison.recommended.timeline[-1], comparison.reliability.index.max())
    smooth = (
        last * np.linspace(0, 1, 100) ** 1.5
        if comparison.mission is None
        else np.unique(np.rint(np.linspace(0, last, 1001)))
    )
    stepped = observed if len(observed) <= 2000 else np.quantile(observed, np.linspace(0, 1, 2000))
    curves = []
    for label, fitter in _labelled(comparison, names).items():
        is_smooth = hasattr(type(fitter), "density_at_times")
        times = smooth if is_smooth or comparison.mission is not None else stepped
        band = (
            fitter.reliability(times)[["lower", "upper"]].to_numpy().T
            if fitter is comparison.answer
            else None
        )
        is_reference = fitter is comparison.fitters.get(comparison.reference_name)
        curves.append(Curve(label, times, survival_at(fitter, times), not is_smooth, band, is_reference))
    labels = (
        ("Time", "Reliability")
        if comparison.mission is None
        else ("Failures in a mission, k", "Chance of more than k")
    )
    return plot_curves(curves, *labels, ax)


def _shown(comparison: Findings) -> list[Any]:
    """The recommended method, then all the others if they are few, or else the best-fitting MLEs."""
    fitters, by_fit = comparison.fitters, comparison.summary["AICc"].sort_values(kind="stable").index
    others = [
        n
        for n in by_fit
        if n in fitters and (len(fitters) <= _MOST_CURVES or getattr(model_of(fitters[n]), "is_mle", False))
    ]
    names = dict.fromkeys([comparison.recommended_name, *others])
    return [name for name in names if name != comparison.reference_name][: _MOST_CURVES - 2]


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
    fit = fit_of(comparison.recommended)
    edges, rates = observed_rates(fit.sample) if fit.batch.upper is None else _inspected_rates(fit.batch)
    times = np.linspace(edges[0], edges[-1], 101)[1:]
    curves = [Curve("Observed", edges, np.append(rates, rates[-1]), stepped=True, is_reference=True)]
    for label, fitter in _labelled(comparison, names).items():
        band = fit_of(fitter).limits.hazard(times, fitter.alpha / 2) if fitter is comparison.answer else None
        curves.append(Curve(label, times, fitter.hazard_at_times(times).to_numpy(), band=band))
    plot_curves(curves, "Time", "Failures per unit of time", ax)
    # A rate that soars at either end would flatten all the rest.
    top = max(np.nan_to_num(rates).max(), *(np.quantile(curve.values, 0.9) for curve in curves[1:]), 0.0)
    ax.set_ylim(0, min(ax.get_ylim()[1], 2 * top) if np.isfinite(top) else None)


def _draw_probability(ax: Any, comparison: Findings, names: list[Any]) -> None:
    """The first of `names` lays the paper and the points."""
    fitters = _labelled(comparison, names)
    colours = {
        label: number for number, label in enumerate(fitters, int(comparison.answer not in fitters.values()))
    }
    for number, label in enumerate(sorted(fitters, key=lambda label: fitters[label] is comparison.average)):
        is_answer = fitters[label] is comparison.answer
        style = {"color": f"C{colours[label]}", "linewidth": 2.5 if is_answer else 1.0}
        fitters[label].plot_probability(ax, ci_show=is_answer, label=label, show_failures=not number, **style)
    legend_for(ax, len(fitters))


def pictures(comparison: Findings) -> list[Picture]:
    """The curves; and for lifetimes with a failure, the probability plot and the hazard."""
    names = _shown(comparison)
    drawn = [
        Picture(
            "Reliability" if comparison.mission is None else "Failures in a mission",
            f"A good model follows the steps of {comparison.reference_name}, which assumes none. The band "
            "holds the limits of the answer.",
            as_address(lambda ax: plot_comparison(comparison, ax, names)),
        )
    ]
    sample = fit_of(comparison.recommended).sample
    if comparison.mission is not None or not sample.bounds()[1][sample.bounds()[1] < np.inf].any():
        return drawn
    smooth = [name for name in names if isinstance(comparison.fitters[name], ContinuousFitter)]
    if smooth:
        paper = fit_of(comparison.fitters[smooth[0]]).model.paper.name
        caption = (
            f"The circles are the failures. {paper} data follow a straight line; a bend suggests two causes."
        )
        address = as_address(lambda ax: _draw_probability(ax, comparison, smooth))
        drawn.append(Picture(f"{paper} probability plot", caption, address))
    caption = "A rising rate means wear; a falling one, early failures. The steps are the rates observed."
    return [*drawn, Picture("Hazard", caption, as_address(lambda ax: _draw_hazard(ax, comparison, smooth)))]


def plan_pictures(comparison: Findings) -> list[Picture]:
    answer, drawn = comparison.answer, []
    if comparison.forecast is not None and comparison.forecast["expected"].any():
        address = as_address(lambda ax: answer.plot_forecast(comparison.forecast.index.max(), ax=ax))
        drawn.append(Picture("Forecast", "The failures expected, and their prediction limits.", address))
    if (costs := comparison.costs) is not None:
        address = as_address(lambda ax: answer.plot_replacement_cost(*costs, ax=ax))
        drawn.append(Picture("Cost", "Replacing early pays where the curve lies below the dashes.", address))
    return drawn
