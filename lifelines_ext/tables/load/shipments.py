"""A warranty table: shipments, and their returns in each period."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import Lifetimes, check_interval_rows
from lifelines_ext.exceptions import collected_notes
from lifelines_ext.lifetimes.warranty.table import (
    Cells,
    ReturnsError,
    RunningTotalsError,
    UnstatedCoverError,
    WarrantyTable,
    warranty_table,
)
from lifelines_ext.tables.columns.cells import as_text
from lifelines_ext.tables.columns.column import Column, Columns
from lifelines_ext.tables.load.groups import in_groups
from lifelines_ext.tables.load.samples import Pooled, Samples, Source, naming_group
from lifelines_ext.tables.questions import Unclear, offer
from lifelines_ext.tables.schema import Shipments

_AS_TOTALS = offer("If each cell is its shipment's total so far", cumulative=True)
_AS_GIVEN = offer("If each cell holds only its own period's returns", cumulative=False)


def periods_of(returns: Columns) -> list[Any]:
    """The labels of the columns of returns are data, as those of the shipments are."""
    if not any(column.name for column in returns):
        return []
    return [column.name if isinstance(column.option, str) else column.option for column in returns]


def _labels(column: Column | None) -> list[Any]:
    if column is None:
        return []
    if column.originals is None or column.is_blank.any():
        return list(map(as_text, column.distinct[column.codes]))
    return list(column.originals[column.codes])


def _without_empty_rows(source: Source) -> tuple[Source, Array]:
    """Rows that wait for shipments to come are left out. Also gives the positions of the rest."""
    figures = [source["shipped"], *source.numbered("returns")]
    is_empty = np.all([np.isin(c.spellings, ["", "0"])[c.codes] for c in figures], axis=0)
    if is_empty.all() or not is_empty.any():
        return source, np.arange(len(is_empty))
    names = ", ".join(map(source["shipped"].row_label, np.flatnonzero(is_empty)[:12]))
    source.notes.append(f"Left out row{'s' * int(is_empty.sum() > 1)} {names} (no shipment).")
    roles = {role: column.take(~is_empty) for role, column in source.roles.items()}
    return replace(source, roles=roles), np.flatnonzero(~is_empty)


def _chart(source: Source, schema: Shipments) -> WarrantyTable:
    returns = source.numbered("returns")
    cells = Cells(
        source.whole_numbers(source["shipped"]),
        np.column_stack([source.numbers(column, blank=0.0) for column in returns]),
        _labels(source.roles.get("shipment")),
        periods_of(returns),
    )
    try:
        with collected_notes() as doubts:
            chart = warranty_table(cells, schema.warranty, schema.own_period, source.as_of, schema.cumulative)
    except RunningTotalsError as error:
        column = returns[error.column]
        raise Unclear(
            f"In row {column.row_label(error.row)}, {column}: {error.problem}", _AS_TOTALS
        ) from None
    except ReturnsError as error:
        returns[error.column].refuse(error.row, error.problem)
    except UnstatedCoverError as error:
        raise Unclear(
            error.problem,
            offer("If the cover ends there", warranty=error.age),
            offer("If every failure would still have come back", warranty=np.inf),
        ) from None
    source.notes.append(
        f"Ages are in {chart.unit}s, and each return failed at some time within its {chart.unit} of service."
    )
    for note in chart.notes:  # a doubt repeats its note, and adds the way out
        source.notes.append(next((d.message for d in doubts if d.message.startswith(note)), note))
    return chart


def _lives(chart: WarrantyTable, part: Array) -> tuple[Lifetimes, Array]:
    """Those of each part of the shipments in turn, and for each life its part's first row.

    Units that have not served yet say nothing of life, and wait for the forecast.
    """
    parts = [chart.lifetimes(part == n).assign(row=(part == n).argmax()) for n in range(part.max() + 1)]
    rows = pd.concat(parts, ignore_index=True)
    rows = rows[(rows["lower"] > 0) | (rows["upper"] < np.inf)]
    return check_interval_rows(rows["lower"], rows["upper"], weights=rows["weights"]), rows["row"].to_numpy()


def load_shipments(source: Source, schema: Shipments) -> Samples:
    source, kept = _without_empty_rows(source)
    chart, (group, labels) = _chart(source, schema), source.groups()
    for number, label in enumerate(labels):
        with naming_group(label):
            if not chart.units[(group == number) & chart.ages.any(axis=1)].any():
                raise ValueError("No unit was observed: none of the shipments has served yet.")
    sample, rows = _lives(chart, group)
    groups, _ = in_groups(source, schema, replace(sample, warranty=schema.warranty), rows)
    groups = {
        label: replace(own, waiting=chart.waiting(group == number))
        for number, (label, own) in enumerate(groups.items())
    }
    each, rows = _lives(chart, np.arange(len(group)))
    pooled = Pooled(each, kept[rows], group[rows]) if len(group) >= 4 else None
    doubt = Unclear(chart.doubt, _AS_TOTALS, _AS_GIVEN) if chart.doubt else None
    return Samples(schema.kind, groups, pooled, time_unit=f"{chart.unit}s", doubt=doubt)
