"""What the codes in a status column mean."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.tables.columns.cells import Cell, as_text, quoted
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.columns.numerals import code_of
from lifelines_ext.tables.load.statuses import FAILED, meanings_in
from lifelines_ext.tables.questions import Offer, Unclear, offer
from lifelines_ext.tables.schema import MEANINGS, Status
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.draft import Draft
from lifelines_ext.tables.suggest.legends import by_heading, flag_of, legend_in
from lifelines_ext.tables.suggest.traits import named

ALL_FAILED = offer("If every row is a failure", event="none")
_WATCH = vocabulary.WATCH_ENDS | vocabulary.WATCH_BEGINS
# Next month's table may hold the other of a pair, though this one does not.
_PAIRS = [("1", "0"), ("yes", "no"), ("y", "n")]


def outcome_of(code: str) -> bool | None:
    return True if code in vocabulary.FAILED else False if code in vocabulary.SURVIVED else None


def few_codes(column: Column) -> set[str]:
    return set(column.spellings) if len(column.distinct) <= 50 else set()


def is_survivors_word(code: str) -> bool:
    return outcome_of(code) is False or code in ("", "none", "-")


def is_planned(code: str, among_reasons: bool = True) -> bool:
    """Such as "PM01" or "Planned overhaul"; and "No fault found", which is no failure either."""
    words = vocabulary.PLANNED | vocabulary.ALSO_PLANNED if among_reasons else vocabulary.PLANNED
    found = re.findall(r"[^\W\d]+", code)
    is_negated = not vocabulary.NEGATIONS.isdisjoint(found) or any(
        word.startswith("un") and word[2:] in words for word in found
    )
    return code in vocabulary.NO_FAULT or not (words.isdisjoint(found) or is_negated)


def is_retirement(code: str) -> bool:
    """Such as "Scrapped" or "Pump sold", but not "Seal scrapped"."""
    return " ".join(w for w in code.split() if w not in vocabulary.MACHINE.words) in vocabulary.RETIRED


def are_repairs_and_retirements(codes: set[str]) -> bool:
    others = {code for code in codes - _WATCH if not is_retirement(code)}
    are_repairs = all(code in vocabulary.REPAIRS or outcome_of(code) for code in others)
    return are_repairs and any(map(is_retirement, codes))


def inspection_kinds(column: Column) -> list[str] | None:
    """For a status of inspection data, the meaning of each distinct cell; None for any other column."""
    if not any(vocabulary.KINDS.get(code, "failed") != "failed" for code in few_codes(column)):
        return None
    plain = {True: "failed", False: "censored", None: ""}
    kinds = [vocabulary.KINDS.get(code) or plain[outcome_of(code)] for code in column.spellings]
    return kinds if all(kinds) else None


def _are_of_a_log(codes: set[str]) -> bool:
    """Ends, and either repairs in known words or one other word, which can only mean a repair."""
    others = codes - _WATCH
    are_known = all(code in vocabulary.REPAIRS or outcome_of(code) for code in others)
    is_one_word = len(others) == 1 and not any(is_survivors_word(code) or is_planned(code) for code in others)
    return not vocabulary.WATCH_ENDS.isdisjoint(codes) and (are_known or is_one_word)


def holds_statuses(column: Column) -> bool:
    """Whether nearly all of its cells are statuses. A typing error must not hide the column."""
    if not (codes := few_codes(column) - {""}) or codes == {"f", "m"}:
        return False
    is_known = np.array(
        [flag_of(code) is not None or outcome_of(code) is not None for code in column.spellings]
    )
    return bool(is_known[column.codes].sum() >= 0.75 * (~column.is_blank).sum()) or _are_of_a_log(codes)


def holds_flags(column: Column) -> bool:
    """Whether it says yes and no, so that only its heading can tell which is the failure."""
    return any(flag_of(code) is not None for code in few_codes(column))


def failed_are(column: Column, cells: Iterable[Cell]) -> dict[str, Any]:
    """The options that make these cells the failures."""
    return {"event": column.option, "failed": [as_text(cell) for cell in cells]}


def failure_offers(column: Column, among: Array | None = None) -> list[Offer]:
    """One for each value that could mean a failure, and one for them all where some other value cannot."""
    cells = column.distinct if among is None else among
    if among is None and len(cells) <= 50:  # most tools give the event the highest code, or yes
        order = np.nan_to_num(column.as_numbers(cells)) - [
            flag_of(code) is False for code in column.spellings
        ]
        cells = cells[np.argsort(-order, kind="stable")]
    could_fail = [
        cell for cell in cells[:50] if not is_survivors_word(code := code_of(cell)) and code not in _WATCH
    ]
    could_fail = [cell for cell in could_fail if not is_planned(code_of(cell))] or could_fail
    legend = legend_in(column.name, few_codes(column))
    could_fail = [cell for cell in could_fail if legend.get(code_of(cell), True)] or could_fail
    choices = [[cell] for cell in could_fail[:6]]
    if 1 < len(could_fail) < len(column.distinct) <= 50:
        choices.insert(0, could_fail)
    if column.is_whole and "0" in few_codes(column) and len(could_fail) > 2:
        choices.insert(1, [cell for cell in could_fail if code_of(cell) != "0"])
    if said := [cell for cell in could_fail if legend.get(code_of(cell))]:
        choices = [said, *(each for each in choices if set(said) < set(each))]
    return [
        offer(
            f"If {' or '.join(map(quoted, each))} in {column.title} means a failure",
            **failed_are(column, each),
        )
        for each in choices
    ]


def _refuse_other_uses(column: Column, codes: list[str]) -> None:
    if {"left", "right"} <= set(codes) or "interval" in codes:
        is_odd = [code not in vocabulary.KINDS and outcome_of(code) is None for code in codes]
        problem = "is not a status here. Inspection data take Left, Right, Interval and Exact."
        column.refuse_cell(column.distinct[np.argmax(is_odd)], problem)
    is_named = named(column, vocabulary.FAILURE_FLAG) and "event" not in column.name.lower()
    if is_named and all(map(str.isdecimal, codes)) and max(map(int, codes)) > 1 and set(codes) != {"1", "2"}:
        raise Unclear(
            f"{column} holds counts, not a status.",
            offer(
                "If that many units failed at each age, and none survived",
                weights=column.option,
                event="none",
            ),
            offer("If they are the failures in a period", counts=True, duration=column.option, event="none"),
            *(failure_offers(column) if len(codes) <= 3 else ()),
        )


def _by_convention(column: Column, is_log: bool) -> tuple[list[bool | None], bool]:
    """Whether each distinct cell is a failure, or None for a blank; and whether that is sure."""
    codes = column.spellings
    if is_log and are_repairs_and_retirements(set(codes)):
        return [code not in _WATCH and not is_retirement(code) for code in codes], True
    if _are_of_a_log(set(codes)) and (is_log or vocabulary.WATCH_BEGINS.isdisjoint(codes)):
        return [code not in _WATCH for code in codes], True
    legend, yes_fails, is_sure = by_heading(column.name, codes)
    if not legend:
        _refuse_other_uses(column, codes)
    elif (
        column.name.count("=") <= 2
        and len(set(legend.values())) == 1
        and len(rest := set(codes) - {"", *legend}) == 1
    ):
        legend[rest.pop()] = not any(legend.values())
    # F is false beside T or 1, and a failure beside S.
    flags = [False if code == "f" and "t" in codes else flag_of(code) for code in codes]
    failures: list[bool | None] = []
    for cell, code, flag in zip(column.distinct, codes, flags, strict=True):
        if flag is not None and yes_fails is None and code not in legend:
            raise Unclear(
                f"{column}: the name leaves open which value is a failure.", *failure_offers(column)
            )
        by_itself = False if is_log and (code in _WATCH or is_retirement(code)) else outcome_of(code)
        failures.append(legend.get(code, by_itself if flag is None else flag == yes_fails))
        if failures[-1] is None and code:
            problem = (
                "is not a status such as 1/0, yes/no or F/S. Correct it, or name the failures with `failed`."
            )
            # Under a heading such as "failure", words may name the part that failed.
            name_parts = named(column, vocabulary.FAILURE_FLAG) and not (
                column.is_numeric or holds_statuses(column) or column.is_blank.any()
            )
            column.refuse_cell(cell, problem, *[ALL_FAILED] * bool(name_parts), *failure_offers(column))
    return failures, is_sure or not (legend or holds_flags(column))


def _as_told(column: Column, failed: Sequence[Any]) -> list[bool | None]:
    wanted = {code_of(str(value).strip()): value for value in failed}
    for code in wanted.keys() - set(column.spellings):
        held = ", ".join(map(quoted, column.distinct[:8]))
        raise ValueError(f"`failed` {quoted(str(wanted[code]))} is not in {column}, which holds {held}.")
    # Where survivors have a code of their own, a blank is a missing status.
    others = set(column.spellings) - wanted.keys() - {""}
    are_reasons = any(map(is_planned, others)) and not any(map(is_survivors_word, others))
    is_missing = "" not in wanted and others and not are_reasons
    return [None if code == "" and is_missing else code in wanted for code in column.spellings]


def _meaning(code: str, fails: bool | None, is_log: bool, is_told: bool) -> str:
    if fails is None or fails or not is_log:
        return {None: "", True: "failed", False: "censored"}[fails]
    if is_retirement(code):
        return "retired"
    if code in vocabulary.WATCH_BEGINS:
        return "starts"
    return "many_ends" if code == "mend" else "planned" if is_told and code not in _WATCH else "censored"


def status_of(column: Column, told: Sequence[Any] | None, is_log: bool = False) -> tuple[Status, bool]:
    """With whether it is sure."""
    is_figure = column.holds_dates or (column.is_numeric and column.numbers.min() > 2)
    if told is None and is_figure and column.is_missing.any():  # a date or a cost, which survivors lack
        return Status(column=column.key, if_filled=True), True
    meanings, is_sure = inspection_kinds(column), True
    if meanings and told:
        raise ValueError(
            f"{column} marks inspection data, in which Left means failed by then. Leave out `failed`."
        )
    if not meanings:
        failures, is_sure = _by_convention(column, is_log) if told is None else (_as_told(column, told), True)
        meanings = [
            _meaning(*each, is_log, bool(told)) for each in zip(column.spellings, failures, strict=True)
        ]
    codes = dict(zip(map(as_text, column.distinct), meanings, strict=True))
    if len(set(column.spellings) - {""}) == 1 and {"failed", "censored"} >= (sides := set(meanings) - {""}):
        absent = [
            code
            for pair in _PAIRS
            if set(pair) & set(column.spellings)
            for code in set(pair) - set(column.spellings)
        ]
        codes |= dict.fromkeys(absent, "censored" if "failed" in sides else "failed")
    lists: dict[str, Any] = {each: [code for code in codes if codes[code] == each] for each in MEANINGS}
    return Status(column=column.key, **lists), is_sure


def failures_in(column: Column, told: Sequence[Any] | None = None, is_log: bool = False) -> Array:
    return (meanings_in(column, status_of(column, told, is_log)[0]) == FAILED)[column.codes]


def settled_status(draft: Draft, is_log: bool = False) -> Status | None:
    """Of the draft's status column, if it has one."""
    if (column := draft.get("event")) is None:
        if draft.options.failed:
            raise ValueError("`failed` needs a status column. Name it with `event`.")
        return None
    status, is_sure = status_of(column, draft.options.failed, is_log)
    if draft.options.failed or status.if_filled:
        return status
    is_failure = dict(zip(column.spellings, meanings_in(column, status) == FAILED, strict=True))
    failed = [cell for cell in column.distinct if is_failure[code_of(cell)]]
    others = [cell for cell in column.distinct if cell != "" and not is_failure[code_of(cell)]]
    turned_round = offer(f"If {column.title} runs the other way round", **failed_are(column, others))
    for text in draft.table.asides:
        if any(is_failure.get(code, fails) != fails for code, fails in legend_in(text, is_failure).items()):
            problem = f"The legend {quoted(text)}, outside the table, goes against the heading of {column}."
            raise Unclear(problem, turned_round, offer("If it does not apply", **failed_are(column, failed)))
    if not is_sure:
        codes = " or ".join(map(quoted, status.failed))
        problem = f"In {column}, {codes} was taken to mean a failure, on part of its heading."
        draft.guess(problem, failed_are(column, failed), turned_round)
    return status
