"""Readings of wear: which clock gives the age, and where it starts."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifelines_ext.degradation.readings import Readings
from lifelines_ext.tables.columns.column import ROWS_JUDGED, Column
from lifelines_ext.tables.questions import Unclear, offer
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.draft import Draft
from lifelines_ext.tables.suggest.traits import is_named_as_age, is_named_as_downtime, named

# Minutes, hours, days, weeks, months and years, in a day.
_CALENDAR_RATES = np.array([1440, 24, 1, 1 / 7, 12 / 365.25, 1 / 365.25])


def _is_named_as_meter(column: Column) -> bool:
    is_named = is_named_as_age(column) or named(column, vocabulary.OTHER_DURATION, vocabulary.METER)
    return bool(is_named) and column.is_numeric and not is_named_as_downtime(column)


def _are_two_clocks(draft: Draft, date: Column, meter: Column) -> bool:
    """They rise together within the units, and the meter does not merely count the calendar's time."""
    rows = pd.DataFrame({"date": date.values, "meter": meter.values})
    names = [column.codes[:ROWS_JUDGED] for column in map(draft.get, ("unit", "by")) if column]
    keys = [pd.Series(each) for each in names or [np.zeros(len(rows))]]
    steps = rows.sort_values("date").groupby(keys).diff().dropna().query("date > 0")
    if steps.empty or (steps["meter"] > 0).mean() < 0.8:
        return False
    days_apart = np.abs(steps["meter"].to_numpy()[:, None] / _CALENDAR_RATES - steps[["date"]].to_numpy())
    # Dates are rounded to a day, and months differ in length.
    return not (days_apart <= 1 + 0.08 * steps[["date"]].to_numpy()).all(axis=0).any()


def doubt_the_clock(draft: Draft) -> None:
    if any(getattr(draft.options, role) not in (None, "none") for role in ("duration", "start")):
        return
    if draft.options.end is not None:
        return
    taken = draft.get("duration") or draft["end"]
    for other in draft.free():
        date, meter = (taken, other) if taken.holds_dates else (other, taken)
        is_pair = date.holds_dates and (meter is taken or _is_named_as_meter(meter))
        if is_pair and _are_two_clocks(draft, date, meter):
            problem = (
                f"Wear may go by the meter in {meter} or by the date in {date}. {taken.title} was taken."
            )
            by_use = offer(f"If it goes by {meter.title}", duration=meter.option)
            draft.doubts.append(
                Unclear(problem, by_use, offer(f"If it goes by {date.title}", end=date.option))
            )
            return


def begin_alike_at_other_ages(readings: Readings) -> bool:
    """Whether the first readings differ far less than the wear between their ages would make them."""
    is_path = readings.counts > 1
    first, last = readings.first[is_path], readings.last[is_path]
    if len(first) < 2:
        return False
    # The early rate, as a path may start flat.
    age, value, middle = readings.age, readings.value, (first + last + 1) // 2
    rate = abs(np.median((value[middle] - value[first]) / (age[middle] - age[first])))
    are_apart = np.ptp(age[first]) > np.median(age[last] - age[first]) / 2
    # By chance, k readings lie r times closer than they should about once in r^(k - 1) tables.
    ratio = max(3.0, 100 ** (1 / (len(first) - 1)))
    return bool(are_apart and rate * age[first].std() > ratio * value[first].std())


def doubt_the_origin(draft: Draft, groups: list[Readings]) -> None:
    if draft.options.from_first is None and any(map(begin_alike_at_other_ages, groups)):
        draft.doubts.append(
            Unclear(
                "The units begin at about the same reading, but at very different ages, as new parts on old "
                "machines do. If so, the lives here are too long.",
                offer("If each was new at its first reading", from_first=True),
                offer("If the ages are the units' own", from_first=False),
            )
        )
