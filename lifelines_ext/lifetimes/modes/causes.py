"""A column of causes of failure, in which some labels may mark the survivors."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array, Column
from lifelines_ext.core.samples import columns
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.words import SURVIVED, key, keys
from lifelines_ext.exceptions import warn

MOST_CAUSES = 200
_NO_CAUSE = SURVIVED | keys("none na n_a nan null no_failure") | {""}


def _spelling(label: Any) -> str:
    """One spelling for a blank, None and NaN; and for 0, 0.0, "0" and False."""
    if pd.isna(label) is True:
        return ""
    text = str(label).strip()
    return "0" if re.fullmatch(r"0+([.,]0*)?|false", text, re.IGNORECASE) else key(text)


def _is_code(spelling: str) -> bool:
    """0, C and S are usual codes for a survivor, but could be causes too."""
    return len(spelling) == 1


def marks_survivor(labels: Sequence[Any]) -> Array:
    """Which of a column's distinct labels stand for a unit that has not failed, where no status says so.

    They are blanks, words such as "suspended", and the codes 0, C and S. A letter that follows its
    neighbour in the alphabet, as C does in A, B, C, is a cause.
    """
    spellings = [_spelling(label) for label in labels]
    causes = {letter for letter, before in ("cb", "sr") if before in spellings}
    return np.array([(each in _NO_CAUSE or each == "0") and each not in causes for each in spellings])


def _distinct(modes: Column, length: int) -> tuple[Array, Array]:
    return pd.factorize(columns.labels("modes", modes, length), use_na_sentinel=False)


def failed_by_cause(modes: Column, durations: Column) -> Array:
    """`event_observed`, for a user who gave only the causes."""
    columns.check_aligned(durations=durations, modes=modes)
    codes, labels = _distinct(modes, len(columns.nonnegative("durations", durations)))
    survived = marks_survivor(labels.tolist())
    for label in labels[survived]:
        if _is_code(_spelling(label)):
            warn(
                f"The mode {label!r} was taken to mark the units that have not failed. To say so yourself, "
                "or if it is a cause, pass `event_observed`."
            )
    return ~survived[codes]


def refuse_many_causes(modes: Column, rows: Lifetimes) -> None:
    """For a report, which gives the limits without each cause: work that grows as their number squared."""
    codes, _ = _distinct(modes, len(rows.time))
    count = len(np.unique(codes[rows.observed & (rows.case_weights > 0)]))
    if count > MOST_CAUSES:
        raise ValueError(
            f"The failures have {count:,} different causes, and at most {MOST_CAUSES} can be analysed. "
            'Pool them: keep the labels of the commonest, and give all the rest one label, such as "other".'
        )


def check_modes(modes: Column, durations: Column, rows: Lifetimes) -> tuple[Array, list[Any]]:
    """Each row's cause as a number, -1 for a survivor; and the causes' labels, sorted."""
    columns.check_aligned(durations=durations, modes=modes)
    codes, labels = _distinct(modes, len(rows.time))
    failed = rows.observed & (rows.case_weights > 0)
    used = sorted(np.unique(codes[failed]).tolist(), key=lambda code: str(labels[code]))
    numbers = np.full(len(codes), -1)
    for number, code in enumerate(used):
        is_its, spelling = failed & (codes == code), _spelling(labels[code])
        if pd.isna(labels[code]) is True or labels[code] == "":
            advice = 'Name its cause, or call it "unknown". If the unit did not fail, correct its status.'
            columns.refuse("modes", modes, int(is_its.argmax()), "is missing for a failure", advice)
        if spelling in SURVIVED and not _is_code(spelling):
            problem = f"is {labels[code]!r}, but the unit is marked as failed"
            columns.refuse(
                "modes", modes, int(is_its.argmax()), problem, "Correct its status, or name its cause."
            )
        numbers[is_its] = number
    return numbers, [labels[code] for code in used]
