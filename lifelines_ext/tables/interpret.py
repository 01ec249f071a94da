"""Settle on a schema, the user's own or a suggested one, and load the table by it."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

from lifelines_ext.tables.columns.margins import without_margins
from lifelines_ext.tables.columns.table import Table
from lifelines_ext.tables.load.loaded import Loaded, data_rows, load, refuse_unsaved
from lifelines_ext.tables.options import COLUMN_OPTIONS, Options
from lifelines_ext.tables.questions import Unclear
from lifelines_ext.tables.schema import Counts, Lives, LivesUnderStress, Schema, Shipments, Wear
from lifelines_ext.tables.suggest.draft import Draft, refuse_other_options
from lifelines_ext.tables.suggest.entries import ask_when_records_begin
from lifelines_ext.tables.suggest.logs import finish_log
from lifelines_ext.tables.suggest.order import suggest
from lifelines_ext.tables.suggest.pooling import arm_notes, pooling_doubt
from lifelines_ext.tables.suggest.review import proves_a_log, review_lives
from lifelines_ext.tables.suggest.shipments import with_later_periods
from lifelines_ext.tables.suggest.subjects import take_pieces
from lifelines_ext.tables.suggest.wear_clocks import doubt_the_origin


@dataclass(frozen=True)
class Interpretation:
    """`guesses` are those that are only likely. `doubts` say why the rows may not be one sample.

    `pooling` makes one more of those, by a test of the unused columns that takes some time.
    """

    schema: Schema
    loaded: Loaded
    notes: list[str]
    guesses: list[Unclear]
    doubts: list[Unclear]
    pooling: Callable[[], Unclear | None] = lambda: None


def _amended(table: Table, schema: Schema, options: Options) -> Schema:
    """An option that is given beside a schema takes the place of its field."""
    refuse_other_options(options, type(schema))
    for name in (
        "event",
        "failed",
        "stress",
        "covariates",
        *(() if isinstance(schema, Counts) else ["counts"]),
    ):
        if name in options.given():
            raise ValueError(f"`{name}` does not go with `schema`. Change the schema, or leave it out.")
    changes = {
        each.name: getattr(options, each.name)
        for each in dataclasses.fields(schema)
        if each.name in options.given()
    }
    for role in changes.keys() & set(COLUMN_OPTIONS):
        changes[role] = (column := table.of_option(role, changes[role])) and column.key
    if "entry" in changes:
        changes["entry_at"] = table.entry_value(options.entry)
    schema = dataclasses.replace(schema, **changes)
    return with_later_periods(table, schema) if isinstance(schema, Shipments) else schema


def _suggested(table: Table, options: Options) -> tuple[Draft, Schema]:
    """Which rows are margins depends on the columns in use, so those are first guessed with fewer rows."""
    draft = Draft(without_margins(table, table.columns, needs=any), options)
    # A formula that was never calculated may be in the status or the counts.
    for column in () if draft.is_pinned and not draft.is_open("weights") else draft.columns:
        refuse_unsaved(column)
    schema = suggest(draft)
    if len(rows := data_rows(table, schema)) != len(draft.table):
        schema = suggest(draft := Draft(rows, options))
    return draft, schema


def interpret(table: Table, options: Options) -> Interpretation:
    if options.schema is not None:
        schema = _amended(table, options.schema, options)
        loaded = load(table, schema, options.as_of)
        return Interpretation(schema, loaded, loaded.notes, [], loaded.doubts)
    draft, schema = _suggested(table, options)
    loaded, explained = load(table, schema, options.as_of), []
    if (
        isinstance(schema, Lives | LivesUnderStress)
        and schema.subject is None
        and (pooled := loaded.samples.pooled)
    ):
        if proves_a_log(draft, pooled.sample):
            loaded = load(table, schema := finish_log(draft), options.as_of)
        else:
            are_pieces = take_pieces(draft, pooled.sample)
            explained = review_lives(draft, pooled.sample)
            if are_pieces:
                schema = dataclasses.replace(schema, subject=draft["subject"].key)
                loaded = load(table, schema, options.as_of)
    if loaded.samples.late_start and draft.is_open("entry"):
        ask_when_records_begin(draft, loaded.samples.late_start)
    if isinstance(schema, Wear) and schema.has_own_origin:
        doubt_the_origin(draft, [each.wear.readings for each in loaded.samples.groups.values() if each.wear])
    unused = [column for column in draft.free() if column not in explained]
    if isinstance(schema, Shipments):  # totals of the returns explain nothing
        unused = [c for c in unused if c.number < draft["shipped"].number or not c.is_numeric]
    return Interpretation(
        schema,
        loaded,
        loaded.notes + draft.notes + arm_notes(draft, schema),
        draft.guesses,
        loaded.doubts + draft.doubts,
        lambda: pooling_doubt(draft, unused, loaded.samples.pooled),
    )
