"""The way in: pick the schema's columns, hand them to its loader, and say what was done."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lifelines_ext.report.units import unit_in
from lifelines_ext.tables import schema as kinds
from lifelines_ext.tables.columns.column import Column, listed
from lifelines_ext.tables.columns.margins import doubtful_margins, without_margins
from lifelines_ext.tables.columns.table import Table
from lifelines_ext.tables.files.grid import UNSAVED, UNSAVED_ADVICE
from lifelines_ext.tables.load.counts import load_counts
from lifelines_ext.tables.load.lives import load_lives
from lifelines_ext.tables.load.logs import load_log
from lifelines_ext.tables.load.samples import Samples, Source
from lifelines_ext.tables.load.shipments import load_shipments
from lifelines_ext.tables.load.tallies import load_batch, load_tallies, load_totals
from lifelines_ext.tables.load.wear import load_wear
from lifelines_ext.tables.questions import Unclear
from lifelines_ext.tables.schema import Schema

_LOADERS: dict[type, Callable[[Source, Any], Samples]] = {
    kinds.Lives: load_lives,
    kinds.LivesUnderStress: load_lives,
    kinds.Log: load_log,
    kinds.Counts: load_counts,
    kinds.Shipments: load_shipments,
    kinds.Totals: load_totals,
    kinds.Batch: load_batch,
    kinds.Tallies: load_tallies,
    kinds.Wear: load_wear,
}
_ROLE_WORDS: dict[type, dict[str, str]] = {
    kinds.Counts: {"duration": "count"},
    kinds.Totals: {"event": "failed"},
    kinds.Wear: {"duration": "age", "end": "date"},
}


@dataclass(frozen=True)
class Loaded:
    """The `samples`, the column that played each of the `roles`, and what was assumed."""

    roles: dict[str, Column]
    samples: Samples
    time_unit: str | None
    notes: list[str]
    doubts: list[Unclear]


def refuse_unsaved(column: Column) -> None:
    if column.originals is None and UNSAVED in column.distinct:
        column.refuse_where((column.distinct == UNSAVED)[column.codes], UNSAVED_ADVICE)


def _roles(table: Table, schema: Schema) -> dict[str, Column]:
    roles = {role: table.of_schema(name) for role, name in schema.roles().items()}
    first_role: dict[Column, str] = {}
    for role, column in roles.items():
        if first_role.setdefault(column, role) != role:
            raise ValueError(f"`{first_role[column].split()[0]}` and `{role.split()[0]}` both name {column}.")
        refuse_unsaved(column)
    return roles


def data_rows(table: Table, schema: Schema) -> Table:
    return without_margins(table, list(_roles(table, schema).values()))


def _columns_taken(table: Table, schema: Schema, source: Source, status: str) -> str:
    words = {"by": "group", "event": "status"} | _ROLE_WORDS.get(type(schema), {})
    words |= {"duration": "lower bound", "upper": "upper bound"} if "upper" in source else {}
    taken = [
        f"{words.get(role, role.split()[0]).capitalize()}: {column}"
        + (f" ({status})" if role == "event" and status else "")
        for role, column in source.roles.items()
        if not role.startswith(("returns", "covariates"))
    ]
    for role in ("returns", "covariates"):
        if columns := source.numbered(role):
            taken.append(f"{role.capitalize()}: {listed(columns)}")
    if status and "event" not in source:
        taken.append(status)
    if unused := [column for column in table.columns if column not in source.roles.values()]:
        taken.append(f"Columns not used: {listed(unused)}")
    return ". ".join(taken) + "."


def _time_unit(source: Source, schema: Schema, samples: Samples) -> str | None:
    """The schema's, unless the cells themselves fix another."""
    spans = [column for column in source.roles.values() if column.span_unit]
    if spans:
        source.notes.append(f"Ages are in {spans[0].span_unit}, as {listed(spans)} holds lengths of time.")
    fixed = "days" if "end" in source else spans[0].span_unit if spans else samples.time_unit
    # A name in another language may well mean the same, so only a known other unit is refused.
    if fixed not in (None, "periods") and unit_in(f"({schema.time_unit})") not in (None, fixed):
        raise ValueError(
            f"`time_unit` names the unit and converts nothing, but this table's ages are in {fixed}. "
            "Leave it out."
        )
    return schema.time_unit or fixed


def load(table: Table, schema: Schema, as_of: Any = None) -> Loaded:
    """`as_of` belongs to one table, and so is no part of a schema."""
    whole, table = table, data_rows(table, schema)
    source = Source(_roles(table, schema), schema.decimal, table.delimiter, as_of)
    if as_of is not None and not (isinstance(schema, kinds.Rows) and "end" in source or "shipped" in source):
        raise ValueError("`as_of` applies to lives and logs with dates. Name those with `start` and `end`.")
    samples = _LOADERS[type(schema)](source, schema)
    time_unit = _time_unit(source, schema, samples)
    taken = f"Read as {samples.kind}. {_columns_taken(table, schema, source, samples.status)}"
    notes = [taken, *table.notes, *dict.fromkeys(source.notes)]
    doubts = [
        *map(Unclear, doubtful_margins(whole, table, source.roles.get("duration"))),
        *filter(None, [samples.doubt]),
    ]
    return Loaded(source.roles, samples, time_unit, notes, doubts)
