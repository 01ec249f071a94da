"""A row for each unit: lives and inspections, with or without stresses."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import check_interval_rows, check_rows
from lifelines_ext.tables.load.covariates import load_covariates
from lifelines_ext.tables.load.entries import entries_of_lives, has_entry_ages
from lifelines_ext.tables.load.groups import in_groups
from lifelines_ext.tables.load.rows import checked, timed_rows
from lifelines_ext.tables.load.samples import Samples, Source
from lifelines_ext.tables.load.statuses import CENSORED, FAILED, INTERVAL, LEFT
from lifelines_ext.tables.load.subjects import first_start, tied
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
    entry = entries_of_lives(source, schema, start, end, meanings == FAILED)
    origin = first_start(source["subject"].codes, start) if "subject" in source else start
    begins = start - origin + (0.0 if entry is None else entry)
    if entry is not None and not has_entry_ages(source):
        entry = np.where(entry > 0, begins, 0.0)
    if "upper" in source or np.isin(meanings, [LEFT, INTERVAL]).any():
        lower, upper = _bounds(source, end - origin, meanings)
        sample = checked(source, check_interval_rows, lower, upper_bound=upper, entry=entry)
        kind, status = "inspections", status if "event" in source or "mode" in source else ""
    else:
        sample = checked(source, check_rows, end - origin, event_observed=meanings == FAILED, entry=entry)
        kind = "lives"
    if isinstance(schema, LivesUnderStress):
        kind = schema.kind
        source["end" if "end" in source else "duration"].refuse_where(
            sample.observed & (sample.time == 0) & (sample.case_weights > 0),
            "a failure at age 0 fits no law of `stress`. Give the age by which it was found, as `upper`.",
        )
    rows, doubt, covariates = np.arange(len(end)), None, load_covariates(source)
    if "subject" in source:
        sample, rows, doubt = tied(source, sample, begins)
    groups, pooled = in_groups(source, schema, sample, rows)
    if "subject" in source:
        pooled = replace(pooled, units=source["subject"].codes)
    if isinstance(schema, Lives) and covariates is not None:
        own = covariates.iloc[rows].reset_index(drop=True)
        groups = {None: replace(groups[None], covariates=own, formula=schema.formula)}
        kind += " with covariates"
    return Samples(kind, groups, pooled, status, doubt=doubt)
