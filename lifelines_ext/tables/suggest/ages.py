"""Which columns give the age: one alone, the bounds of an inspection, or the dates of a start and an end."""

from __future__ import annotations

import itertools

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.column import Column, Columns, listed
from lifelines_ext.tables.columns.dates import day_number
from lifelines_ext.tables.questions import Offer, Unclear, offer
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.codes import holds_statuses
from lifelines_ext.tables.suggest.draft import Draft, each_as
from lifelines_ext.tables.suggest.jobs import dated_log_offers
from lifelines_ext.tables.suggest.status import named_as_status
from lifelines_ext.tables.suggest.traits import (
    COLUMNS_JUDGED,
    could_be_entry,
    could_name_machines,
    is_identifier,
    is_named_as_age,
    is_named_as_downtime,
    is_never_above,
    labels_rows,
    named,
    narrowed,
)
from lifelines_ext.tables.suggest.vocabulary import PART, WHOLE, Names

# The ranks of a heading, from the least likely.
_UNNAMED, _DOWNTIME, _OWN_AGE, _OTHER_NAME, _PART_NAME, _WHOLE_NAME = range(6)
AGE_AT_FAILURE = (
    "{0} is filled in only some rows, and is never above {1}, so it may be the age at which those units "
    "failed. If so, fill its blanks from {1}, add a status that is 1 where it was filled before, and name "
    "those two with `duration` and `event`."
)


def pair_among(columns: Columns, first: Names, second: Names) -> tuple[Column, Column, int] | None:
    """The only column of each name, and how much of the weaker heading says so."""
    ones, twos = ([column for column in columns if named(column, names)] for names in (first, second))
    if len(ones) == len(twos) == 1 and ones != twos:
        return ones[0], twos[0], min(named(ones[0], first), named(twos[0], second))
    return None


def take_pair(draft: Draft, roles: tuple[str, str], pair: tuple[Column, Column, int], what: str) -> None:
    first, second, strength = pair
    options = {role: column.option for role, column in zip(roles, pair[:2], strict=True)}
    if strength != WHOLE and draft.is_pinned:
        return draft.ask(f"{first} and {second} may be {what}.", offer("If they are", **options))
    draft.roles |= dict(zip(roles, pair[:2], strict=True))
    if strength != WHOLE:
        draft.guess(f"Columns {listed(pair[:2])} were taken as {what}, on part of their headings.", options)


def bounds_among(draft: Draft) -> tuple[Column, Column, int] | None:
    """Columns named as the lower and upper bound, or lettered so, as HoursL and HoursU are."""
    duration = draft.get("duration")
    # Most upper bounds may be blank, or words for none, which are better refused than passed over.
    numeric = [
        c
        for c in filter(None, [*draft.free(), duration])
        if c.is_numeric or (named(c, vocabulary.UPPER) and (len(c.numbers) or c.is_blank.all()))
    ]
    stems = {key(column.name).replace(" ", ""): column for column in numeric}
    lettered = [
        (low, high, WHOLE if vocabulary.DURATION.strength(name[:-1]) == WHOLE else PART)
        for name, low in stems.items()
        if name.endswith("l")
        and (high := stems.get(f"{name[:-1]}u"))
        and not (low.values > high.values).any()
        if vocabulary.DURATION.strength(name[:-1]) or not (duration or any(map(is_named_as_age, numeric)))
    ]
    bounds = pair_among(numeric, vocabulary.LOWER, vocabulary.UPPER) or next(iter(lettered), None)
    if not bounds or duration not in (None, bounds[0]):
        return None
    # Bounds that are all below 1, beside a column that is named as an age, are those of a probability.
    has_age = not duration and any(is_named_as_age(column) for column in numeric if column not in bounds)
    return None if has_age and all(column.numbers.max(initial=0) <= 1 for column in bounds[:2]) else bounds


def could_be_dates(column: Column) -> bool:
    """Or a spreadsheet's dates that have lost their format."""
    are_serial = column.is_numeric and not any(
        np.isnan(day_number(n, "ymd")) for n in column.numbers.tolist()
    )
    return column.holds_dates or are_serial


def _rank(column: Column) -> int:
    if not column.is_numeric or labels_rows(column) or named(column, vocabulary.ENTRY):
        return _UNNAMED
    if not is_named_as_age(column):
        # "Survival" more often heads a status or a probability.
        is_named = named(column, vocabulary.OTHER_DURATION) or key(column.name).endswith("time")
        rank = _PART_NAME if "survival" in key(column.name).split() else _OTHER_NAME
        return rank if is_named and len(column.distinct) > 2 and column.numbers.max() > 1 else _UNNAMED
    if is_named_as_downtime(column) or named(column, vocabulary.OWN_AGE):
        return _DOWNTIME if is_named_as_downtime(column) else _OWN_AGE
    return _WHOLE_NAME if named(column, vocabulary.DURATION) == WHOLE else _PART_NAME


def take_bounds_or_dates(draft: Draft) -> None:
    if draft.is_open("upper", "end") and (bounds := bounds_among(draft)):
        take_pair(draft, ("duration", "upper"), bounds, "the bounds from inspections")
    lower = [column for column in draft.free() if named(column, vocabulary.LOWER)]
    if lower and draft.get("upper") and not draft.get("duration"):
        draft.take("duration", draft.only_one("duration", lower), named(lower[0], vocabulary.LOWER))
    if draft.get("duration") or not draft.is_open("start", "end"):
        return
    ages = [column for column in draft.free() if is_named_as_age(column) and _rank(column) != _DOWNTIME]
    dates = [column for column in draft.free() if named(column, vocabulary.START, vocabulary.END)]
    pair = pair_among(list(filter(could_be_dates, dates)), vocabulary.START, vocabulary.END)
    if pair and all(
        _rank(age) == _OWN_AGE and not _keeps_step(age.values, pair[1].values - pair[0].values)
        for age in ages
    ):
        take_pair(draft, ("start", "end"), pair, "the dates of the start and the end")
        if ages:
            others = each_as("duration", ages)
            draft.guess(
                f"The ages come from the dates, and not from {ages[0]}.",
                {"start": pair[0].option, "end": pair[1].option},
                *others,
            )


def _keeps_step(first: Array, second: Array) -> bool:
    both = np.isfinite(first) & np.isfinite(second)
    if both.sum() < 3 or not np.ptp(first[both]) or not np.ptp(second[both]):
        return True
    return bool(np.corrcoef(first[both], second[both])[0, 1] > 0.95)


def likeliest_ages(candidates: Columns) -> list[Column]:
    """By their headings. Of the rest, lives are not negative, and they scatter widely."""

    def doubt(column: Column) -> tuple[int, bool, bool, float]:
        values = column.numbers
        if _rank(column) or not len(values):
            return -_rank(column), False, False, 0.0
        # Survivors are often tied at the greatest age.
        is_capped = (values == values.max()).sum() > 1 and len(column.distinct) > len(values) / 3
        scatter = round(values.std() / (values.mean() or 1), 1)
        return 0, values.min() < 0 or len(column.distinct) <= 3, not is_capped, -scatter

    return sorted(candidates, key=doubt)


def could_be_age_at_failure(values: Array, ages: Array) -> bool:
    """Only some rows have it, and it is then a good part of the age so far, and not the same."""
    shares = (values / np.where(ages > 0, ages, np.nan))[np.isfinite(values) & (ages > 0)]
    return 2 <= len(shares) <= len(values) - 2 and bool(
        0 < shares.min() < 0.95 and shares.max() <= 1 and shares.mean() > 0.2
    )


def _date_offers(columns: Columns) -> list[Offer]:
    """From the earliest dates to each of the others; and then as a log."""
    dated = sorted(
        (c for c in columns if c.holds_dates), key=lambda c: (c.is_blank.any(), np.nanmedian(c.values))
    )
    return [
        offer(
            f"If each row is a unit in service from {dated[0].title} to {end.title}",
            start=dated[0].option,
            end=end.option,
        )
        for end in dated[1:3]
    ] + dated_log_offers(columns)


def _pair_offers(candidates: Columns, has_status: bool) -> list[Offer]:
    """Where one is never above another, they may be an entry and an age, or an inspection's bounds."""
    offers = []
    for low, high in itertools.permutations(
        [c for c in candidates[:COLUMNS_JUDGED] if len(c.distinct) > 3], 2
    ):
        if (
            is_named_as_age(low)
            and not high.is_missing.any()
            and could_be_age_at_failure(low.values, high.values)
        ):
            all_the_same = offer(f"If {high.title} is the age at failure all the same", duration=high.option)
            raise Unclear(AGE_AT_FAILURE.format(low, high), all_the_same)
        if is_never_above(low.values, high.values) and (not has_status or np.isnan(high.values).any()):
            meaning = f"If each unit failed between {low.title} and {high.title}"
            offers.append(offer(meaning, duration=low.option, upper=high.option))
        elif could_be_entry(low.values, high.values):
            meaning = f"If each unit was watched from {low.title} to {high.title}"
            offers.append(offer(meaning, duration=high.option, entry=low.option))
    return offers[:2]


def _unnamed_candidates(columns: Columns) -> list[Column]:
    numeric = [column for column in columns if column.is_numeric and not labels_rows(column)]
    # Better to report the cells of a column called "time" than to analyse another in its place.
    spoilt = [c for c in columns if named(c, vocabulary.DURATION) == WHOLE and not c.is_numeric]
    found = [
        c
        for c in spoilt or numeric
        if not is_identifier(c) and not (holds_statuses(c) and (c.name or len(columns) > 1))
    ]
    return narrowed(
        found,
        lambda column: column.numbers_the_rows,
        lambda column: named(column, vocabulary.WEIGHTS, vocabulary.ENTRY),
        lambda column: named_as_status(column) == WHOLE,
    )


def _is_of_a_job(column: Column, columns: Columns) -> bool:
    """A log of dated jobs has numbers too: a cost, a year, the time that the repair took."""
    if not column.is_numeric or not any(other.holds_dates for other in columns):
        return False
    if _rank(column):
        return _rank(column) == _DOWNTIME or named(column, vocabulary.YEAR) == WHOLE
    has_machines = any(named(other, vocabulary.MACHINE) and could_name_machines(other) for other in columns)
    is_other = named(column, vocabulary.COST, vocabulary.YEAR, vocabulary.MACHINE) or column.numbers_the_rows
    return bool(has_machines or is_other or (column.numbers < 0).any())


def _refuse_without_age(columns: Columns, candidates: Columns, has_status: bool) -> None:
    is_calendar = any(labels_rows(c) and named(c, vocabulary.YEAR, vocabulary.CALENDAR) for c in columns)
    is_tally = is_calendar and not has_status and not any(map(_rank, candidates))
    if is_tally or all(_is_of_a_job(column, columns) for column in candidates):
        ages = [column for column in candidates if not named(column, vocabulary.COST, vocabulary.MACHINE)]
        raise Unclear(
            f"No column looks like the duration, as plain numbers. The columns are {listed(columns)}; name "
            "one with `duration`.",
            *_date_offers(columns),
            *[offer("If each row holds the failures in a period", counts=True)]
            * any(map(labels_rows, columns)),
            *(offer(f"If {column.title} is the age at failure", duration=column.option) for column in ages),
        )


def _take_weak_name(draft: Draft, candidates: Columns, strength: int) -> None:
    """An "age" may be a subject's, and a "month" the calendar's. So any other numbers or dates are rivals."""
    first, *rivals = candidates
    columns, known = draft.free(), (*vocabulary.ROLES, vocabulary.TEMPERATURE, vocabulary.STRESS)
    unnamed = [
        c for c in _unnamed_candidates(columns) if not (_rank(c) or named(c, *known)) and len(c.distinct) > 3
    ]
    if sum(column.holds_dates for column in columns) > 1:
        problem = f"Column {first.title} was taken as the duration, but the dates may give it."
        draft.guess(problem, {"duration": first.option}, *_date_offers(columns)[:2])
    draft.take("duration", first, strength, rivals + likeliest_ages(unnamed))


def pick_duration(draft: Draft) -> None:
    if draft.get("duration") or draft.get("end") or draft.get("start"):
        return
    columns = draft.free()
    has_status = bool(draft.get("event")) or any(map(holds_statuses, columns))
    with_names = narrowed(list(filter(_rank, columns)), lambda c: c.numbers_the_rows, holds_statuses)
    candidates = likeliest_ages(with_names or _unnamed_candidates(columns))
    _refuse_without_age(columns, candidates, has_status)
    first, rank = candidates[0], _rank(candidates[0])
    dates, pairs = _date_offers(columns) if rank < _OTHER_NAME else [], _pair_offers(candidates, has_status)
    # Beside a time, a subject's age is a covariate.
    serious = narrowed(candidates, lambda column: _rank(column) < _OTHER_NAME)
    if len(candidates) > 1 and _rank(candidates[1]) == rank:
        problem = f"Any of the columns {listed(serious)} could be the duration. Choose with `duration`."
        problem += " Or the dates may give it." * bool(dates)
        raise Unclear(problem, *dates[:2], *pairs, *each_as("duration", serious))
    names = vocabulary.DURATION, vocabulary.OTHER_DURATION, vocabulary.OWN_AGE
    strength = named(first, *names) or PART * bool(rank)
    if _UNNAMED < rank <= _OWN_AGE or named(first, vocabulary.CALENDAR):
        return _take_weak_name(draft, candidates, strength)
    draft.take("duration", first, strength, (serious if strength == WHOLE else candidates)[1:], dates[:3])
