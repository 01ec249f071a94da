"""The columns that `covariates` names, and those that are worth offering for it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.regression.collinearity import collinear_columns
from lifelines_ext.regression.formulas.formula import Formula
from lifelines_ext.tables.columns.column import Column, Columns
from lifelines_ext.tables.columns.table import Table
from lifelines_ext.tables.load.covariates import covariate_name, lacks_a_value
from lifelines_ext.tables.options import Options

_MOST_LEVELS, _FAILURES_A_TERM, _FAILURES_JUDGED = 12, 3, 2000


class NamedCovariates(NamedTuple):
    columns: list[Column]
    formula: str | None


def named_covariates(table: Table, options: Options) -> NamedCovariates:
    """One text that is no column's name is a formula."""
    given, by_name = options.covariates or (), {covariate_name(column): column for column in table.columns}
    text = given[0] if len(given) == 1 and isinstance(given[0], str) else ""
    if not text or text in by_name or text.replace(" ", "").isalnum():
        found = [table.of_option("covariates", name) for name in given]
        return NamedCovariates(list(dict.fromkeys(filter(None, found))), None)
    try:
        used = Formula(text, pd.DataFrame(columns=list(by_name))).columns
    except ValueError as error:
        raise ValueError(str(error).replace("`formula`", "`covariates`")) from None
    if not used:
        raise ValueError(f"`covariates` must use a column; got {text!r}.")
    return NamedCovariates([by_name[name] for name in used], text)


def _terms(column: Column, rows: Array) -> Array:
    if column.is_numeric and column.categories is None:
        return column.as_numbers(column.distinct[column.codes[rows]])[:, None]
    return 1.0 * (column.codes[rows, None] == np.arange(1, len(column.distinct)))


def fit_together(columns: Columns, failed: Array) -> list[Column]:
    """Each in turn, if it is complete and the failures can show its effect beside those before."""
    rows = np.flatnonzero(failed)[:_FAILURES_JUDGED]
    kept: list[Column] = []
    matrix = np.ones((len(rows), 1))
    for column in columns:
        if lacks_a_value(column).any() or not (column.is_numeric or len(column.distinct) <= _MOST_LEVELS):
            continue
        wider = np.hstack([matrix, _terms(column, rows)])
        has_room = _FAILURES_A_TERM * (wider.shape[1] - 1) <= len(rows)
        if has_room and np.isfinite(wider).all() and not collinear_columns(wider).any():
            kept, matrix = [*kept, column], wider
    return kept
