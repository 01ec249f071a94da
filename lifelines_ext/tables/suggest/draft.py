"""A schema in the making. Every guess passes through here, and gets its standing."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any, TypeVar

from lifelines_ext.report.units import unit_in
from lifelines_ext.tables.columns.column import Column, Columns, listed
from lifelines_ext.tables.columns.convert import as_periods, date_order_of
from lifelines_ext.tables.columns.dates import as_of_day
from lifelines_ext.tables.columns.numerals import is_ambiguous
from lifelines_ext.tables.columns.table import Table
from lifelines_ext.tables.options import COLUMN_OPTIONS, Options
from lifelines_ext.tables.questions import Offer, Unclear, offer
from lifelines_ext.tables.schema import Schema, Totals
from lifelines_ext.tables.suggest.covariates import named_covariates
from lifelines_ext.tables.suggest.vocabulary import WHOLE

Kind = TypeVar("Kind", bound=Schema)

# What each role is, in a sentence.
_ROLE_WORDS = {
    "event": "the status",
    "weights": "the number of like rows",
    "entry": "the age at entry",
    "upper": "the upper bound",
    "unit": "the machine",
    "shipped": "the units shipped",
    "inspected": "the units inspected",
}
_SETTINGS = ("gaps", "grouped", "batch", "threshold", "path", "warranty", "own_period", "cumulative")
_NEEDS = {"exposure": "counts", "warranty": "shipped", "own_period": "shipped", "failed": "event"}


def refuse_other_options(options: Options, kind: type[Schema]) -> None:
    """A kind of table takes the options that are its fields."""
    fields = {field.name for field in dataclasses.fields(kind)}
    fields |= {"failed"} if "event" in fields and kind is not Totals else set()
    for name in (*COLUMN_OPTIONS, *_SETTINGS, "from_first", "stress", "covariates", "failed"):
        is_off = getattr(options, name) in (None, "none") or (
            name in ("gaps", "grouped") and not getattr(options, name)
        )
        if name not in fields and not is_off:
            needs = f" It needs `{_NEEDS[name]}`." if name in _NEEDS and name != "failed" else ""
            raise ValueError(f"`{name}` does not apply to {kind.kind}.{needs}")


class Draft:
    """`roles` has the parts that are settled: each one's column, or None if there is to be none.

    `guesses` are the likely ones, each with the offer that confirms it first. `doubts` say why the rows may
    not be the sample that they are taken for.
    """

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.columns = list(table.columns)
        names = {role: name for role in COLUMN_OPTIONS if (name := getattr(options, role)) is not None}
        names |= {f"stress {number}": name for number, (name, _) in enumerate(options.stress or (), 1)}
        self.roles = {role: table.of_option(role.split()[0], name) for role, name in names.items()}
        self.covariates = named_covariates(table, options)
        self.roles |= {f"covariates {number}": each for number, each in enumerate(self.covariates.columns, 1)}
        # With the age and the status named, other columns bring no question and need a whole heading.
        self.is_pinned = "event" in names and bool(names.keys() & {"duration", "end"}) and not options.counts
        self.guesses: list[Unclear] = []
        self.doubts: list[Unclear] = []
        self.notes: list[str] = []

    def __getitem__(self, role: str) -> Column:
        assert (column := self.roles[role]) is not None
        return column

    def get(self, role: str) -> Column | None:
        return self.roles.get(role)

    def is_open(self, *roles: str) -> bool:
        return self.roles.keys().isdisjoint(roles)

    def free(self) -> list[Column]:
        """The columns that have no part yet."""
        return [column for column in self.columns if column not in self.roles.values()]

    def words(self, role: str) -> str:
        return (
            "the count"
            if role == "duration" and self.options.counts
            else _ROLE_WORDS.get(role, f"the {role}")
        )

    def ask(self, problem: str, *offers: Offer) -> None:
        """A question about a column that the user has not named."""
        if not self.is_pinned:
            raise Unclear(problem, *offers)
        self.doubts.append(Unclear(problem, *offers))

    def ask_whether(self, role: str, column: Column) -> None:
        self.ask(
            f"{column} may be {self.words(role)}.",
            offer(f"If {column.title} is that", **{role: column.option}),
            offer(f"If {column.title} is not", **{role: "none"}),
        )

    def only_one(self, role: str, candidates: Columns) -> Column:
        if len(candidates) > 1:
            raise Unclear(
                f"Any of the columns {listed(candidates)} could be {self.words(role)}. Choose with `{role}`.",
                *each_as(role, candidates),
            )
        return candidates[0]

    def guess(self, problem: str, confirmed_by: dict[str, Any], *others: Offer) -> None:
        self.guesses.append(Unclear(problem, Offer("If that is right", confirmed_by), *others))

    def take(
        self, role: str, column: Column, strength: int, rivals: Columns = (), others: Sequence[Offer] = ()
    ) -> None:
        """The guess is sure only on a whole heading, with no rival. `others` are further offers."""
        self.roles[role] = column
        if strength == WHOLE and not rivals:
            return
        why = {WHOLE: "", 0: ", though its heading does not say so"}.get(strength, ", on part of its heading")
        but = f" {listed(rivals)} could be that too." if rivals else ""
        problem = f"Column {column.title} was taken as {self.words(role)}{why}.{but}"
        self.guess(problem, {role: column.option}, *others, *each_as(role, rivals))

    def _decimal(self, used: Columns) -> str | None:
        """A comma, if the columns in use agree on it; or the table's mark, if one could be read both ways."""
        unproven = [column for column in used if column.is_numeric and not column.decimal_mark]
        is_needed = any(
            is_ambiguous(cell)
            for column in unproven
            for cell in column.distinct[:500]
            if isinstance(cell, str)
        )
        marks = {column.decimal_mark for column in (self.columns if is_needed else used)} - {None}
        return marks.pop() if len(marks) == 1 and (is_needed or "," in marks) else None

    def _time_unit(self) -> str | None:
        times = [
            c
            for role in (("exposure",) if self.options.counts else ("duration", "upper", "entry"))
            if (c := self.get(role)) and not c.holds_dates
        ]
        units = {unit_in(column.name) for column in times} - {None}
        if len(units) > 1:
            self.doubts.append(
                Unclear(f"The headings {listed(times)} name different units, and nothing is converted.")
            )
        return units.pop() if len(units) == 1 and not any(column.span_unit for column in times) else None

    def schema(self, kind: type[Kind], **found: Any) -> Kind:
        options, roles = self.options, {role: column for role, column in self.roles.items() if column}
        refuse_other_options(options, kind)
        figures = [
            c
            for role, c in roles.items()
            if role not in ("by", "unit", "mode", "event", "shipment", "subject")
        ]
        dates = [
            as_periods(roles[r]) if options.grouped else roles[r]
            for r in ("start", "end", "order")
            if r in roles
        ]
        dates += [roles["entry"]] if "entry" in roles and roles["entry"].holds_dates else []
        entry_at = self.table.entry_value(options.entry)
        if isinstance(entry_at, float | int) and "end" in roles and 1900 <= entry_at <= 2100:
            problem = f"`entry` was taken as an age of {entry_at:g} days, though it may be a year."
            self.doubts.append(Unclear(problem, offer("If it is a year", entry=f"{entry_at:.0f}-01-01")))
        if isinstance(entry_at, str):
            as_of_day(entry_at, options.date_order, option="entry")
        if (
            options.as_of is not None and "end" in roles
        ):  # the table's order of day and month is not the user's
            as_of_day(options.as_of, options.date_order)
        fields: dict[str, Any] = {role: column.key for role, column in roles.items()}
        fields |= {name: getattr(options, name) for name in (*_SETTINGS, "skip", "encoding", "sheet")}
        fields |= {
            "decimal": options.decimal or self._decimal(figures),
            "date_order": options.date_order or date_order_of(dates),
            "time_unit": options.time_unit or self._time_unit(),
            "covariates": tuple(column.key for column in self.covariates.columns),
            "formula": self.covariates.formula,
            "entry_at": entry_at,
            **found,
        }
        names = {field.name for field in dataclasses.fields(kind)}
        return kind(**{name: value for name, value in fields.items() if name in names and value is not None})


def each_as(role: str, columns: Columns) -> list[Offer]:
    return [offer(f"If it is {column.title}", **{role: column.option}) for column in columns]
