"""From a frame of returns, or an array, to lifetimes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array, Column
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.core.samples.frames import as_pandas
from lifelines_ext.exceptions import ReadingWarning, warn
from lifelines_ext.lifetimes.warranty.calendar import calendar_of
from lifelines_ext.lifetimes.warranty.labels import is_margin
from lifelines_ext.lifetimes.warranty.table import Cells, warranty_table


def _labels(index: pd.Index) -> list[Any]:
    """pandas' own numbering is no label."""
    return [] if index.equals(pd.RangeIndex(len(index))) and isinstance(index, pd.RangeIndex) else list(index)


def _counts(returns: pd.DataFrame) -> Array:
    """0 for a blank or a dash, and NaN for any other text."""
    cells = returns.astype(object).to_numpy()
    is_blank = pd.isna(cells) | np.isin(cells.astype(str), ["", " ", "-"])
    numbers = pd.to_numeric(np.where(is_blank, 0, cells).ravel(), errors="coerce")
    return np.asarray(numbers, dtype=float).reshape(cells.shape)


def _by_label(shipped: pd.Series, returns: pd.DataFrame) -> pd.DataFrame:
    """The returns of each shipment, if the two are labelled alike. A pivot drops those that had none."""
    if shipped.index.equals(returns.index) or not _labels(shipped.index):
        return returns
    if not _labels(returns.index):
        return returns.set_axis(shipped.index) if len(returns) == len(shipped) else returns
    if not shipped.index.is_unique or not returns.index.is_unique:
        columns.check_aligned(shipped=shipped, returns=returns)
        return returns
    owners = shipped.index.astype(object).get_indexer(returns.index.astype(object))
    if (owners < 0).all():  # perhaps the same periods, spelled another way
        both = calendar_of(
            list(returns.index), list(shipped.index), np.zeros((len(returns), len(shipped)), bool)
        )
        if not both.are_dated:
            return returns
        owners = pd.Index(both.columns).get_indexer(both.shipments)
    if (owners < 0).any():
        raise ValueError(
            f"`shipped` has no figure for the row {returns.index[owners.argmin()]!r} of `returns`."
        )
    return returns.set_axis(owners).reindex(range(len(shipped))).set_axis(shipped.index)


def _without_margins(shipped: Column, returns: pd.DataFrame) -> tuple[Column, pd.DataFrame]:
    is_shipment = np.array([not is_margin(label) for label in returns.index], dtype=bool)
    is_period = np.array([not is_margin(label) for label in returns.columns], dtype=bool)
    if isinstance(shipped, pd.Series) and any(map(is_margin, shipped.index)):
        shipped = shipped[[not is_margin(label) for label in shipped.index]]
    elif not is_shipment.all() and np.shape(shipped) == is_shipment.shape:
        units = columns.nonnegative("shipped", shipped)
        # Unless it ends in its own total, it may list a shipment that the pivot dropped.
        shipped = units[is_shipment] if units[~is_shipment].max() == units[is_shipment].sum() else shipped
    returns = returns if is_shipment.all() else returns.loc[is_shipment]
    return shipped, returns if is_period.all() else returns.loc[:, is_period]


def warranty_lifetimes(
    shipped: Column,
    returns: Any,
    *,
    warranty: float | None = None,
    own_period: bool | None = None,
    as_of: Any = None,
    cumulative: bool | None = None,
) -> pd.DataFrame:
    """Turn shipments and their returns into intervals of age, for `fit_interval_censoring` or `compare`.

    A return in a shipment's k-th period of service failed between the ages k - 1 and k. The rest are still
    running at the end of the last period. Weibull++ takes a return as failing at exactly k, which can make
    the shape much larger.

    Parameters
    ----------
    shipped : array-like
        The units in each shipment. A Series is paired with the rows of `returns` by label.
    returns : DataFrame or 2-D array-like
        A row for each shipment, and a column for each calendar period. Labels that are Periods, dates, names
        of months or numbers place the rows and columns, which may then be missing or in any order. Without
        them, the first shipment serves from the first column, the second from the second, and so on. Blank
        and 0 both mean no return. Margins such as "Total" and "All" are left out.
    warranty : int, optional
        The periods of cover. Older units are no longer watched, and the `forecast` of a fit to these rows
        stops there too. Infinity says that every failure comes back.
    own_period : bool, optional
        Whether a shipment serves in the period that labels it, or only from the next. By default it does if
        any return falls in such a period. Without labels, False starts the first in the second column.
    as_of : label, optional
        The last period that has passed. By default the last column; but empty columns at the end are taken
        not to have come yet if so long a silence is unlikely. Either guess about them comes with a warning.
    cumulative : bool, optional
        Whether each cell is its shipment's running total of returns. By default it is not, but a table that
        looks so brings a `ReadingWarning`.

    Returns
    -------
    pandas.DataFrame
        ``lower``, ``upper`` and ``weights``, with ages in periods. ``upper`` is infinite for survivors.
        Shipments after the last period are left out. ``attrs["notes"]`` says what was decided.

    Raises
    ------
    ValueError
        If there are more returns than units shipped, or a return before its shipment; it names the cell. Also
        if the returns plainly stop at one age, and `warranty` is not given.

    Examples
    --------
    >>> from lifelines_ext import warranty_lifetimes
    >>> warranty_lifetimes([100, 140], [[3, 5], [None, 2]])
       lower  upper  weights
    0    0.0    1.0      5.0
    1    1.0    2.0      5.0
    2    1.0    inf    138.0
    3    2.0    inf     92.0
    """
    warranty = settings.optional(settings.periods_of_cover)("warranty", warranty)
    own_period = settings.optional(settings.flag)("own_period", own_period)
    cumulative = settings.optional(settings.flag)("cumulative", cumulative)
    returns = as_pandas(returns) if hasattr(returns, "columns") else pd.DataFrame(returns)
    shipped, returns = _without_margins(shipped, returns)
    if isinstance(shipped, pd.Series) and not returns.empty:
        returns = _by_label(shipped, returns)
    units = columns.nonnegative("shipped", shipped)
    if returns.empty or len(returns) != len(units):
        raise ValueError(
            f"`returns` must have a row for each of the {len(units)} shipments, and a column for each "
            f"period; its shape is {returns.shape}."
        )
    cells = Cells(units, _counts(returns), _labels(returns.index), _labels(returns.columns))
    table = warranty_table(cells, warranty, own_period, as_of, cumulative)
    if table.doubt:
        warn(f"{table.doubt} Say which they are with cumulative=True or cumulative=False.", ReadingWarning)
    rows = table.lifetimes()
    rows.attrs = {"notes": table.notes, "warranty": warranty}
    return rows
