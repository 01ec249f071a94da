"""A row for each unit: lives and inspections, with or without stresses."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import check_interval_rows, check_rows
from lifelines_ext.tables.load.groups import in_groups
from lifelines_ext.tables.load.rows import checked, timed_rows
from lifelines_ext.tables.load.samples import Samples, Source
from lifelines_ext.tables.load.statuses import CENSORED, FAILED, INTERVAL, LEFT
from lifelines_ext.tables.questions import offer
from lifelines_ext.tables.schema import Lives, LivesUnderStress


def _bounds(source: Source, lower: Array, meanings: Array) -> tuple[Array, Array]:
    """From an upper bound, a status, or both. A lone time may stand in either column, or in both."""
    upper = source.numbers(source["upper"], np.inf) if "upper" in source else lower
    if (status := source.roles.get("event") or source.roles.get("mode")) is None:
        return lower, upper
    is_span = (upper > lower) & (upper < np.inf)
    status.refuse_where(
        (meanings == INTERVAL) & ~is_span,
        "an interval needs two different bounds. Name the columns with `duration` and `upper`.",
    )
    status.refuse_where(
        is_span & ((meanings == CENSORED) | ((meanings == LEFT) & (lower > 0))),
        "the status and the bounds disagree.",
        offer("To go by the bounds alone", event="none"),
    )
    end = np.where(upper < np.inf, upper, lower)
    return np.where(meanings == LEFT, 0.0, lower), np.where(meanings == CENSORED, np.inf, end)


def load_lives(source: Source, schema: Lives | LivesUnderStress) -> Samples:
    start, end, meanings, status = timed_rows(source, schema)
    entry = source.numbers(source["entry"]) if "entry" in source else None
    if "upper" in source or np.isin(meanings, [LEFT, INTERVAL]).any():
        lower, upper = _bounds(source, end - start, meanings)
        sample = checked(source, check_interval_rows, lower, upper_bound=upper, entry=entry)
        kind, status = "inspections", status if "event" in source or "mode" in source else ""
    else:
        sample = checked(source, check_rows, end - start, event_observed=meanings == FAILED, entry=entry)
        kind = "lives"
    if isinstance(schema, LivesUnderStress):
        kind = schema.kind
        source["end" if "end" in source else "duration"].refuse_where(
            sample.observed & (sample.time == 0) & (sample.case_weights > 0),
            "a failure at age 0 fits no law of `stress`. Give the age by which it was found, as `upper`.",
        )
    return Samples(kind, *in_groups(source, schema, sample, np.arange(len(end))), status)
