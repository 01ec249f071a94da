"""Which column is the status. Headings outrank values."""

from __future__ import annotations

import numpy as np

from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.column import Column, Columns, listed
from lifelines_ext.tables.questions import Unclear, offer
from lifelines_ext.tables.schema import Status
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.codes import (
    ALL_FAILED,
    failure_offers,
    failures_in,
    few_codes,
    holds_flags,
    holds_statuses,
    inspection_kinds,
    is_planned,
    outcome_of,
)
from lifelines_ext.tables.suggest.draft import Draft
from lifelines_ext.tables.suggest.legends import legend_in
from lifelines_ext.tables.suggest.traits import named
from lifelines_ext.tables.suggest.vocabulary import PART, WHOLE

_CODED = vocabulary.STATUS, vocabulary.SURVIVAL_FLAG, vocabulary.DOUBTFUL_FLAG
# The ranks of a candidate, from the least likely.
_NONE, _UNNAMED_FLAG, _IN_WORDS, _UNKNOWN_CODES, _OTHER_NAME, _PART_NAME, _WHOLE_NAME = range(7)


def named_as_status(column: Column) -> int:
    return named(column, vocabulary.FAILURE_FLAG, *_CODED) or PART * (
        "=" in column.name and bool(legend_in(column.name))
    )


def holds_planned_work(column: Column, among_reasons: bool = True) -> bool:
    codes = set() if column.is_numeric or column.holds_dates else few_codes(column)
    return len(codes) > 1 and any(is_planned(code, among_reasons) for code in codes)


def holds_reasons(column: Column) -> bool:
    """Why each unit was removed, where some of that was planned."""
    return holds_planned_work(column, among_reasons=bool(named(column, vocabulary.REMOVAL, vocabulary.CAUSE)))


def _rank(column: Column) -> int:
    strength = named_as_status(column)
    if inspection_kinds(column) and (strength or "type" in key(column.name) or not column.name):
        return _WHOLE_NAME if strength == WHOLE else _PART_NAME
    if column.is_numeric and 2 < len(column.distinct) == len(column.codes) and column.numbers.min() > 2:
        return _NONE  # such as the numbers still working
    if not holds_statuses(column):
        # Few values under a name such as "pump status"; unlike "failure date" or "failure mode".
        is_coded = (
            named(column, *_CODED)
            or legend_in(column.name)
            or (strength and {"code", "flag", "indicator"} & set(key(column.name).split()))
        )
        return _UNKNOWN_CODES if strength == WHOLE or (is_coded and len(column.distinct) <= 3) else _NONE
    if strength or named(column, vocabulary.OTHER_FAILURE_FLAG):
        return {WHOLE: _WHOLE_NAME, PART: _PART_NAME, 0: _OTHER_NAME}[strength]
    if column.spellings == ["1"]:  # it says that every row failed, which is assumed anyway
        return _NONE
    return _UNNAMED_FLAG if column.name and holds_flags(column) else _IN_WORDS


def _ranks(columns: Columns, has_bounds: bool) -> dict[Column, int]:
    ranks = {column: _rank(column) for column in columns}
    for column in (column for column in columns if column.is_whole and column.numbers.max() > 1):
        if has_bounds and len(column.distinct) == 1:  # bounds need no status
            ranks[column] = _NONE
        elif any(holds_statuses(c) and not holds_flags(c) for c in columns):  # beside words, it counts events
            ranks[column] = min(ranks[column], _UNNAMED_FLAG)
    return ranks


def _agree(first: Column, second: Column) -> bool:
    try:
        return bool((failures_in(first) == failures_in(second)).all())
    except Unclear:  # one of them needs a question of its own
        return False


def _ask_which(candidates: Columns, columns: Columns) -> Unclear:
    problem = f"Any of the columns {listed(candidates)} could be the status."
    offers = [offer(f"If {column.title} is the status", event=column.option) for column in candidates]
    if all(set(column.spellings) == {"0", "1"} for column in candidates):
        flags = np.sum([column.as_numbers(column.distinct)[column.codes] for column in candidates], axis=0)
        if flags.max() == 1:
            problem += (
                " No row has two of them, so each may flag one cause. If any of them is a failure, add a "
                "column with their sum, and name that with `event`."
            )
            filled = [column for column in columns if (column.is_missing == (flags == 0)).all()]
            offers[:0] = [
                offer(f"If any is a failure: just those rows have a {c.title}", event=c.option)
                for c in filled
            ]
    return Unclear(problem, *offers, ALL_FAILED)


def _ask_without_a_name(draft: Draft, flags: Columns, columns: Columns) -> None:
    """No heading names a status. Some column may yet be one."""
    has_outcomes = [
        c
        for c in columns
        if 1 < len(c.distinct) <= 6 and any(len(s) > 2 and outcome_of(s) is not None for s in c.spellings)
    ]
    reasons = [] if draft.get("mode") or draft.get("unit") else list(filter(holds_reasons, columns))
    if has_outcomes:
        causes = offer("If they are causes of failure", mode=has_outcomes[0].option, event="none")
        problem = f"{has_outcomes[0]} looks like a status, in words of its own."
        raise Unclear(problem, *failure_offers(has_outcomes[0])[:3], causes, ALL_FAILED)
    if reasons:
        problem = f"Some of the reasons in {reasons[0]} read as planned work. Which are the failures?"
        raise Unclear(problem, *failure_offers(reasons[0]), ALL_FAILED)
    if flags:
        # The status usually follows the age.
        after = (draft.get("duration") or flags[0]).number
        ways = [
            failure_offers(column) for column in sorted(flags, key=lambda c: (c.number < after, c.number))
        ]
        problem = f"Each of {listed(flags)}" if len(flags) > 1 else str(flags[0])
        offers = *ways[0], *(each[0] for each in ways[1:] if each)
        raise Unclear(f"{problem} looks like a status, but its name does not say so.", *offers, ALL_FAILED)
    if inspected := list(filter(inspection_kinds, columns)):
        is_it = offer("If it is", event=inspected[0].option)
        raise Unclear(f"{inspected[0]} looks like a status, but its name does not say so.", is_it, ALL_FAILED)


def pick_status(draft: Draft) -> None:
    if not draft.is_open("event"):
        return
    free = [column for column in draft.free() if not named(column, vocabulary.WEIGHTS, vocabulary.ENTRY)]
    columns = [
        c for c in free if not c.holds_dates and (c.is_whole or not c.is_numeric) and not c.is_blank.all()
    ]
    ranks = _ranks(columns, has_bounds=bool(draft.get("upper")))
    best = max(ranks.values(), default=_NONE)
    if best <= _UNNAMED_FLAG:
        _ask_without_a_name(draft, [column for column in columns if ranks[column]], columns)
        if blank := [c for c in free if named_as_status(c) == WHOLE and c.is_blank.all()]:
            raise Unclear(f"{blank[0]} is empty. Fill it in, or do without a status.", ALL_FAILED)
        return
    first, *others = sorted(
        (c for c in columns if ranks[c] >= min(best, _OTHER_NAME) or (best == _IN_WORDS and ranks[c])),
        key=lambda c: -ranks[c],
    )
    rivals = [column for column in others if not _agree(first, column)]
    if any(ranks[column] == best for column in rivals):
        raise _ask_which([first, *rivals], free)
    draft.take("event", first, named_as_status(first) or named(first, vocabulary.OTHER_FAILURE_FLAG), rivals)


def terms_for(status: Status | None) -> str:
    """Those of a survival analyst, if the status's heading or codes speak of death, churn or the like."""
    words = (str(status.column), *status.failed) if status else ()
    return "survival" if any(map(vocabulary.OF_PEOPLE.strength, words)) else "reliability"
