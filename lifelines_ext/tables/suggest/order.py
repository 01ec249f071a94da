"""The suggesters, in the order in which they are tried."""

from __future__ import annotations

from lifelines_ext.tables.schema import Schema
from lifelines_ext.tables.suggest.draft import Draft
from lifelines_ext.tables.suggest.lives import right_truncation, suggest_counts, suggest_lives
from lifelines_ext.tables.suggest.logs import suggest_log
from lifelines_ext.tables.suggest.shipments import suggest_shipments
from lifelines_ext.tables.suggest.tallies import suggest_batch, suggest_tallies, suggest_totals
from lifelines_ext.tables.suggest.wear import suggest_wear

_SUGGESTERS = (suggest_wear, suggest_shipments, suggest_batch, suggest_tallies, suggest_totals, suggest_log)


def suggest(draft: Draft) -> Schema:
    """By the first that recognises the table. Any other is one of lives."""
    if schema := suggest_counts(draft):
        return schema
    right_truncation(draft)
    if draft.get("subject") and not (draft.get("unit") or draft.options.declares_log):
        draft.roles["unit"] = None
    is_declared = draft.options.declares_log or draft.options.covariates or draft.get("subject")
    suggesters = [suggest_log] if is_declared else _SUGGESTERS
    return next(filter(None, (suggester(draft) for suggester in suggesters)), None) or suggest_lives(draft)
