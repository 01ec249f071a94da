"""The sentences that open an answer on lives: B10 or the median, the mean life and R(t)."""

from __future__ import annotations

import math
from collections.abc import Iterable

import pandas as pd

from lifelines_ext.report.digits import amount, amounts, chances
from lifelines_ext.report.mean_life import MeanLife
from lifelines_ext.report.units import moment, span, with_unit

# A figure this many times another says only that the data set no bound. The tables still have it.
_FAR = 1000


def _time_with_limits(row: Iterable[float], unit: str | None, limits: str = "") -> str:
    """`limits` names them, which the first figure does for all."""
    values = list(row)
    estimate, lower, upper = amounts(values)
    if not math.isfinite(values[0]):
        return f"at least {with_unit(lower, unit)}" if 0 < values[1] < math.inf else "not known"
    reach = f"{lower} to {upper}" if values[2] < _FAR * values[0] else f"{lower} or more"
    return f"{with_unit(estimate, unit)} ({limits}{reach})"


def _median_words(row: pd.Series, unit: str | None, limits: str) -> str:
    if math.isfinite(row["estimate"]):
        return f"the median life is {_time_with_limits(row, unit, f'{limits} ')}"
    if not 0 < row["lower"] < math.inf:
        return "the median life is not reached in these data"
    return f"the median life is not reached, and is {_time_with_limits(row, unit)}, by the {limits}"


def _b10_words(row: pd.Series, unit: str | None, limits: str, has_failures: bool) -> str:
    if math.isfinite(row["estimate"]):
        life = _time_with_limits(row, unit, f"B10; {limits} ")
        return f"10% of the units fail by {life if unit else f'age {life}'}"
    if not row["lower"] > 0:
        return "the age by which 10% of the units fail (B10) cannot be told from these data"
    if has_failures and row["lower"] == math.inf:
        return "the share of units that fail is not seen to reach 10%, so B10 has no estimate"
    return f"the age by which 10% of the units fail (B10) is {_time_with_limits(row, unit)}, by the {limits}"


def _mean_words(mean: MeanLife, unit: str | None, has_failures: bool) -> str:
    row = mean.frame.iloc[0]
    life = _time_with_limits(row, unit)
    if mean.restricted_to is not None and row["upper"] > 0.95 * mean.restricted_to:
        # So few have failed that the figure is mostly the end of the data.
        return f"The mean life is {_time_with_limits([math.inf, row['lower'], math.inf], unit)}"
    if mean.restricted_to is not None and mean.notes:
        end = moment(mean.restricted_to, unit, "age")
        return f"The mean life, counting only the time up to {end}, is {life}"
    if not math.isfinite(row["estimate"]):
        return "The mean life has no finite estimate" if has_failures else f"The mean life is {life}"
    if not mean.notes:
        return f"The mean life is {life}"
    if 0 < _FAR * row["lower"] < row["estimate"]:
        life = f"at least {with_unit(amount(row['lower'], 2), unit)}"
    return f"The mean life is {life}, but rests mostly on ages beyond the data"


def _reliability_words(reliability: pd.DataFrame, unit: str | None, has_failures: bool) -> str:
    """At the middle one of the table's times."""
    known = reliability[reliability.index > 0].dropna()
    if known.empty:
        return ""
    row = known.iloc[(len(known) - 1) // 2]
    estimate, lower, upper = (cell.replace(">", "over ").replace("<", "under ") for cell in chances(row))
    if row["lower"] == 0 and row["upper"] > 0.5:
        figure = "not known"
    elif not has_failures:
        figure = lower if lower.startswith("over") else f"at least {lower}"
    else:
        figure = estimate if lower == upper else f"{estimate} ({lower} to {upper})"
    until = span(row.name, unit) if unit else f"to age {span(row.name, None)}"
    return f"the chance of lasting {until}, R({span(row.name, None)}), is {figure}"


def lead(
    b_lives: pd.DataFrame,
    mean: MeanLife,
    reliability: pd.DataFrame,
    *,
    unit: str | None,
    alpha: float,
    has_failures: bool = True,
    opening: str = "",
    terms: str = "reliability",
) -> str:
    """Two sentences. `opening` says under what conditions they hold."""
    limits = f"{100 * (1 - alpha):g}% limits"
    if terms == "survival":
        first = opening + _median_words(b_lives.loc[50], unit, limits)
    else:
        first = opening + _b10_words(b_lives.loc[10], unit, limits, has_failures)
    second = [_mean_words(mean, unit, has_failures), _reliability_words(reliability, unit, has_failures)]
    return f"{first[0].upper()}{first[1:]}. {'; '.join(filter(None, second))}."
