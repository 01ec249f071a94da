"""A user's data frame: its columns, and its groups."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.samples import columns


def as_pandas(df: Any) -> pd.DataFrame:
    """A pandas frame as it is; any other that narwhals knows, such as polars' or pyarrow's, converted."""
    if isinstance(df, pd.DataFrame):
        return df
    import narwhals

    frame = narwhals.from_native(df, pass_through=True)
    if not isinstance(frame, narwhals.DataFrame):
        raise ValueError(f"`df` must be a pandas, polars or pyarrow DataFrame; got {type(df).__name__}.")
    converted: dict[str, Any] = {}
    for name, kind in frame.schema.items():
        converted[name] = frame[name].to_numpy()
        if kind == narwhals.Enum:
            converted[name] = pd.Categorical(converted[name], frame[name].cat.get_categories().to_list())
    return pd.DataFrame(converted)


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
