"""The sentences that open an answer on lives: a B-life or the median, the mean life and R(t)."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from lifelines_ext.report.digits import TIED, amount, amounts, are_tied, chances
from lifelines_ext.report.mean_life import MeanLife, mean_life_of
from lifelines_ext.report.units import moment, span, with_unit

# A figure this many times another says only that the data set no bound. The tables still have it.
_FAR = 1000
_MOST_ASKED = 3


class Level(NamedTuple):
    """The confidence of an answer's limits."""

    alpha: float
    bound: str | None

    @property
    def of_lower(self) -> str:
        """Each of two limits has half the chance to miss."""
        return f"{100 * (1 - (self.alpha if self.bound else self.alpha / 2)):g}%"

    def at_least(self, figure: str) -> str:
        return f"at least {figure}, with {self.of_lower} confidence"


def quoted_percent(b_lives: pd.DataFrame, terms: str) -> float:
    """B10, or an analyst's median; but the first of those asked for, if that is not among them."""
    usual = 50 if terms == "survival" else 10
    return usual if usual in b_lives.index else b_lives.index[0]


def _time_with_limits(row: Iterable[float], unit: str | None, level: Level, name: str | None = None) -> str:
    """With a `name`, even an empty one, it gives the limits' level. The first figure does that for all."""
    values = list(row)
    estimate, lower, upper = amounts(values)
    if not math.isfinite(values[0]):
        return level.at_least(with_unit(lower, unit)) if 0 < values[1] < math.inf else "not known"
    reach = f"{lower} to {upper}" if values[2] < _FAR * values[0] else f"{lower} or more"
    if level.bound:
        reach = level.at_least(lower)
    elif are_tied(values):
        reach = "no limits, as so many failures share that age"
    elif name is not None:
        reach = f"{100 * (1 - level.alpha):g}% limits {reach}"
    return f"{with_unit(estimate, unit)} ({f'{name}; ' if name else ''}{reach})"


def _median_words(row: pd.Series, unit: str | None, level: Level) -> str:
    if math.isfinite(row["estimate"]):
        return f"the median life is {_time_with_limits(row, unit, level, '')}"
    if not 0 < row["lower"] < math.inf:
        return "the median life is not reached in these data"
    return f"the median life is not reached, and is {_time_with_limits(row, unit, level)}"


def _b_life_words(row: pd.Series, unit: str | None, level: Level, has_failures: bool) -> str:
    share, name = f"{row.name:g}%", f"B{row.name:g}"
    if math.isfinite(row["estimate"]):
        life = _time_with_limits(row, unit, level, name)
        return f"{share} of the units fail by {life if unit else f'age {life}'}"
    if not row["lower"] > 0:
        return f"the age by which {share} of the units fail ({name}) cannot be told from these data"
    if has_failures and row["lower"] == math.inf:
        return f"the share of units that fail is not seen to reach {share}, so {name} has no estimate"
    return f"the age by which {share} of the units fail ({name}) is {_time_with_limits(row, unit, level)}"


def _mean_words(mean: MeanLife, unit: str | None, level: Level, has_failures: bool) -> str:
    row = mean.frame.iloc[0]
    life = _time_with_limits(row, unit, level)
    nearest = row["estimate"] if level.bound else row["upper"]
    if mean.restricted_to is not None and nearest > 0.95 * mean.restricted_to:
        # So few have failed that the figure is mostly the end of the data.
        return f"The mean life is {_time_with_limits([math.inf, row['lower'], math.inf], unit, level)}"
    if mean.restricted_to is not None and mean.notes:
        end = moment(mean.restricted_to, unit, "age")
        return f"The mean life, counting only the time up to {end}, is {life}"
    if not math.isfinite(row["estimate"]):
        return "The mean life has no finite estimate" if has_failures else f"The mean life is {life}"
    if not mean.notes:
        return f"The mean life is {life}"
    if 0 < _FAR * row["lower"] < row["estimate"]:
        life = level.at_least(with_unit(amount(row["lower"], 2), unit))
    return f"The mean life is {life}, but rests mostly on ages beyond the data"


def _reliability_words(
    reliability: pd.DataFrame, unit: str | None, level: Level, has_failures: bool, leads: bool = False
) -> str:
    """At the middle one of the table's times. If it `leads`, at the first, and with the limits' level."""
    known = reliability[reliability.index > 0].dropna()
    if known.empty:
        return ""
    row = known.iloc[0 if leads else (len(known) - 1) // 2]
    estimate, lower, upper = (cell.replace(">", "over ").replace("<", "under ") for cell in chances(row))
    least = "0" if lower.startswith("under") else lower.removeprefix("over ")
    if row["lower"] == 0 and row["upper"] > 0.5:
        figure = "not known"
    elif not has_failures:
        figure = level.at_least(least)
    elif level.bound:
        figure = f"{estimate} ({level.at_least(least)})"
    else:
        limits = f"{100 * (1 - level.alpha):g}% limits " * leads
        figure = estimate if lower == upper else f"{estimate} ({limits}{lower} to {upper})"
    until = span(row.name, unit) if unit else f"to age {span(row.name, None)}"
    return f"the chance of lasting {until}, R({span(row.name, None)}), is {figure}"


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def lead(found: Any, *, has_failures: bool = True, opening: str = "") -> str:
    """Two sentences on an answer. `opening` says under what conditions they hold."""
    unit, level, terms = found.time_unit, Level(found.answer.alpha, found.bound), getattr(found, "terms", "")
    life = found.b_lives.loc[quoted_percent(found.b_lives, terms)]
    if terms == "survival" and life.name == 50:
        first = opening + _median_words(life, unit, level)
    else:
        first = opening + _b_life_words(life, unit, level, has_failures)
    second = [_mean_words(mean_life_of(found), unit, level, has_failures)]
    if not found.has_own_times:  # or it has been given already
        second.append(_reliability_words(found.reliability, unit, level, has_failures))
    rest = "; ".join(filter(None, second))
    if found.has_own_percents:  # they have been given already
        return _sentence(opening + rest[0].lower() + rest[1:])
    return f"{_sentence(first)} {rest}."


def figures_asked(found: Any, *, has_failures: bool = True, opening: str = "") -> list[str]:
    """A sentence on each of the first ages and B-lives asked for. A requirement speaks of its own age."""
    unit, level = found.time_unit, Level(found.answer.alpha, found.bound)
    clauses = []
    if found.has_own_times and found.requirement is None:
        ages = found.reliability.index[:_MOST_ASKED]
        clauses += [
            _reliability_words(found.reliability.loc[[age]], unit, level, has_failures, leads=True)
            for age in ages
        ]
    if found.has_own_percents:
        clauses += [
            _b_life_words(row, unit, level, has_failures)
            for _, row in found.b_lives.head(_MOST_ASKED).iterrows()
        ]
    return [_sentence(opening + clause) for clause in clauses if clause]


def glance_cell(cells: list[str], level: Level, has_estimate: bool = True) -> str:
    """An estimate and its limits, in a table of groups."""
    estimate, lower, upper = cells
    if not has_estimate:
        lower = lower.removeprefix("over ")
        is_known = lower.strip("0.") and not lower.startswith("<")
        return f"at least {lower} ({level.of_lower} sure)" if is_known else "not known"
    if lower == TIED:
        return f"{estimate} ({TIED})"
    return f"{estimate} (from {lower})" if level.bound else f"{estimate} ({lower} to {upper})"
