"""From the user's data and options to samples that are ready to analyse; or to a question."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

from lifelines_ext.analysis.kinds.registry import KINDS, method_for
from lifelines_ext.exceptions import UnclearTableError
from lifelines_ext.tables.columns.table import Table
from lifelines_ext.tables.interpret import Interpretation, interpret
from lifelines_ext.tables.load.samples import Group
from lifelines_ext.tables.opening import open_table
from lifelines_ext.tables.options import Options
from lifelines_ext.tables.questions import Offer, Unclear
from lifelines_ext.tables.schema import Counts, Lives, Schema
from lifelines_ext.tables.suggest.status import terms_for
from lifelines_ext.tables.trials import Attempt, tried

# The file, or None for a frame, and the keywords that were given.
Call = tuple[str | None, dict[str, Any]]


@dataclass(frozen=True)
class Understood:
    """`caveat` is the part of the `doubt` which says that the rows may not be one sample.

    `is_in_doubt` is false if the only doubt is that life differs by some column, as that is no misreading.
    """

    kind: str
    method: str
    schema: Schema
    columns: dict[str, str | int]
    groups: dict[Any, Group]
    options: Options
    notes: list[str]
    doubt: UnclearTableError | None
    caveat: str
    is_in_doubt: bool


def _interpreted(table: Table, options: Options) -> Interpretation:
    found = interpret(table, options)
    KINDS[method_for(found.schema)].refuse_other_settings(options, found.loaded.samples.kind)
    return found


def _attempt(data: Any, table: Table | None, keywords: dict[str, Any], more: dict[str, Any]) -> list[Unclear]:
    if table is None and data == "-":  # it cannot be read twice
        return []
    options = Options.checked(keywords | more)
    return _interpreted(table or open_table(data, options), options).doubts


def _as_one(guesses: list[Unclear]) -> list[Unclear]:
    """One line confirms them all, and the others follow."""
    confirmed = {name: value for guess in guesses for name, value in guess.offers[0].options.items()}
    others = [each for guess in guesses for each in guess.offers[1:]]
    confirming = [Offer("To confirm what was taken", confirmed)] * bool(confirmed)
    return [Unclear(" ".join(guess.problem for guess in guesses), *confirming, *others)] if guesses else []


def _doubt(found: Interpretation, attempt: Attempt, call: Call) -> tuple[UnclearTableError | None, str]:
    doubts = [*found.doubts, *filter(None, [found.pooling()])]
    if not (both := doubts + _as_one(found.guesses)):
        return None, ""
    readings = tried(both, attempt, meets_doubts=False)[0]
    caveat = UnclearTableError(" ".join(doubt.problem for doubt in doubts), readings).in_a_sentence()
    return UnclearTableError(" ".join(each.problem for each in both), readings, call), caveat * bool(doubts)


def understand(data: Any, options: Options, call: Call) -> Understood:
    table = None
    try:
        found = _interpreted(table := open_table(data, options), options)
    except Unclear as question:
        readings, faults = tried([question], functools.partial(_attempt, data, table, call[1]))
        problem = " ".join([question.problem, *faults])
        raise (UnclearTableError(problem, readings, call) if readings else ValueError(problem)) from None
    schema, loaded = found.schema, found.loaded
    return Understood(
        loaded.samples.kind,
        method_for(schema),
        schema,
        {role: column.name or column.key for role, column in loaded.roles.items()},
        loaded.samples.groups,
        options.but(
            time_unit=loaded.time_unit,
            counts=isinstance(schema, Counts),
            terms=options.terms or terms_for(schema.event if isinstance(schema, Lives) else None),
            grouped=getattr(schema, "grouped", False),
        ),
        found.notes,
        *_doubt(found, functools.partial(_attempt, data, table, call[1]), call),
        bool(found.guesses or found.doubts),
    )
