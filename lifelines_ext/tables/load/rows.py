"""Rows with an age or with dates, checked. Lives and logs both begin with these."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.columns import CellError
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.tables.columns.cells import EPOCH
from lifelines_ext.tables.columns.convert import dates_in, zone_of
from lifelines_ext.tables.columns.dates import as_of_day
from lifelines_ext.tables.load.samples import Source
from lifelines_ext.tables.load.statuses import CENSORED, FAILED, INTERVAL, LEFT, by_cause, by_status
from lifelines_ext.tables.questions import Needed, offer
from lifelines_ext.tables.schema import Log, Rows

# Databases write 9999-12-31 for no end, and pandas 2262-04-11.
LAST_REAL_DAY = (datetime.date(2200, 12, 31) - EPOCH).days
_ROLE_OF_ARGUMENT = {"event_observed": "event", "upper_bound": "upper"}


class Timed(NamedTuple):
    """`start` and `end` are dates as days, or else 0 and the age. `status` is the key to the `meanings`."""

    start: Array
    end: Array
    meanings: Array
    status: str


def checked(source: Source, check: Callable[..., Lifetimes], ages: Array, **arguments: Any) -> Lifetimes:
    """With the weights, if any. A bad value is refused by its own row and column."""
    if "weights" in source:
        arguments["weights"] = source.numbers(source["weights"])
    try:
        return check(ages, **arguments)
    except CellError as error:
        roles = _ROLE_OF_ARGUMENT.get(error.argument, error.argument), "duration", "end"
        problem = error.problem.replace("`lower_bound`", "the lower bound")
        column = next(source[role] for role in roles if role in source)
        column.refuse(error.position, f"the value {problem}. Correct it, or delete the row.")


def last_day(source: Source, schema: Rows) -> float:
    return (
        np.inf if source.as_of is None else as_of_day(source.as_of, schema.date_order, zone_of(source["end"]))
    )


def _dates(source: Source, schema: Rows) -> tuple[Array, Array, Array]:
    """Each row's start and end in days, and whether its end is empty, and so the day of ``as_of``."""
    columns = [source[role] for role in ("start", "end") if role in source]
    *given, end = dates_in(columns, schema.date_order, source.notes)
    if (is_placeholder := end > LAST_REAL_DAY).any():
        source.notes.append("An end after the year 2200 stands for none.")
    start, is_open = given[0] if given else end * np.nan, np.isnan(end) | is_placeholder
    as_of = last_day(source, schema)
    # `as_of` names a whole day, so a unit that started during that day is not yet late.
    started_that_day = (start >= as_of) & (start < as_of + 1)
    end = np.where(is_open, np.where(started_that_day, start, as_of), end)
    source["end"].refuse_where(
        end == np.inf,
        "the cell is empty. If the unit was still running, give the date of the data with `as_of`.",
        offer("If it was still running, put that date here", as_of=Needed("2200-12-31")),
    )
    if not isinstance(schema, Log):
        source["start"].refuse_where(np.isnan(start), "the cell is empty. Fill it in, or delete the row.")
    source["end"].refuse_where(end >= as_of + 1, "the date is later than `as_of`.")
    source["end"].refuse_where(
        end < start, "the end, or `as_of`, is before the start. Correct it, or delete the row."
    )
    source.notes.append("Ages are in days.")
    return start, end, is_open


def timed_rows(source: Source, schema: Rows) -> Timed:
    if "end" in source:
        start, end, is_open = _dates(source, schema)
    else:
        end = source.numbers(source["duration"], 0.0 if "upper" in source else None)
        start, is_open = np.zeros(len(end)), np.zeros(len(end), dtype=bool)
    if schema.event:
        meanings, status = by_status(source["event"], schema.event, is_open, isinstance(schema, Log))
    elif "mode" in source:
        meanings, status = by_cause(source["mode"])
    else:
        meanings = np.where(is_open, CENSORED, FAILED)
        status = f"No status column, so every row {'with an end ' * ('end' in source)}is a failure"
    if "end" in source:
        is_bad = is_open & np.isin(meanings, [FAILED, LEFT, INTERVAL])
        source["end"].refuse_where(is_bad, "the unit failed, but the cell is empty. Fill it in.")
    return Timed(start, end, meanings, status)
