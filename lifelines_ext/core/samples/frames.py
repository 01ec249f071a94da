"""A user's data frame: its columns, and its groups."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples import columns


def _has_pyarrow() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


def as_pandas(df: Any) -> pd.DataFrame:
    """A pandas frame as it is; any other that narwhals knows, such as polars' or pyarrow's, converted."""
    if isinstance(df, pd.DataFrame):
        return df
    import narwhals

    frame = narwhals.from_native(df, pass_through=True)
    if not isinstance(frame, narwhals.DataFrame):
        raise ValueError(f"`df` must be a pandas, polars or pyarrow DataFrame; got {type(df).__name__}.")
    if _has_pyarrow():
        return frame.to_pandas()
    return pd.DataFrame({name: _without_pyarrow(frame[name]) for name in frame.columns})


def _without_pyarrow(column: Any) -> Any:
    """A column as `to_pandas` would give it. polars needs pyarrow for that, and does not install it."""
    import narwhals

    if column.dtype == narwhals.Enum:
        return pd.Categorical(column.to_list(), column.to_native().dtype.categories.to_list(), ordered=True)
    if column.dtype in (narwhals.Struct, narwhals.List, narwhals.Array):
        return pd.Series(column.to_list(), dtype=object)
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
