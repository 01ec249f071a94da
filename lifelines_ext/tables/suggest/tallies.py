"""Numbers of units by age: inspected once, found failed in one batch, or failed beside suspended."""

from __future__ import annotations

import numpy as np

from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.column import Column, Columns, listed
from lifelines_ext.tables.questions import Needed, Offer, Unclear, offer
from lifelines_ext.tables.schema import Batch, Schema, Tallies, Totals
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.ages import pick_duration
from lifelines_ext.tables.suggest.codes import holds_statuses, inspection_kinds
from lifelines_ext.tables.suggest.draft import Draft, each_as, refuse_other_options
from lifelines_ext.tables.suggest.stresses import stresses_of
from lifelines_ext.tables.suggest.traits import is_named_as_age, labels_rows, named, narrowed
from lifelines_ext.tables.suggest.vocabulary import WHOLE

_FAILURES = vocabulary.COUNT, vocabulary.FAILURE_FLAG


def _whole_columns(draft: Draft) -> list[Column]:
    return [column for column in draft.free() if column.is_whole and not is_named_as_age(column)]


def _is_tally(column: Column) -> bool:
    """Named for failures, with numbers of them; not a status coded 1 and 2, nor a count of like rows."""
    is_named = named(column, vocabulary.COUNT) or named(column, vocabulary.FAILURE_FLAG) == WHOLE
    if not is_named or not column.is_whole or "event" in key(column.name).split():
        return False
    is_other = named(column, vocabulary.WEIGHTS, vocabulary.DOUBTFUL_WEIGHTS, vocabulary.DURATION)
    return column.numbers.max() > 1 and set(column.numbers) != {1, 2} and not is_other


def as_one_batch(found: Column) -> Offer:
    meaning = "If they were found at successive inspections of one batch, put its size here"
    return offer(meaning, weights=found.option, batch=Needed(10**12))


def suggest_batch(draft: Draft) -> Schema | None:
    if not draft.options.batch:
        return None
    refuse_other_options(draft.options, Batch)
    if draft.get("weights") is None:
        if not (found := narrowed(_whole_columns(draft), lambda column: not _is_tally(column))):
            raise ValueError("`batch` needs a column with the numbers found failed. Name it with `weights`.")
        draft.take("weights", draft.only_one("weights", found), named(found[0], *_FAILURES))
    pick_duration(draft)
    if (cumulative := draft.options.cumulative) is None:
        cumulative = bool(named(draft["weights"], vocabulary.CUMULATIVE))
    return draft.schema(Batch, cumulative=cumulative)


def suggest_tallies(draft: Draft) -> Schema | None:
    if draft.options.failed or not draft.roles.keys() <= {"duration", "by"}:
        return None
    failures = list(filter(_is_tally, _whole_columns(draft)))
    survivors = [column for column in _whole_columns(draft) if named(column, vocabulary.SURVIVOR_COUNT)]
    if not (
        len(failures) == len(survivors) == 1
        and (draft.get("duration") or any(map(is_named_as_age, draft.free())))
    ):
        return None
    draft.roles |= {"failures": failures[0], "survivors": survivors[0]}
    if min(named(failures[0], *_FAILURES), named(survivors[0], vocabulary.SURVIVOR_COUNT)) != WHOLE:
        problem = f"Columns {listed(failures + survivors)} were taken as the numbers failed and suspended"
        draft.guess(f"{problem}, on part of their headings.", {})
    pick_duration(draft)
    return draft.schema(Tallies)


def _tally_offers(draft: Draft, tally: Column, ages: Columns, numeric: Columns) -> list[Offer]:
    totals = [
        c for c in numeric if ages and c not in ages and c.is_whole and (c.values >= tally.values).all()
    ]
    totals = [column for column in totals if not named(column, vocabulary.SURVIVAL_FLAG)]
    offers = [
        offer(
            f"If they are among the {c.title} units inspected once at that age",
            inspected=c.option,
            event=tally.option,
        )
        for c in totals
    ]
    # Beside a column of labels, each row is a fleet and its time an exposure.
    is_by_age = ages and (
        all(c.is_numeric for c in draft.free()) or any(named(c, vocabulary.UNITS) for c in ages)
    )
    if is_by_age and (np.diff(ages[0].values) > 0).all():
        log = offer(
            "If they are one system's failures since the age before", grouped=True, weights=tally.option
        )
        offers += [as_one_batch(tally), log]
    as_counts = {"counts": True, "duration": tally.option, "event": "none"}
    offers += [
        offer(
            f"If they are the failures in {column.title} of running time", **as_counts, exposure=column.option
        )
        for column in numeric
        if named(column, vocabulary.EXPOSURE)
    ]
    offers.append(offer("If they are the failures in periods of equal length", **as_counts, exposure="none"))
    exact = offer(
        "If that many units failed at each age, and none survived", weights=tally.option, event="none"
    )
    return offers + [exact] * bool(is_by_age)


def _take_totals(draft: Draft) -> None:
    """With no status, a number of failures in each row can be read in several ways."""
    tallies = list(filter(_is_tally, draft.free()))
    others = [column for column in draft.free() if column not in tallies]
    if len(tallies) != 1 or any(holds_statuses(column) or inspection_kinds(column) for column in others):
        return
    numeric = [c for c in others if c.is_numeric and not labels_rows(c) and not named(c, vocabulary.YEAR)]
    (tally,), ages = tallies, [c for c in [*numeric, draft.get("duration")] if c and is_named_as_age(c)]
    inspected = next((c for c in numeric if ages and c not in ages and named(c, vocabulary.INSPECTED)), None)
    if not inspected:
        problem = f"{tally} holds counts of failures, not a status."
        if holds_statuses(tally):
            odd_row = tally.row_label(int(np.nanargmax(tally.values)))
            problem += f" Or it is a status, and row {odd_row} needs correcting."
        raise Unclear(problem, *_tally_offers(draft, tally, ages, numeric))
    totals, found = inspected.values, tally.values
    if len(totals) > 2 and found[:-1].any() and (totals[1:] == (totals - found)[:-1]).all():
        raise Unclear(
            f"Each total in {inspected} is the one before, less its failures.",
            offer("If one batch was inspected again and again", weights=tally.option, batch=int(totals[0])),
            offer("If each unit was inspected only once", inspected=inspected.option, event=tally.option),
        )
    draft.take("inspected", inspected, named(inspected, vocabulary.INSPECTED))
    draft.take("event", tally, named(tally, *_FAILURES))


def suggest_totals(draft: Draft) -> Schema | None:
    if not draft.options.failed and draft.is_open("inspected", "event", "weights", "unit", "mode", "end"):
        _take_totals(draft)
    if draft.get("inspected") is None:
        return None
    refuse_other_options(draft.options, Totals)
    if draft.get("event") is None:
        if len(found := narrowed(_whole_columns(draft), lambda column: not named(column, *_FAILURES))) != 1:
            raise Unclear(
                "Which column holds the numbers found failed? Name it with `event`.", *each_as("event", found)
            )
        draft.take("event", found[0], named(found[0], *_FAILURES))
    pick_duration(draft)
    return draft.schema(Totals, stress=stresses_of(draft))
