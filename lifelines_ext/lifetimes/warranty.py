"""A warranty table, also called a Nevada chart, as lifetimes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array, Column
from lifelines_ext.core.samples import columns
from lifelines_ext.core.samples.frames import as_pandas


class ReturnsError(ValueError):
    """A bad cell of the returns, which the command names in its own way."""

    def __init__(self, message: str, row: int = 0, column: int = 0, problem: str = "") -> None:
        super().__init__(message)
        self.row, self.column, self.problem = row, column, problem


def _first_periods(returns: pd.DataFrame) -> Array:
    """The column of each shipment's first period of service."""
    shipments, periods = returns.index, returns.columns
    by_position = np.arange(len(shipments))
    follow_on = list(shipments[1 : len(periods) + 1]) == list(periods[: len(shipments) - 1])
    # A year of shipments from January has its returns from February to January.
    if (follow_on and shipments[0] not in periods[:-1]) or not periods.is_unique:
        return by_position
    own = periods.get_indexer(shipments)
    unmatched = shipments[own < 0].unique()
    if len(unmatched) > 1 or (own < 0).all():
        return by_position
    if len(unmatched):  # the period before the first column, or the one after the last
        has_returns = returns[own < 0].notna().any(axis=None)
        return own + 1 if has_returns else np.where(own < 0, len(periods), own)
    serves_at_once = returns.notna().to_numpy()[by_position, own].any()
    return own if serves_at_once else own + 1


def warranty_lifetimes(shipped: Column, returns: Any) -> pd.DataFrame:
    """Turn shipments and their returns into intervals of age, for `fit_interval_censoring` or `compare`.

    A return in a shipment's k-th period of service failed between the ages k - 1 and k. The rest are still
    running at the end of the last period. Weibull++ takes a return as failing at exactly k, which can make
    the shape much larger.

    Parameters
    ----------
    shipped : array-like
        The units in each shipment.
    returns : DataFrame or 2-D array-like
        A row for each shipment, and a column for each calendar period, in order. The first shipment serves
        from the first column, the second from the second, and so on. If the rows are labelled with the same
        periods as the columns, the labels decide, so that shipments may be missing or in any order. A blank
        is no return.

    Returns
    -------
    pandas.DataFrame
        ``lower``, ``upper`` and ``weights``, with ages in periods. ``upper`` is infinite for survivors.

    Raises
    ------
    ValueError
        If there are more returns than units shipped, or a return before its shipment. It names the cell.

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
    returns = as_pandas(returns) if hasattr(returns, "columns") else pd.DataFrame(returns)
    if isinstance(shipped, pd.Series) and set(shipped.index) == set(returns.index) and not returns.empty:
        columns.check_aligned(shipped=shipped, returns=returns.iloc[:, 0])
    units = columns.nonnegative("shipped", shipped)
    if returns.empty or len(returns) != len(units):
        raise ValueError(
            f"`returns` must have a row for each of the {len(units)} shipments, and a column for each "
            f"period; its shape is {returns.shape}."
        )

    def refuse_first(bad: Array, problem: str) -> None:
        if bad.any():
            row, column = map(int, np.argwhere(bad)[0])
            cell = f"row {returns.index.tolist()[row]!r}, column {returns.columns.tolist()[column]!r}"
            problem = problem.format(units[row])
            raise ReturnsError(f"`returns`, {cell}: {problem}", row, column, problem)

    counts = returns.apply(pd.to_numeric, errors="coerce").to_numpy(float, na_value=np.nan)
    is_count = (counts >= 0) & (counts == np.floor(counts))
    refuse_first(
        returns.notna().to_numpy() & ~is_count,
        "this is not a whole number of returns. Correct it, or leave it blank.",
    )
    counts = np.nan_to_num(counts)
    age = np.arange(1, counts.shape[1] + 1) - _first_periods(returns)[:, None]
    refuse_first(
        (age < 1) & (counts > 0),
        "this return comes before its shipment's first period of service. The columns must be calendar "
        "periods, not ages.",
    )
    refuse_first(
        counts.cumsum(axis=1) > units[:, None],
        "by here, more units have come back than the {:,.12g} shipped.",
    )

    failed = pd.DataFrame({"lower": age.ravel() - 1.0, "upper": 1.0 * age.ravel(), "weights": counts.ravel()})
    running = pd.DataFrame(
        {"lower": np.maximum(age[:, -1], 0.0), "upper": np.inf, "weights": units - counts.sum(axis=1)}
    )
    rows = pd.concat([failed, running]).groupby(["upper", "lower"], as_index=False).sum()
    return rows.loc[rows["weights"] > 0, ["lower", "upper", "weights"]].reset_index(drop=True)
