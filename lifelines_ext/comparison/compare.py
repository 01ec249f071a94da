"""Fit many methods to one data set, and say which to trust."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lifelines_ext._types import Array, Column
from lifelines_ext.comparison.counts import compare_counts
from lifelines_ext.comparison.entries import (
    Request,
)
from lifelines_ext.comparison.lifetimes.data import LifetimeData
from lifelines_ext.comparison.lifetimes.plans import add_plans, check_costs
from lifelines_ext.comparison.lifetimes.verdict import add_causes, compare_lifetimes
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.core.samples.lifetimes import Lifetimes, check_intervals, check_lifetimes, check_rows
from lifelines_ext.core.samples.rounding import as_intervals, check_rounding, first_step
from lifelines_ext.counts.samples import check_counts
from lifelines_ext.lifetimes.modes.causes import failed_by_cause, refuse_many_causes
from lifelines_ext.report.lifetimes.first_step import first_step_words
from lifelines_ext.report.lifetimes.wording import describe_rounded
from lifelines_ext.report.units import unit_of

_MODES_NEED_LIFETIMES = "`modes` needs exact or right-censored lifetimes, not counts or inspections."


def compare(
    durations: Column,
    event_observed: Column = None,
    entry: Column = None,
    weights: Column = None,
    fitters: Mapping[Any, Any] | Sequence[Any] | None = None,
    times: Column = None,
    random_state: Any = 0,
    *,
    kind: str = "lifetimes",
    exposure: Column = None,
    mission: float | None = None,
    prior_rate: float | None = None,
    alpha: float | None = None,
    upper_bound: Column = None,
    modes: Column = None,
    average: bool = True,
    forecast: Column = None,
    renew: bool = False,
    costs: Sequence[float] | None = None,
    rounding: str | None = None,
    step: float | None = None,
    warranty: float | None = None,
    time_unit: str | None = None,
    shape: float | Sequence[float] | None = None,
) -> Comparison:
    """Set many methods beside Kaplan-Meier, and recommend one.

    The answer, `reliability` and `b_lives`, weighs the families by their support in the data, so its limits
    allow for not knowing the model. One method is also recommended, for its parameters. Its family is the
    Weibull, unless another is clearly better supported; if none passes a fit test, the answer is
    Kaplan-Meier. Its estimator is maximum likelihood, unless another has a clearly lower IMSE on samples
    simulated at the data's own size and censoring.

    Parameters
    ----------
    durations, event_observed, entry, weights : array-like
        As for `fit`. With ``kind="counts"``, `durations` holds the failures in each period.
    fitters : dict or list of unfitted fitters, optional
        By default, the papers' main methods. Kaplan-Meier is always added, and only the families listed are
        weighed. Your own estimator, in any form that `simulate` takes, is shown and its error is scored on
        samples from the chosen model; but it is never recommended.
    times : array-like, optional
        Where R(t) matters to you: it is reported and scored there. By default, the observed range.
    random_state : int, numpy.random.Generator or None, default 0
    kind : {"lifetimes", "counts"}
    exposure : float or array-like, optional
        For counts: each period's operating time.
    mission : float, optional
        For counts: the exposure that the answer refers to. By default the periods' common one, or else 1.
    prior_rate : float, optional
        For counts: adds shrinkage towards this rate to the default methods.
    alpha : float, optional
        Limits have confidence 1 - alpha. By default, each fitter's own: 0.05.
    upper_bound : array-like, optional
        For inspection data: each unit failed after its entry in `durations` and by this age. Equal bounds are
        an exact failure, and ``np.inf`` a survivor. The reference curve is then Turnbull's.
    modes : array-like, optional
        The cause of each failure. The result then has a section on the causes.
    average : bool, default True
        False takes the answer from the recommended method alone, as if its family were known to be right.
    forecast : float or array-like, optional
        Horizons for which to add the answer's `forecast` of the failures among the survivors.
    renew : bool, default False
        In the forecast, each failed part is replaced by a new one, which can fail too.
    costs : two floats, optional
        Of a planned replacement and of a failure. Adds the answer's `replacement_age`.
    rounding : {None, "up", "nearest", "down"}
        How the failures' ages were rounded. Each is then fitted as the interval that it stands for: "up"
        makes a failure in month 3 one between 2 and 3. A survivor is taken to have reached its recorded age.
    step : float, optional
        To what they were rounded. By default, the largest step of which all the ages are multiples.
    warranty : float, optional
        The age at which the forecast stops. By default, that which `warranty_lifetimes` was given.
    time_unit : str, optional
        The name of the unit of time, such as "hours", for the wording. By default, that in a Series' name.
    shape : float or two floats, optional
        What is known of the Weibull shape: its value, or the range that holds it with 95% belief. The answer
        then rests on that. Without it, data with fewer than two failures get only the limits of no model.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> from lifelines_ext import compare, datasets
    >>> comparison = compare(datasets.load_wool_factory()["days"], times=[4])
    >>> comparison.reliability.round(1)["estimate"].item()
    0.9
    """
    if len(getattr(durations, "columns", ())) > 1:
        raise ValueError("`durations` must be one column. For a whole table, call analyse(df).")
    request = Request(
        fitters=fitters,
        times=None if times is None else columns.finite_points("times", times),
        seed=settings.seed("random_state", random_state),
        alpha=alpha,
        time_unit=unit_of(exposure if kind == "counts" else durations, time_unit),
        shape=None if shape is None else _as_range(settings.shape_or_range("shape", shape)),
    )
    if settings.choice("kind", kind, ("lifetimes", "counts")) == "counts":
        _refuse_any(
            "`forecast` and `costs` need lifetimes. For counts, see the result's `spares`.",
            forecast,
            renew or None,
            costs,
            warranty,
        )
        _refuse_any(_MODES_NEED_LIFETIMES, modes)
        _refuse_any("`shape` does not apply to counts.", shape)
        _refuse_any("`rounding` and `step` do not apply to counts.", rounding, step)
        _refuse_any("`upper_bound` does not apply to counts.", upper_bound)
        _refuse_any("`entry` does not apply to counts. Give each period's time at risk as `exposure`.", entry)
        sample = check_counts(durations, event_observed, exposure, weights)
        return compare_counts(sample, request, mission, prior_rate)

    refuse_count_settings(exposure, mission, prior_rate)
    horizons = None if forecast is None else columns.finite_points("forecast", forecast)
    prices = None if costs is None else check_costs(costs)
    if modes is not None:
        _refuse_any(_MODES_NEED_LIFETIMES, upper_bound)
        _refuse_any("`modes` needs exact ages, so it cannot go with `rounding`.", rounding)
        if event_observed is None:
            event_observed = failed_by_cause(modes, durations)
        refuse_many_causes(modes, check_rows(durations, event_observed, entry, weights))
    lives, step = checked_lives(durations, event_observed, entry, weights, upper_bound, rounding, step)
    # A user's own list may hold methods that need exact ages.
    zeros_step = first_step(lives) if fitters is None else None
    if zeros_step and modes is None:
        lives, rounding, step = as_intervals(lives, "down", zeros_step), "down", zeros_step
    elif zeros_step:  # the fit by cause takes no intervals
        durations = _off_zero(check_rows(durations, event_observed, entry, weights), zeros_step)
        lives = check_lifetimes(durations, event_observed, entry, weights)
    if warranty is not None:
        lives.warranty = None if warranty == math.inf else settings.positive("warranty", warranty)
    data = LifetimeData(lives, has_own_methods=fitters is not None)
    comparison = compare_lifetimes(data, request, average)
    if rounding is not None and step is not None:
        comparison.description = describe_rounded(data, rounding, step, request.time_unit)
    if zeros_step:
        comparison.cautions.append(first_step_words(zeros_step, request.time_unit, modes is not None))
    add_plans(comparison, data, horizons, prices, settings.flag("renew", renew))
    if modes is not None:
        add_causes(comparison, durations, event_observed, entry=entry, weights=weights, modes=modes)
    return comparison


def _off_zero(rows: Lifetimes, step: float) -> Array:
    return np.where(rows.observed & (rows.time == 0), step / 2, rows.time)


def _as_range(shape: float | tuple[float, float]) -> tuple[float, float]:
    return shape if isinstance(shape, tuple) else (shape, shape)


def refuse_count_settings(exposure: Column, mission: float | None, prior_rate: float | None) -> None:
    message = '`exposure`, `mission` and `prior_rate` apply to counts. Pass kind="counts" with them.'
    _refuse_any(message, exposure, mission, prior_rate)


def checked_lives(
    durations: Column,
    event_observed: Column,
    entry: Column,
    weights: Column,
    upper_bound: Column,
    rounding: str | None,
    step: float | None,
) -> tuple[Lifetimes, float | None]:
    """The sample to fit, and the step to which its ages were rounded."""
    if rounding is None:
        _refuse_any("`step` goes with `rounding`, which says how the ages were rounded.", step)
    if upper_bound is not None:
        _refuse_any("`rounding` does not apply to inspections, whose bounds are intervals already.", rounding)
        return check_intervals(durations, upper_bound, event_observed, entry, weights), None
    lives = check_lifetimes(durations, event_observed, entry, weights)
    return (lives, None) if rounding is None else check_rounding(lives, rounding, step)


def _refuse_any(message: str, *arguments: Any) -> None:
    if any(argument is not None for argument in arguments):
        raise ValueError(message)
