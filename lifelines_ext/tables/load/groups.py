"""Lives cut into their groups, each with its causes and its stresses."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.regression.stress import Stress
from lifelines_ext.tables.columns.cells import as_text, quoted
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.columns.numerals import code_of
from lifelines_ext.tables.load.samples import Group, Pooled, Source
from lifelines_ext.tables.schema import Counts, Schema, StressColumn


def level_name(value: Any) -> str:
    return as_text(value) if isinstance(value, float) else str(value)


def _category(column: Column, use: str) -> tuple[str, Array]:
    codes, labels = column.labels()
    labels = np.array(list(map(level_name, labels)), dtype=object)
    matches = [label for label in labels if label == use] or [
        label for label in labels if code_of(label) == code_of(use)
    ]
    if len(matches) != 1:
        raise ValueError(
            f"`stress`: {column} has no value {quoted(use)}. It holds {', '.join(map(quoted, labels[:12]))}."
        )
    return matches[0], labels[codes]


def _stress(source: Source, column: Column, given: StressColumn) -> tuple[Stress, Array]:
    title = column.name or str(column)
    if given.law == "category":
        label, labels = _category(column, level_name(given.use))
        return Stress(title, "category", label), labels
    use = float(given.use)
    stress = Stress(title, given.law, use, given.degrees or "Celsius", is_temperature=bool(given.degrees))
    needs = f"under the {given.law} law, {{}} must be above {stress.least:g}"
    if not use > stress.least:
        raise ValueError(f"`stress`: {needs.format(column)}; got {use:g}.")
    values = source.numbers(column)
    column.refuse_where(values <= stress.least, f"{needs.format('the value')}. See `law`.")
    return stress, values


def load_stresses(source: Source, schema: Schema) -> dict[Stress, Array]:
    """Each stress, with its value in each row."""
    pairs = zip(source.numbered("stress"), getattr(schema, "stress", ()), strict=True)
    return dict(_stress(source, column, given) for column, given in pairs)


def strata_of(group: Array, stresses: dict[Stress, Array]) -> Array:
    return pd.MultiIndex.from_arrays([group, *stresses.values()]).factorize()[0] if stresses else group


def _never_at_risk(sample: Lifetimes) -> list[str]:
    """Notes on the rows that the fitters will pass over."""
    weights = sample.case_weights
    is_idle = ~sample.informative(bool((sample.observed & (sample.time == 0) & (weights > 0)).any()))
    left_out = {
        "more were censored at age 0": weights[is_idle & (sample.time == 0)].sum(),
        "more were censored at their age of entry": weights[is_idle & (sample.time > 0)].sum(),
        "of the rows have a weight of 0": (weights == 0).sum(),
    }
    return [
        f"{count:,.12g} {words if count != 1 else words.replace('were', 'was').replace('have', 'has')}, "
        "which says nothing of life. The figures leave such rows out."
        for words, count in left_out.items()
        if count
    ]


def in_groups(
    source: Source, schema: Schema, sample: Lifetimes, rows: Array
) -> tuple[dict[Any, Group], Pooled]:
    """`rows` has the table's row for each of the sample's."""
    source.notes.extend([] if isinstance(schema, Counts) else _never_at_risk(sample))
    (group, labels), causes = source.groups(), source.causes()
    group, groups = group[rows], {}
    stresses = {stress: values[rows] for stress, values in load_stresses(source, schema).items()}
    for number, label in enumerate(labels):
        own = slice(None) if label is None else group == number
        groups[label] = Group(
            sample.take(own),
            None if causes is None else causes[rows][own],
            stresses={stress: values[own] for stress, values in stresses.items()},
        )
    return groups, Pooled(sample, rows, strata_of(group, stresses))
