"""A user's data frame: its columns, and its groups."""

from __future__ import annotations

import decimal
import importlib.util
import numbers
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples import columns


def _has_pyarrow() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


def as_pandas(df: Any) -> pd.DataFrame:
    """A pandas frame, from one that narwhals knows, such as polars' or pyarrow's. Labels that are stored as
    codes become pandas' categories.
    """
    if isinstance(df, pd.DataFrame):
        return _replaced(df, _is_dictionary, _from_dictionary)
    import narwhals

    frame = narwhals.from_native(df, pass_through=True)
    if not isinstance(frame, narwhals.DataFrame):
        raise ValueError(f"`df` must be a pandas, polars or pyarrow DataFrame; got {type(df).__name__}.")
    converted = _by_pyarrow(frame) if _has_pyarrow() else None
    if converted is None:
        converted = pd.DataFrame({name: _without_pyarrow(frame[name]) for name in frame.columns})
    if getattr(getattr(df, "schema", None), "pandas_metadata", None):  # its categories are the user's own
        return converted
    return _replaced(converted, lambda dtype: isinstance(dtype, pd.CategoricalDtype), _in_fixed_order)


def _by_pyarrow(frame: Any) -> pd.DataFrame | None:
    """None if pyarrow lacks the type of some column, as it does polars' 128-bit integers."""
    import pyarrow  # type: ignore[import-untyped]

    try:
        return frame.to_pandas()
    except (pyarrow.ArrowInvalid, pyarrow.ArrowNotImplementedError):
        return None


def _replaced(
    df: pd.DataFrame, applies: Callable[[Any], bool], convert: Callable[[pd.Series], Any]
) -> pd.DataFrame:
    positions = [position for position, dtype in enumerate(df.dtypes) if applies(dtype)]
    df = df.copy(deep=False) if positions else df
    for position in positions:
        df.isetitem(position, convert(df.iloc[:, position]))
    return df


def _is_dictionary(dtype: Any) -> bool:
    return isinstance(dtype, pd.ArrowDtype) and hasattr(dtype.pyarrow_dtype, "index_type")


def _from_dictionary(column: pd.Series) -> pd.Categorical:
    import pyarrow

    return _in_fixed_order(pyarrow.array(column).to_pandas())


def _in_fixed_order(column: pd.Series) -> pd.Categorical:
    """Arrow and polars number unordered labels as they meet them, so the order of the rows would decide
    which is the reference.
    """
    if column.cat.ordered:
        return column.array
    used = column.array.remove_unused_categories()
    return used.reorder_categories(used.categories.sort_values())


def plainly_typed(column: pd.Series) -> pd.Series:
    """A column in the type that its values have. Decimals, as databases give them, become floats."""
    column = column.infer_objects()
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
        return column
    if all(isinstance(cell, numbers.Real | decimal.Decimal) for cell in column) and any(
        isinstance(cell, decimal.Decimal | Fraction) for cell in column
    ):
        return column.astype(object).astype(float)
    return column


def _without_pyarrow(column: Any) -> Any:
    """A column as `to_pandas` would give it. polars needs pyarrow for that, and does not install it."""
    import narwhals

    if column.dtype == narwhals.Enum:
        return pd.Categorical(column.to_list(), column.to_native().dtype.categories.to_list(), ordered=True)
    if column.dtype == narwhals.Categorical:
        return pd.Categorical(column.to_list())
    if column.dtype in (narwhals.Struct, narwhals.List, narwhals.Array, narwhals.Unknown):
        return pd.Series(column.to_list(), dtype=object)
    if column.dtype in (narwhals.Int128, narwhals.UInt128):
        return pd.Series(column.to_list(), dtype=object).infer_objects()
    if zone := getattr(column.dtype, "time_zone", None):
        return pd.DatetimeIndex(column.to_numpy(), tz="UTC").tz_convert(zone)
    return column.to_numpy()


def require_columns(df: pd.DataFrame, names: Iterable[Any]) -> None:
    """Refuse a frame in which a needed column is absent or appears twice."""
    for name in names:
        if name not in df.columns:
            raise ValueError(f"The frame has no column {name!r}. It has {', '.join(map(repr, df.columns))}.")
        if isinstance(df[name], pd.DataFrame):
            raise ValueError(f"The frame has more than one column {name!r}. Rename or drop one.")


def refuse_missing(df: pd.DataFrame, names: Iterable[Any]) -> None:
    for name in names:
        if (missing := df[name].isna().to_numpy()).any():
            columns.refuse(
                name, df, int(missing.argmax()), "is missing", "Fill it in, or drop the row with dropna()."
            )


def _grouper_codes(df: pd.DataFrame, grouper: pd.Grouper) -> tuple[Array, pd.Index]:
    """A Grouper sorts the frame, so it is given the rows in order already, and none without a key."""
    keys = df.index.get_level_values(grouper.level or 0) if grouper.key is None else pd.Index(df[grouper.key])
    if grouper.freq is None:
        return pd.factorize(keys, sort=True, use_na_sentinel=False)[0], keys.unique().sort_values()
    known = np.flatnonzero(keys.notna())
    order = known[keys[known].argsort()]
    sizes = df.iloc[order].groupby(grouper).size()
    codes = np.full(len(df), len(sizes))
    codes[order] = np.repeat(np.arange(len(sizes)), sizes)
    return codes, sizes.index if len(known) == len(df) else sizes.index.insert(len(sizes), pd.NaT)


def group_numbers(df: pd.DataFrame, by: Any) -> tuple[Array, pd.Index]:
    """Each row's group, in the frame's own order, and the groups' labels as `groupby` has them."""

    def by_row(key: Any) -> Any:
        if not isinstance(key, pd.Grouper):
            return key
        codes, labels = _grouper_codes(df, key)
        return labels[codes]

    try:
        if isinstance(by, pd.Grouper):
            return _grouper_codes(df, by)
        grouped = df.groupby(
            list(map(by_row, by)) if isinstance(by, list) else by, dropna=False, observed=True
        )
    except KeyError as error:
        raise ValueError(f"`by`: the frame has no column {error}.") from error
    return grouped.ngroup().to_numpy(), grouped.size().index
