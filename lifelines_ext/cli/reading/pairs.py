"""Columns that go in pairs: the bounds of an inspection, and the dates of a start and an end."""

from __future__ import annotations

import numpy as np

from lifelines_ext.cli.reading import vocabulary
from lifelines_ext.cli.reading.dates import day_number, holds_dates
from lifelines_ext.cli.reading.grid import SheetColumn
from lifelines_ext.cli.reading.traits import (
    Columns,
    is_named_as_age,
    is_numeric,
    only_one,
    top_numbers,
)
from lifelines_ext.cli.reading.vocabulary import Names
from lifelines_ext.core.samples.words import key


def _pair(columns: Columns, first: Names, second: Names) -> tuple[SheetColumn, SheetColumn] | None:
    found = [[column for column in columns if names.strength(column.name)] for names in (first, second)]
    return (
        (found[0][0], found[1][0]) if len(found[0]) == len(found[1]) == 1 and found[0] != found[1] else None
    )


def _lettered_pair(columns: Columns) -> tuple[SheetColumn, SheetColumn] | None:
    """Such as HoursL and HoursU."""
    by_name = {key(column.name).replace(" ", ""): column for column in columns}
    for name, column in by_name.items():
        stem = name.removesuffix("l")
        if stem != name and vocabulary.DURATION.strength(stem) and f"{stem}u" in by_name:
            return column, by_name[f"{stem}u"]
    return None


def _are_confidence_limits(bounds: Columns, numeric: Columns) -> bool:
    """Bounds that are all below 1, beside a column that is named as an age, are those of a probability."""
    has_age = any(is_named_as_age(column) for column in numeric if column not in bounds)
    return has_age and all(top_numbers(column).max() <= 1 for column in bounds)


def pick_pairs(columns: Columns, roles: dict[str, SheetColumn | None]) -> None:
    """Bounds named lower and upper; or, where no column is a duration, dates named as a start and an end."""
    free = [column for column in columns if column not in roles.values()]
    dated, duration = [column for column in free if holds_dates(column)], roles.get("duration")
    if duration is not None and roles.get("unit") and holds_dates(duration):
        roles["end"] = roles.pop("duration")
    if "upper" not in roles and "end" not in roles:
        numeric = [c for c in [*free, duration] if c and is_numeric(c)]
        bounds = _pair(numeric, vocabulary.LOWER, vocabulary.UPPER) or _lettered_pair(numeric)
        if bounds and _are_confidence_limits(bounds, numeric) and duration is None:
            bounds = None
        if bounds and duration in (None, bounds[0]):
            roles["duration"], roles["upper"] = bounds
    if (
        roles.get("upper")
        and not roles.get("duration")
        and (lower := [c for c in free if vocabulary.LOWER.strength(c.name)])
    ):
        roles["duration"] = only_one(lower, "duration", "the lower bound")
    has_ages = roles.get("duration") or any(map(is_named_as_age, free))
    if not has_ages and "start" not in roles and "end" not in roles:
        serials = [
            c
            for c in free
            if is_numeric(c) and not np.isnan([day_number(v, "ymd") for v in top_numbers(c)]).any()
        ]
        if ends := _pair(dated + serials, vocabulary.START, vocabulary.END):
            roles["start"], roles["end"] = ends
        elif roles.get("unit") and len(dated) == 1:
            roles["end"] = dated[0]
    if (
        roles.get("start")
        and not roles.get("end")
        or (roles.get("end") and not (roles.get("start") or roles.get("unit")))
    ):
        raise ValueError(
            "--start and --end go together, but for a log of repairs, where --unit and --end will do."
        )
    if roles.get("end"):
        if roles.get("duration") or roles.get("upper"):
            raise ValueError("Give either --start and --end, or --duration and --upper.")
        roles["duration"] = None
