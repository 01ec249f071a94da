"""The columns of `covariates`, as numbers or as categories."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.tables.columns.cells import as_text
from lifelines_ext.tables.columns.column import Column, listed
from lifelines_ext.tables.load.samples import Source


def covariate_name(column: Column) -> str:
    return column.name or str(column.key)


def lacks_a_value(column: Column) -> Array:
    """In a frame's text, "NA" may well be a region."""
    return column.is_missing if column.originals is None or column.is_numeric else column.is_blank


def _refuse_missing(columns: list[Column]) -> None:
    if not (incomplete := [column for column in columns if lacks_a_value(column).any()]):
        return
    is_missing = np.any(list(map(lacks_a_value, incomplete)), axis=0)
    names = json.dumps([column.option for column in incomplete], ensure_ascii=False, default=str)
    way_out = (
        "delete them" if incomplete[0].originals is None else f"leave them out with df.dropna(subset={names})"
    )
    raise ValueError(
        f"`covariates`: {is_missing.sum():,} of the {len(is_missing):,} rows have no value in "
        f"{listed(incomplete)}; the first is row {incomplete[0].row_label(int(is_missing.argmax()))}. Fill "
        f"them in, or {way_out}."
    )


def _values(source: Source, column: Column) -> Any:
    if column.holds_dates:
        raise ValueError(f"`covariates`: {column} holds dates. Convert them to numbers, such as years.")
    if column.is_numeric and column.categories is None:
        numbers = source.numbers(column)
        # So that a formula's C(stage) names its levels 1 and 2, not 1.0 and 2.0.
        return numbers.astype(int) if (numbers % 1 == 0).all() and abs(numbers).max() < 2**53 else numbers
    labels = np.array(list(map(as_text, column.distinct)), dtype=object)
    order = (
        sorted(set(labels)) if column.categories is None else dict.fromkeys(map(as_text, column.categories))
    )
    return pd.Categorical(labels, list(order))[column.codes].remove_unused_categories()


def load_covariates(source: Source) -> pd.DataFrame | None:
    """A category's first level is the reference: the first in the alphabet, unless the frame has an order."""
    if not (columns := source.numbered("covariates")):
        return None
    _refuse_missing(columns)
    return pd.DataFrame({covariate_name(column): _values(source, column) for column in columns})
