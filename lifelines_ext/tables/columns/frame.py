"""A data frame's columns as cells. Numbers and dates keep their values, and the frame is not changed."""

from __future__ import annotations

import datetime
import decimal
import numbers
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.tables.columns.cells import EPOCH, Cell, Day, visible
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.columns.table import INDEX, Table, told_apart

_DAY = pd.Timedelta(days=1)
# Beyond this a float cannot tell neighbouring whole numbers apart. They are serial numbers, not amounts.
_LARGEST_EXACT = 2**53


def _days(moments: Any) -> Any:
    """Since the epoch; in UTC if they have a zone, so that a change of clocks adds no hour to a life."""
    naive = moments if moments.tz is None else moments.tz_convert(None)
    since_1970 = naive.to_numpy() - np.datetime64("1970-01-01")
    return since_1970 / np.timedelta64(1, "D") + (datetime.date(1970, 1, 1) - EPOCH).days


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return visible(value)
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return pd.Timedelta(value) / _DAY
    if isinstance(value, datetime.date | np.datetime64 | pd.Period):
        return Day(_days(value.start_time if isinstance(value, pd.Period) else pd.Timestamp(value)))
    if isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool):
        return str(value) if isinstance(value, int) and abs(value) > _LARGEST_EXACT else float(value)
    return visible(str(value))


def _cells(values: pd.Index) -> Array:
    """Of distinct values, none missing. Plain numbers and dates take no loop in Python."""
    if isinstance(values, pd.TimedeltaIndex):
        return (values / _DAY).to_numpy()
    if isinstance(values, pd.DatetimeIndex):
        return np.frompyfunc(Day, 1, 1)(_days(values))
    if values.dtype.kind == "f" or (values.dtype.kind in "iu" and (abs(values) <= _LARGEST_EXACT).all()):
        return values.to_numpy(float)
    return np.array([_cell(value) for value in values.tolist()], dtype=object)


def _distinct(series: pd.Series) -> tuple[Array, pd.Index]:
    """Each row's code, which is -1 where it is missing, and the distinct values in one of NumPy's types."""
    try:
        codes, values = pd.factorize(series)
    except (TypeError, NotImplementedError):  # lists and the like, which can only go unused
        codes, values = pd.factorize(series.astype(object).map(repr))
    if not isinstance(values.dtype, np.dtype | pd.DatetimeTZDtype) or values.dtype == object:
        values = pd.Index(values.astype(object), dtype=object, tupleize_cols=False).infer_objects()
    if values.dtype == np.float32:  # 0.1 is to stay 0.1, as it is shown
        values = values.astype(str).astype(float)
    return codes, values


def _column(number: int, label: Any, series: pd.Series, rows: pd.Index, is_named: bool) -> Column:
    codes, values = _distinct(series)
    cells = _cells(values)
    if (codes < 0).any():
        cells = np.append(cells.astype(object), "")
    if cells.dtype == object:
        codes %= len(cells)
        # Only text can coincide: " A" and "A" are one value, as are a blank and an empty text.
        codes, first = pd.factorize(codes) if values.dtype.kind in "fiumM" else _merged(codes, cells)
        cells, values = cells[first], values[np.minimum(first, len(values) - 1)] if len(values) else values
    name = visible(" ".join(map(str, label)) if isinstance(label, tuple) else str(label)) if is_named else ""
    place = label if isinstance(label, int) else number
    categories = _cells(series.cat.categories) if isinstance(series.dtype, pd.CategoricalDtype) else None
    return Column(number, name, name or place, label, codes, cells, rows, values, categories)


def _merged(codes: Array, cells: Array) -> tuple[Array, Array]:
    """Codes that are equal where the cells are, in order of appearance; and where each new one's cell is."""
    same = pd.factorize(cells)[0]
    merged, order = pd.factorize(same[codes])
    return merged, np.unique(same, return_index=True)[1][order]


def _columns_of(df: pd.DataFrame) -> list[Column]:
    """The named levels of the index come first."""
    levels = [at for at, name in enumerate(df.index.names) if name is not None and name not in df.columns]
    parts = [(df.index.names[at], df.index.get_level_values(at).to_series(), True) for at in levels]
    has_names = not df.columns.equals(pd.RangeIndex(df.shape[1]))
    parts += [(label, series, has_names) for label, series in df.items()]
    return [_column(at, label, series, df.index, named) for at, (label, series, named) in enumerate(parts, 1)]


def _index_of(df: pd.DataFrame) -> Column | None:
    """An unnamed index of labels or dates. Whole numbers are only row numbers, unless they may be years."""
    index = df.index
    if any(name is not None for name in index.names) or (index.dtype.kind in "iu" and index.min() < 1900):
        return None
    name = "period" if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) else "index"
    return replace(_column(0, name, index.to_flat_index().to_series(), index, True), key=INDEX)


def table_of_frame(df: pd.DataFrame) -> Table:
    if not len(df) or not (columns := _columns_of(df)):
        raise ValueError("There are no rows of data.")
    table = Table(told_apart(columns), index=_index_of(df))
    is_blank = np.all([column.is_blank for column in columns[-df.shape[1] :]], axis=0)
    if is_blank.all():
        raise ValueError("There are no rows of data.")
    return table.without(is_blank, "blank")
