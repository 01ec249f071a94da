"""The signs that several rows are of one life."""

from __future__ import annotations

import numpy as np

from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.questions import Offer, Unclear, offer
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.draft import Draft
from lifelines_ext.tables.suggest.traits import COLUMNS_JUDGED, could_name_machines, named, narrowed

NO_SUBJECT = offer("If each row is a life of its own", subject="none")


def as_one_life(column: Column) -> Offer:
    return offer(f"If the rows of each {column.title} are of one life", subject=column.option)


def _joins_pieces(column: Column, rows: Lifetimes) -> bool:
    """Each of a name's rows begins where the one before ended, and that one was no failure."""
    assert rows.entry is not None
    order = np.lexsort((rows.time, column.codes))
    follows = np.diff(column.codes[order]) == 0
    joins = (rows.entry[order][1:] == rows.time[order][:-1]) & ~rows.observed[order][:-1]
    return bool(follows.sum() >= 2 and joins[follows].all() and not column.is_blank.any())


def take_pieces(draft: Draft, rows: Lifetimes) -> bool:
    """Tying such rows changes no fit, only the counts and the forecast. Gives whether they are to be tied."""
    if not draft.is_open("subject") or rows.entry is None or rows.upper is not None or draft.get("weights"):
        return False
    names = list(filter(could_name_machines, draft.free()))[:COLUMNS_JUDGED]
    names = [column for column in names if _joins_pieces(column, rows)]
    if not names:
        return False
    subject = narrowed(names, lambda column: not named(column, vocabulary.SUBJECT, vocabulary.MACHINE))[0]
    problem = f"The rows of each {subject.title} join up"
    first_row = np.unique(subject.codes, return_index=True)[1][subject.codes]
    for role, column in draft.roles.items():
        is_of_a_life = role.split()[0] in ("by", "stress", "covariates")
        if column and is_of_a_life and (column.codes != column.codes[first_row]).any():
            problem += f", but {column} changes between them. So the counts, and any forecast, are of rows."
            draft.doubts.append(Unclear(problem, NO_SUBJECT))
            draft.roles["subject"] = None
            return False
    draft.roles["subject"] = subject
    draft.guess(
        f"{problem}, so they were taken as pieces of one life.", {"subject": subject.option}, NO_SUBJECT
    )
    return True
