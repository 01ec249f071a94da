"""A warranty table: shipments, followed by a triangle of returns."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifelines_ext.core.samples.words import key
from lifelines_ext.lifetimes.warranty.calendar import calendar_of
from lifelines_ext.lifetimes.warranty.labels import Style, read_label
from lifelines_ext.tables.columns.cells import as_text
from lifelines_ext.tables.columns.column import Column, Columns
from lifelines_ext.tables.columns.margins import MARGINS
from lifelines_ext.tables.columns.table import Table
from lifelines_ext.tables.load.shipments import periods_of
from lifelines_ext.tables.questions import Unclear, offer
from lifelines_ext.tables.schema import Schema, Shipments
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.draft import Draft, refuse_other_options
from lifelines_ext.tables.suggest.lives import doubt_running_total
from lifelines_ext.tables.suggest.traits import named
from lifelines_ext.tables.suggest.vocabulary import WHOLE


def _heads_a_period(column: Column) -> bool:
    return read_label(column.name, Style()) is not None


def _is_triangle(returns: Columns) -> bool:
    """The first period has the returns of one shipment at most; or the headings are periods, in any order."""
    periods = sum(map(_heads_a_period, returns))
    return int(np.count_nonzero(returns[0].numbers)) <= 1 < len(returns[0].codes) or periods >= max(
        len(returns) - 1, 2
    )


def _take_shipped(draft: Draft) -> None:
    numeric = [column for column in draft.columns if column.is_numeric or column.is_blank.all()]
    kinds = vocabulary.SHIPPED, vocabulary.RETURNS, vocabulary.DURATION
    found = [[column for column in numeric if named(column, names)] for names in kinds]
    if all(len(each) == 1 for each in found) and len({each[0] for each in found}) == 3:
        raise ValueError(
            f"This looks like a warranty table with a row for each shipment and age. Pivot {found[1][0]} to "
            "a row for each shipment and a column for each calendar period, after the units shipped."
        )
    blanks = [int(column.is_blank.sum()) for column in numeric]
    for at, column in enumerate(numeric[:-2]):
        if column in found[0] and _is_triangle(numeric[at + 1 :]):
            return draft.take("shipped", column, named(column, vocabulary.SHIPPED))
        if not blanks[at] and len(first := blanks[at + 1 : at + 4]) == 3 and first[0] > first[1] > first[2]:
            raise Unclear(
                "This looks like a warranty table, with a column for each period of returns.",
                offer(f"If {column.title} holds the units shipped", shipped=column.option),
                offer("If it is none", shipped="none"),
            )
    if any(named(column, vocabulary.SHIPPED) == WHOLE for column in numeric) and len(set(blanks)) > 2:
        raise ValueError(
            "This looks like a warranty table. Put the units shipped first, and after them a column of "
            "returns for each calendar period, in order. Each cell before a shipment stays blank."
        )


def _is_margin(column: Column) -> bool:
    return not MARGINS.keys().isdisjoint(key(column.name).split())


def _could_hold_returns(column: Column) -> bool:
    return not _is_margin(column) and bool(len(column.numbers) or not any(map(key, column.spellings)))


def _dates_the_shipments(column: Column, returns: Columns) -> bool:
    labels, periods = [as_text(cell) for cell in column.top if cell != ""], periods_of(returns)
    try:
        return calendar_of(labels, periods, np.zeros((len(labels), len(periods)), bool)).are_dated
    except ValueError:  # some of its cells are periods, and the error about the others is the one to show
        return True


def _labels_of_shipments(draft: Draft, returns: Columns) -> Column | None:
    """A column of periods, or the last before the shipments, or else a frame's index."""
    labels = [column for column in draft.free() if not _is_margin(column)]
    dated = [column for column in labels if _dates_the_shipments(column, returns)]
    if found := dated or [column for column in labels if column.number < draft["shipped"].number]:
        return found[-1]
    if (index := draft.table.index) is None or not index.is_numeric:
        return index
    years = [int(column.name) for column in returns if column.name.isdecimal()]
    return (
        index
        if years and min(years) - 1 <= index.numbers.min() and index.numbers.max() <= max(years)
        else None
    )


def suggest_shipments(draft: Draft) -> Schema | None:
    if not draft.options.stress and draft.is_open(
        "shipped", "inspected", "duration", "event", "unit", "start", "end"
    ):
        _take_shipped(draft)
    if (shipped := draft.get("shipped")) is None:
        return None
    refuse_other_options(draft.options, Shipments)
    if not (returns := [c for c in draft.free() if c.number > shipped.number and _could_hold_returns(c)]):
        raise ValueError(f"`shipped`: {shipped} must be followed by a column of returns for each period.")
    draft.roles |= {f"returns {number}": column for number, column in enumerate(returns, 1)}
    doubt_running_total(draft, shipped)
    draft.roles["shipment"] = _labels_of_shipments(draft, returns)
    return draft.schema(Shipments, returns=tuple(column.key for column in returns))


def with_later_periods(table: Table, schema: Shipments) -> Shipments:
    """Each month adds a column to a warranty table. To pass over its returns would make life look longer."""
    known = list(map(table.of_schema, schema.roles().values()))
    last = max(table.of_schema(name).number for name in schema.returns)
    later = [c for c in table.columns if c not in known and c.number > last and _could_hold_returns(c)]
    return replace(
        schema, returns=(*schema.returns, *(c.key for c in later if _heads_a_period(c) or not c.name))
    )
