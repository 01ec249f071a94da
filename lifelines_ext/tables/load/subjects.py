"""Several rows as one life: the pieces between a start and a stop, or repeated visits."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.ties import is_later
from lifelines_ext.tables.load.samples import Source
from lifelines_ext.tables.questions import Unclear, offer

# The roles that describe a whole life, and so cannot change within one.
_OF_A_LIFE = ("by", "weights", "stress", "covariates")
# Gaps up to this share of the time, as where a piece starts on the day after the last, change little.
_SLIGHT = 0.05


class Tied(NamedTuple):
    """A life for each subject, the table's row in which each ends, and any doubt."""

    sample: Lifetimes
    last_rows: Array
    doubt: Unclear | None


def first_start(subject: Array, start: Array) -> Array:
    """For each row, the earliest among its subject's."""
    return pd.Series(start).groupby(subject).transform("min").to_numpy()


def _refuse_changes(source: Source, last_row: Array) -> None:
    for role, column in source.roles.items():
        if role.split()[0] in _OF_A_LIFE:
            column.refuse_where(
                column.codes != column.codes[last_row],
                f"the value changes within one `subject`, so it cannot serve for `{role.split()[0]}`. Use "
                "its value at the outset. For covariates that change with time, lifelines has "
                "CoxTimeVaryingFitter.",
            )


def _unwatched(source: Source, subject: Array, begins: Array, ends: Array) -> Unclear | None:
    pieces = pd.DataFrame({"subject": subject, "begin": begins, "end": ends}).sort_values("begin")
    reached = pieces.groupby("subject")["end"].cummax().groupby(pieces["subject"]).shift()
    is_gap = is_later(pieces["begin"].to_numpy(), reached.fillna(np.inf).to_numpy())
    if not is_gap.any():
        return None
    share = (pieces["begin"] - reached)[is_gap].sum() / np.sum(ends - begins)
    problem = (
        f"Some rows of a `subject` begin after the one before has ended, which leaves gaps of {share:.1%} "
        "of the time watched."
    )
    apart = [offer("To leave the gaps out, and count rows", subject="none")] * ("entry" in source)
    if share > _SLIGHT:
        raise Unclear(f"{problem} If a failure then would have been known, close the gaps.", *apart)
    return Unclear(f"{problem} They are taken as watched too.", *apart)


def tied(source: Source, rows: Lifetimes, begins: Array) -> Tied:
    """A life runs from its subject's first entry to its last row. Each row `begins` at that age."""
    names, failed = source["subject"], rows.bounds()[1] < np.inf
    names.refuse_blanks()
    order = np.lexsort((failed, rows.time, names.codes))
    last_rows = order[np.append(np.diff(names.codes[order]) != 0, True)]
    last_row = last_rows[names.codes]
    names.refuse_where(
        failed & is_later(rows.time[last_row], rows.time),
        "this `subject` has a later row after its failure, so its rows are not one life. If the status "
        "only repeats how the life ended, keep it in the row of that age alone.",
        offer("If each can fail again, as in a log of repairs", unit=names.option, subject="none"),
    )
    _refuse_changes(source, last_row)
    entry = None if rows.entry is None else first_start(names.codes, rows.entry)[last_rows]
    source.notes.append(
        f"The {len(rows.time):,} rows are of {len(last_rows):,} lives, each of which ends in its last row."
    )
    return Tied(
        replace(rows.take(last_rows), entry=entry),
        last_rows,
        _unwatched(source, names.codes, begins, rows.time),
    )
