"""A log of repairs: kept as running ages, as dates, as times between failures, or as counts by period."""

from __future__ import annotations

import numpy as np

from lifelines_ext.core.samples.words import key
from lifelines_ext.repairs.spellings import ages_go_up_and_down, is_named_as_gaps
from lifelines_ext.tables.columns.column import ROWS_JUDGED, Column, Columns, listed
from lifelines_ext.tables.columns.convert import as_periods
from lifelines_ext.tables.columns.numerals import code_of
from lifelines_ext.tables.load.statuses import CENSORED, FAILED, MANY_ENDS, STARTS, by_cause, meanings_in
from lifelines_ext.tables.questions import Unclear, offer
from lifelines_ext.tables.schema import Log, Schema, Status
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.ages import (
    could_be_dates,
    likeliest_ages,
    pair_among,
    pick_duration,
    take_bounds_or_dates,
    take_pair,
)
from lifelines_ext.tables.suggest.codes import (
    ALL_FAILED,
    are_repairs_and_retirements,
    few_codes,
    holds_statuses,
    is_retirement,
    settled_status,
)
from lifelines_ext.tables.suggest.draft import Draft, each_as, refuse_other_options
from lifelines_ext.tables.suggest.jobs import job_offers, job_types, machine_candidates, surely_types_jobs
from lifelines_ext.tables.suggest.lives import doubt_running_total, pick_weights_and_entry
from lifelines_ext.tables.suggest.log_signs import NO_LOG, take_by_end_rows, take_runs, with_end_rows
from lifelines_ext.tables.suggest.status import named_as_status, pick_status
from lifelines_ext.tables.suggest.traits import (
    are_evenly_spaced,
    holds_quantities,
    is_fixed_within,
    is_identifier,
    is_named_as_age,
    is_named_as_downtime,
    named,
    narrowed,
)
from lifelines_ext.tables.suggest.vocabulary import WHOLE

_COUNTS = vocabulary.COUNT, vocabulary.REPAIR_COUNT, vocabulary.WEIGHTS


def _named_as_counts(columns: Columns) -> list[Column]:
    found = [c for c in columns if c.is_numeric and named(c, *_COUNTS) and not named(c, vocabulary.COST)]
    return [column for column in found if not (is_named_as_age(column) or is_named_as_gaps(column.name))]


def _take_gaps(draft: Draft) -> None:
    """Gaps alone give the ages, whatever entries stand beside them. Dates only put them in order."""
    dated = [column for column in draft.free() if column.holds_dates and not column.is_blank.any()]
    draft.roles = (
        dict.fromkeys(["entry", "start", "end"])
        | draft.roles
        | {"order": dated[0] if len(dated) == 1 else None}
    )
    gaps = [column for column in draft.free() if is_named_as_gaps(column.name) and column.is_numeric]
    if gaps and draft.is_open("duration"):
        draft.take("duration", draft.only_one("duration", gaps), WHOLE)


def _take_counts(draft: Draft) -> None:
    if found := narrowed(_named_as_counts(draft.free()), holds_statuses):
        return draft.take("weights", draft.only_one("weights", found), named(found[0], *_COUNTS))
    whole = [c for c in draft.free() if c.is_whole and not (is_named_as_age(c) or is_identifier(c))]
    raise Unclear(
        "With `grouped`, which column counts the repairs in each period? Name it with `weights`.",
        *each_as("weights", [c for c in whole[::-1] if not (named_as_status(c) and holds_statuses(c))]),
        offer("If each row is one repair, put at the end of its period", weights="none"),
    )


def _take_machines(draft: Draft, dates: Columns) -> None:
    found = machine_candidates(free := [column for column in draft.free() if column not in dates])
    found = [column for column in found if not are_repairs_and_retirements(few_codes(column))]
    if len(found) == 1 and named(found[0], vocabulary.MACHINE):
        return draft.take("unit", found[0], named(found[0], vocabulary.MACHINE))
    is_the_age = draft.is_open("duration", "end") and len(free) == len(draft.free()) == 1
    found = [
        c
        for c in found
        if named(c, vocabulary.MACHINE) or (len(c.distinct) > 1 and not named(c, vocabulary.COMPONENT))
    ]
    if found and not is_the_age:
        one = offer("If the rows are all of one machine", unit="none")
        raise Unclear("Which column names the machine?", *each_as("unit", found), one)


def _take_status(draft: Draft) -> None:
    """A log's failures may be told from its other rows by a column whose name does not say so."""
    told = {code_of(str(value).strip()) for value in draft.options.failed or ()}
    holders = [column for column in draft.free() if told and few_codes(column) >= told]
    if column := with_end_rows(draft) or (holders[0] if len(holders) == 1 else None):
        return draft.take("event", column, WHOLE if told else named_as_status(column))
    retiring = [column for column in draft.free() if are_repairs_and_retirements(few_codes(column))]
    if (
        retiring
        and len(retiring[0].distinct) > 1
        and not any(holds_statuses(c) for c in draft.free() if c is not retiring[0])
    ):
        return draft.take("event", retiring[0], WHOLE)
    types = job_types(draft.free(), draft.get("unit"))
    if any(map(surely_types_jobs, types)) and not any(map(holds_statuses, draft.free())):
        raise Unclear(
            f"{types[0]} may mark some jobs as planned work. Which are the failures?",
            *job_offers(types[0], draft.free()),
            ALL_FAILED,
        )


def _are_ages(*columns: Column) -> bool:
    """Plain numbers, and not a spreadsheet's dates. Those may have blanks, which ages may not."""
    return all(c.is_numeric and not c.is_blank.any() for c in columns) and not all(
        map(could_be_dates, columns)
    )


def _take_clock(draft: Draft, dates: Columns) -> None:
    """Start and stop ages, the dates of the jobs, or periods numbered 1, 2, 3."""
    roles, start, end = draft.roles, draft.get("start"), draft.get("end")
    if draft.get("duration") in dates:
        roles["end"] = roles.pop("duration")
    elif start and end and draft.is_open("entry", "duration") and _are_ages(start, end):
        roles |= {"entry": start, "duration": end, "start": None, "end": None}
    elif not (start or end):
        numeric = [
            c for c in filter(None, [*draft.free(), *map(draft.get, ("entry", "duration"))]) if c.is_numeric
        ]
        pair = pair_among(numeric, vocabulary.RUN_START, vocabulary.RUN_STOP)
        is_free = pair and (roles.get("entry", pair[0]), roles.get("duration", pair[1])) == pair[:2]
        if pair and is_free and _are_ages(*pair[:2]) and draft.is_open("entry") | draft.is_open("duration"):
            take_pair(draft, ("entry", "duration"), pair, "the ages at which each run began and ended")
    take_bounds_or_dates(draft)
    if draft.get("duration") or not draft.is_open("end"):
        return
    numeric = [column for column in draft.free() if column.is_numeric]
    if len(dates) == 1 and not any(is_named_as_age(c) and not is_named_as_downtime(c) for c in numeric):
        draft.roles["end"] = dates[0]
    elif draft.options.grouped and not dates and len(numeric) == 1 and numeric[0].numbers.min() == 1:
        draft.take("duration", numeric[0], named(numeric[0], vocabulary.DURATION))


def _ask_about_grouping(draft: Draft) -> None:
    """Counts that are not named as weights would be passed over, or taken for a status."""
    counts = [c for c in _named_as_counts(draft.free()) if not named(c, vocabulary.WEIGHTS) and c.is_whole]
    counts = [column for column in counts if column.numbers.max() > 1]
    ages = [draft["duration"]] if draft.get("duration") else filter(is_named_as_age, draft.free())
    if counts and any(are_evenly_spaced(column.numbers, 3, within=0.12) for column in ages):
        raise Unclear(
            f"{counts[0]} looks like counts of repairs, at evenly spaced ages.",
            offer("If each row counts the repairs since the row before", grouped=True),
            offer("If they all happened at just that age", weights=counts[0].option),
            offer("If it does not count repairs", weights="none"),
        )


def _ask_about_ages(draft: Draft, status: Status | None) -> None:
    """They may be a trait of each machine, or the times between its failures."""
    age, unit, entry = draft["duration"], draft.get("unit"), draft.get("entry")
    if unit:
        unit.refuse_blanks()
    has_repeats = unit and 1 < len(unit.distinct) <= len(unit.codes) - 3
    if unit and has_repeats and draft.options.duration is None and is_fixed_within(age, unit):
        others = [
            column
            for column in draft.free()
            if holds_quantities(column) and not is_fixed_within(column, unit)
        ]
        raise Unclear(
            f"{age} is the same in all the rows of each machine, so it is not its clock. Name that with "
            "`duration`.",
            *(
                offer(f"If it is {c.title}", unit=unit.option, duration=c.option)
                for c in likeliest_ages(others)
            ),
            NO_LOG,
        )
    meanings = by_cause(draft["mode"])[0] if draft.get("mode") else np.full(len(age.codes), FAILED)
    if status:
        meanings = meanings_in(draft["event"], status)[draft["event"].codes]
    # Entries and Start rows are themselves ages, and so show that the rest are.
    if draft.options.gaps is not None or (entry and entry.numbers.any()) or (meanings == STARTS).any():
        return
    names = [column.codes[:ROWS_JUDGED] for column in (unit, draft.get("by")) if column]
    machine = np.unique(names, axis=1, return_inverse=True)[1].ravel() if names else np.zeros(len(age.values))
    if is_named_as_gaps(age.name):
        sign = f"{age} is named like times between failures."
    elif ages_go_up_and_down(machine, age.values, ~np.isin(meanings[:ROWS_JUDGED], [CENSORED, MANY_ENDS])):
        sign = f"The ages in {age} go up and down within a machine's rows, as times between failures do."
    else:
        return
    guessed = {"unit": unit.option} if unit and draft.options.unit is None else {}
    raise Unclear(
        sign,
        offer("If each is the time since the machine's row before", gaps=True, **guessed),
        offer("If they are the machine's running ages", gaps=False, **guessed),
    )


def _doubt_retirements(draft: Draft) -> None:
    """Words for them in a column that is not the status."""
    for column in [c for c in draft.free() if any(map(is_retirement, {*few_codes(c), *key(c.name).split()}))][
        :1
    ]:
        unit = draft.get("unit")
        problem = (
            f"{column} seems to retire some machines, but was not used, so they are taken to run on. Give "
            'each a last row whose status is "Retired".'
        )
        offers = [] if unit and is_fixed_within(column, unit) else job_offers(column)[:3]
        draft.doubts.append(Unclear(problem, *offers))


def finish_log(draft: Draft) -> Log:
    """For a draft whose other columns have their parts."""
    status = settled_status(draft, is_log=True)
    if draft.get("duration"):
        _ask_about_ages(draft, status)
    if status and status.many_ends and not draft.get("weights"):
        is_many = (meanings_in(draft["event"], status) == MANY_ENDS)[draft["event"].codes]
        counted = [column for column in draft.free() if column.take(is_many).is_whole]
        draft.roles["machines"] = counted[0] if len(counted) == 1 else None
    if draft.options.grouped and draft.get("weights"):
        doubt_running_total(draft, draft["weights"])
    _doubt_retirements(draft)
    is_untyped = draft.is_open("event") and not draft.get("mode") and not draft.options.grouped
    if is_untyped and (types := job_types(draft.free(), draft.get("unit"))):
        problem = f"Every row is counted as a repair, but the codes in {listed(types)} may be types of job."
        others = [each for column in types[1:] for each in job_offers(column)[:1]]
        draft.doubts.append(Unclear(problem, *job_offers(types[0])[:3], *others, ALL_FAILED))
    return draft.schema(Log, event=status)


def suggest_log(draft: Draft) -> Schema | None:
    options = draft.options
    if options.stress and not options.declares_log:
        return None
    if options.grouped and draft.table.index and draft.table.index.holds_dates:
        draft.columns.insert(0, draft.table.index)
    dates = [c for c in draft.columns if (as_periods(c) if options.grouped else c).holds_dates]
    dates = [column for column in dates if column in draft.free() or column is draft.get("duration")]
    if options.declares_log:
        refuse_other_options(options, Log)
        if options.gaps:
            _take_gaps(draft)
        if options.grouped and draft.is_open("weights"):
            _take_counts(draft)
        if draft.is_open("unit"):
            _take_machines(draft, dates)
    if not (options.gaps or options.grouped):
        take_runs(draft)
    if draft.is_open("unit") and not options.declares_log:
        take_by_end_rows(draft)
    if not (draft.get("unit") or options.declares_log):
        return None
    refuse_other_options(options, Log)
    draft.roles["upper"] = None
    if draft.is_open("event"):
        _take_status(draft)
    if not (options.grouped or options.failed) and draft.is_open("weights", "event"):
        _ask_about_grouping(draft)
    _take_clock(draft, dates)
    pick_duration(draft)
    pick_status(draft)
    pick_weights_and_entry(draft)
    return finish_log(draft)
