"""A row for each period, with its number of failures."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifelines_ext.counts.samples import check_count_rows
from lifelines_ext.tables.load.groups import in_groups
from lifelines_ext.tables.load.rows import checked
from lifelines_ext.tables.load.samples import Samples, Source
from lifelines_ext.tables.load.statuses import FAILED, by_status
from lifelines_ext.tables.questions import Unclear
from lifelines_ext.tables.schema import Counts


def load_counts(source: Source, schema: Counts) -> Samples:
    counts, arguments, status = source.numbers(source["duration"]), {}, ""
    if schema.event:
        meanings, status = by_status(source["event"], schema.event, np.zeros(len(counts), bool), False)
        arguments["event_observed"] = meanings == FAILED
    if "exposure" in source:
        arguments["exposure"] = source.numbers(source["exposure"])
    sample, rows, doubt = checked(source, check_count_rows, counts, **arguments), np.arange(len(counts)), None
    if "order" in source:
        codes, labels = source["order"].labels()
        if not all(isinstance(label, pd.Period) for label in labels):
            raise ValueError(f"The table does not fit the `schema`: {source['order']} holds no Periods.")
        periods = pd.PeriodIndex(labels)[codes]
        rows = np.argsort(periods.asi8, kind="stable")
        if len(absent := pd.period_range(periods.min(), periods.max()).difference(periods)):
            doubt = Unclear(
                f"Some periods have no row ({len(absent):,} of them, the first {absent[0]}), and are not "
                "counted. If nothing failed in them, add them with a count of 0, or the rate is too high."
            )
    return Samples(schema.kind, *in_groups(source, schema, sample.take(rows), rows), status, doubt=doubt)
