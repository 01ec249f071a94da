"""A forecast of failures among lives, in words and cells."""

from __future__ import annotations

import pandas as pd

from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.report.digits import failure_cells, fixed
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.tables import Table, limit_titles
from lifelines_ext.report.units import span, titled


def confidence_words(alpha: float) -> str:
    return f"{100 * (1 - alpha):.6g}% confidence"


def _count_words(row: pd.Series) -> str:
    expected, lower, upper = failure_cells(row.iloc[:3])
    return f"expect {expected} failure{'' if expected == '1' else 's'} (between {lower} and {upper})"


def stock_words(row: pd.Series, alpha: float) -> str:
    """The failures and the stock, for a row of a forecast with renewal."""
    return f"{_count_words(row)}; a stock of {fixed(row['stock'])} suffices with {confidence_words(alpha)}"


def _horizon_words(findings: Findings, row: pd.Series) -> str:
    when = f"In the next {span(row.name, findings.time_unit or 'units of time')}"
    when += ", within the warranty" if fit_of(findings.recommended).sample.warranty else ""
    if "stock" in row:
        return f"{when}, with each failed unit replaced, {stock_words(row, findings.recommended.alpha)}."
    return f"{when}, {_count_words(row)} among the units still running."


def forecast_words(findings: Findings) -> str:
    """A sentence for each of the first few horizons; or "" if there is no forecast."""
    if findings.forecast is None:
        return ""
    return " ".join(_horizon_words(findings, row) for _, row in findings.forecast.head(3).iterrows())


def renewal_table(title: str, forecast: pd.DataFrame, unit: str | None, alpha: float) -> Table:
    header = [titled("In the next", unit), "Expected", *limit_titles(alpha)]
    rows = [
        [f"{time:,.12g}", *failure_cells(row), fixed(stock)] for time, *row, stock in forecast.itertuples()
    ]
    return Table(title, [*header, f"Stock for {100 * (1 - alpha):.6g}%"], rows)


def stock_cells(forecast: pd.DataFrame | None) -> dict[str, float]:
    """The CSV's columns for the stock."""
    if forecast is None or "stock" not in forecast:
        return {}
    return {f"stock({horizon:.12g})": stock for horizon, stock in forecast["stock"].items()}
