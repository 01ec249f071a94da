"""Which rows of a status column are failures."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.words import key
from lifelines_ext.reading import vocabulary
from lifelines_ext.reading.dates import holds_dates
from lifelines_ext.reading.grid import Cell, SheetColumn, as_text, quoted
from lifelines_ext.reading.numerals import is_number, value_of
from lifelines_ext.reading.questions import Offer, offer, question
from lifelines_ext.reading.traits import is_numeric, top_numbers


def code_of(cell: Cell) -> str:
    """One spelling for 1, 1.0 and "١", and for "Failed" and "FAILED"."""
    if is_number(cell):
        return f"{np.fmax(value_of(cell, '.'), value_of(cell, ',')):.15g}"
    return key(as_text(cell).lower()) or as_text(cell)


def _flag(code: str) -> bool | None:
    if code == "1" or code in vocabulary.YES:
        return True
    return False if code == "0" or code in vocabulary.NO else None


def is_no(cell: Cell) -> bool:
    return _flag(code_of(cell)) is False


def _outcome(code: str) -> bool | None:
    return True if code in vocabulary.FAILED else False if code in vocabulary.SURVIVED else None


def kinds_in(column: SheetColumn) -> list[str] | None:
    """For a status of inspection data, the kind of each distinct cell; None for any other column."""
    if len(column.distinct) > 200:
        return None
    codes = list(map(code_of, column.distinct))
    plain = {True: "exact", False: "right", None: ""}
    kinds = [vocabulary.KINDS.get(code) or plain[_outcome(code)] for code in codes]
    is_inspected = any(vocabulary.KINDS.get(code) in ("left", "right", "interval") for code in codes)
    return kinds if is_inspected and all(kinds) else None


def survivors_word(cell: Cell) -> bool:
    return cell == "" or _outcome(code_of(cell)) is False or code_of(cell) in ("none", "-")


def _is_log(codes: list[str]) -> bool:
    """Ends, and either repairs in known words or one other word, which can only mean a repair."""
    others = set(codes) - vocabulary.WATCH_ENDS - vocabulary.WATCH_BEGINS
    are_known = all(code in vocabulary.REPAIRS or _outcome(code) for code in others)
    is_one_word = len(others) == 1 and not others & (vocabulary.SURVIVED | vocabulary.PLANNED | {""})
    return not vocabulary.WATCH_ENDS.isdisjoint(codes) and (are_known or is_one_word)


def holds_statuses(column: SheetColumn) -> bool:
    """Whether nearly all of its cells are statuses. A typing error must not hide the column."""
    codes = [code_of(cell) for cell in column.top if cell != ""]
    known = sum(_flag(code) is not None or _outcome(code) is not None for code in codes)
    return (known > 0 and known >= 0.75 * len(codes)) or _is_log(codes)


def mentions_outcomes(column: SheetColumn) -> bool:
    """Whether it has a few values, of which one is a word such as "failure" or "suspended"."""
    if not 1 < len(column.distinct) <= 6:
        return False
    return any(len(code) > 2 and _outcome(code) is not None for code in map(code_of, column.distinct))


def holds_flags(column: SheetColumn) -> bool:
    """Whether it says yes and no, so that only its name can tell which is the failure."""
    return any(_flag(code_of(cell)) is not None for cell in column.top)


def failed_options(column: SheetColumn, cells: Iterable[Cell]) -> dict[str, Any]:
    """The options that make these cells the failures."""
    return {"event": column.option, "failed": [as_text(cell) for cell in cells]}


def failure_readings(column: SheetColumn, among: Array | None = None) -> list[Offer]:
    """One for each value that could mean a failure, and one for them all where some other value cannot."""
    no_failures = vocabulary.WATCH_ENDS | vocabulary.WATCH_BEGINS | vocabulary.PLANNED
    cells = [
        cell
        for cell in (column.distinct if among is None else among)[:50]
        if not survivors_word(cell) and code_of(cell) not in no_failures
    ]
    choices = [[cell] for cell in cells[:6]]
    if 1 < len(cells) < len(column.distinct) <= 50:
        choices.insert(0, cells)
    return [
        offer(f"If {' or '.join(map(quoted, each))} means a failure", **failed_options(column, each))
        for each in choices
    ]


def _sense_of_words(words: str) -> bool | None:
    """Whether "yes" to these words is a failure. None if they leave it open."""
    failure, survival = vocabulary.FAILURE_FLAG.strength(words), vocabulary.SURVIVAL_FLAG.strength(words)
    if (failure and survival and "event" not in key(words)) or vocabulary.DOUBTFUL_FLAG.strength(words):
        return None
    *before, last = key(words).split() or [""]
    negations = [word for word in (*before, last) if word in vocabulary.NEGATIONS]
    if not negations:
        return not survival
    # "No" is also short for "number", and "failure free" puts the negation last.
    is_plain = before[-1:] == negations != ["no"] and (
        last in vocabulary.FAILED or last in vocabulary.SURVIVED
    )
    return bool(survival) if is_plain else None


def _yes_is_failure(column: SheetColumn) -> bool:
    """By the legend in the heading, as in "status (0 = failed)", or else by the words before it."""
    legend = re.findall(r"\b([01])\s*[=:]\s*([^\W\d][^\d,;/)\]]*)", column.name)
    words = re.sub(
        r"(?i)[(\[]?\s*\b(y(es)?\W+(or\W+)?no?|no?\W+(or\W+)?y(es)?|[01]\s*[=:].*)\b\W*$", "", column.name
    )
    by_name = _sense_of_words(words)
    senses = set()
    for number, meaning in legend:
        if (outcome := _outcome(key(meaning))) is not None:
            senses.add(outcome == (number == "1"))
        elif (flag := _flag(key(meaning))) is not None and by_name is not None:
            senses.add((flag == by_name) == (number == "1"))
    if not legend and by_name is not None:
        return by_name
    if len(senses) != 1:
        raise question(f"{column}: the name leaves open which value is a failure.", *failure_readings(column))
    return senses.pop()


def _by_convention(column: SheetColumn, codes: list[str], is_log: bool) -> list[bool]:
    if {"left", "right"} <= set(codes) or "interval" in codes:
        odd = next(
            (
                cell
                for cell, code in zip(column.distinct, codes, strict=True)
                if code not in vocabulary.KINDS and _outcome(code) is None
            ),
            column.distinct[0],
        )
        column.refuse_cell(odd, "is not a status here. Inspection data take Left, Right, Interval and Exact.")
    if _is_log(codes) and (is_log or vocabulary.WATCH_BEGINS.isdisjoint(codes)):
        return [code not in vocabulary.WATCH_ENDS | vocabulary.WATCH_BEGINS for code in codes]
    if (
        vocabulary.FAILURE_FLAG.strength(column.name)
        and "event" not in key(column.name)
        and all(map(str.isdecimal, codes))
        and max(map(int, codes)) > 1
        and set(codes) != {"1", "2"}
    ):
        raise question(
            f"{column} holds counts, not a status.",
            offer(
                "If that many units failed at each age, and none survived",
                weights=column.option,
                event="none",
            ),
            offer("If they are the failures in a period", counts=True, duration=column.option, event="none"),
        )
    # F is false beside T, and a failure beside S.
    flags = [False if code == "f" and "t" in codes else _flag(code) for code in codes]
    sense = any(flag is not None for flag in flags) and _yes_is_failure(column)
    failures = []
    for cell, code, flag in zip(column.distinct, codes, flags, strict=True):
        failed = _outcome(code) if flag is None else flag == sense
        if code in vocabulary.WATCH_BEGINS and is_log:
            failed = False
        if failed is None:
            problem = (
                "is not a status such as 1/0, yes/no or F/S. Correct it, or name the failures with `failed`."
            )
            column.refuse_cell(cell, problem, *failure_readings(column))
        failures.append(failed)
    return failures


def _code_told(value: Any, codes: list[str]) -> str:
    """True names the 1 of a column of 0 and 1, and 1 names its True."""
    code = code_of(str(value).strip())
    alike = [each for each in codes if {each, code} in ({"1", "true"}, {"0", "false"})]
    return alike[0] if alike and code not in codes else code


def _as_told(column: SheetColumn, codes: list[str], failed: Sequence[Any]) -> list[bool]:
    wanted = {_code_told(value, codes) for value in failed}
    for value in failed:
        if _code_told(value, codes) not in codes:
            held = ", ".join(map(quoted, column.distinct[:8]))
            raise ValueError(f"`failed` {quoted(str(value))} is not in {column}, which holds {held}.")
    # Blanks are a value of their own only where failures alone, or survivors alone, are marked.
    if "" in codes and "" not in wanted and set(codes) - wanted != {""}:
        column.refuse_cell("", "")
    return [code in wanted for code in codes]


def _marks_failures_by_filling(column: SheetColumn) -> bool:
    """A date or a cost of failure, which survivors lack."""
    is_figure = holds_dates(column) or (is_numeric(column) and top_numbers(column).min() > 2)
    return is_figure and bool(column.is_blank.any())


def failures_in(column: SheetColumn, failed: Sequence[Any] | None, is_log: bool = False) -> tuple[Array, str]:
    """True for each failure, and in words how the column was understood."""
    if failed is None and _marks_failures_by_filling(column):
        return ~column.is_blank, "filled = failed; blank = censored"
    codes = [code_of(cell) for cell in column.distinct]
    meanings = np.array(
        _by_convention(column, codes, is_log) if failed is None else _as_told(column, codes, failed)
    )
    key_to_codes = [
        f"{', '.join(as_text(cell) or 'blank' for cell in cells[:6])}{', ...' if len(cells) > 6 else ''} = "
        f"{meaning}"
        for cells, meaning in (
            (column.distinct[meanings], "failed"),
            (column.distinct[~meanings], "no failure" if is_log else "censored"),
        )
        if len(cells)
    ]
    return meanings[column.codes], "; ".join(key_to_codes)
