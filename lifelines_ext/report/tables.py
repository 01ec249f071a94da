"""A comparison's tables as text cells, shared by the terminal and the HTML page."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.core.p_values import p_value_words as p_value_words
from lifelines_ext.lifetimes.kaplan_meier.models import StepModel
from lifelines_ext.report.digits import TIED, amounts, are_tied, chances, number
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.mean_life import MeanLife
from lifelines_ext.report.units import span

_MOST_DATA_ROWS = 1000


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def probability(value: float) -> str:
    """Enough decimals to show how far a value lies from 0 or 1."""
    nearest = min(value, 1 - value)
    if 0 < value < 1e-4:
        return f"{value:.1e}"
    return f"{value:.{3 if not nearest > 1e-12 else int(np.clip(1 - np.floor(np.log10(nearest)), 3, 12))}f}"


def life_cells(row: list[float], comparison: Findings) -> list[str]:
    """A step curve that does not come down far enough still says that the life exceeds the data."""
    fit = fit_of(comparison.answer)
    end, cells = fit.sample.time.max(), zip(row, amounts(row), strict=True)
    if comparison.mission is not None:  # spares are whole, and none may be rounded away
        cells = zip(row, [number(value) for value in row], strict=True)
    if not (isinstance(fit.model, StepModel) and row[0] == np.inf):
        if not fit.has_failures and comparison.mission is None:
            return ["none", *amounts(row)[1:]]
        if comparison.mission is None and are_tied(row):
            return [amounts(row)[0], TIED, TIED]
        return ["never" if value == row[0] == np.inf else cell for value, cell in cells]
    return [f"over {span(end, None)}" if value >= end else cell for value, cell in cells]


def limit_titles(alpha: float) -> list[str]:
    return [f"{side} {100 * (1 - alpha):g}%" for side in ("Lower", "Upper")]


def limit_names(comparison: Findings) -> list[str]:
    return limit_titles(comparison.recommended.alpha)


def probabilities_table(title: str, first_column: str, frame: pd.DataFrame, alpha: float) -> Table:
    """A frame of chances and their limits."""
    rows = [[number(time), *chances(row)] for time, *row in frame.itertuples()]
    return Table(title, [first_column, "Estimate", *limit_titles(alpha)], rows)


def curve_table(comparison: Findings, title: str, first_column: str) -> Table:
    """The answer's curve, with its limits."""
    return probabilities_table(title, first_column, comparison.reliability, comparison.recommended.alpha)


def mean_life_row(mean: MeanLife) -> list[str]:
    """For a table of lives."""
    title = "Mean life" if mean.restricted_to is None else f"Mean up to {span(mean.restricted_to, None)}"
    return [title, *amounts(mean.frame.iloc[0])]


def with_limits(cells: Sequence[str]) -> str:
    return "{} ({} to {})".format(*cells)


def data_table(comparison: Findings, value: str, observed: str) -> Table:
    """The rows that were fitted.

    `value` heads the first column, and `observed` marks a row that is not censored.
    """
    sample = fit_of(comparison.recommended).sample
    given = {
        value: sample.time,
        "Failed by": sample.upper,
        "Entry": sample.entry,
        "Exposure": getattr(sample, "exposure", None),
        "Weight": sample.weights,
    }
    shown = {
        name: [f"{v:.12g}" for v in values[:_MOST_DATA_ROWS]]
        for name, values in given.items()
        if values is not None
    }
    shown["Status"] = [
        observed if flag else "censored" for flag in (sample.bounds()[1] < np.inf)[:_MOST_DATA_ROWS]
    ]
    size = len(sample.time)
    title = f"The first {_MOST_DATA_ROWS:,} of {size:,} rows" if size > _MOST_DATA_ROWS else "All rows"
    return Table(title, list(shown), [list(row) for row in zip(*shown.values(), strict=True)])


def amounts_table(
    title: str,
    first_column: str,
    frame: pd.DataFrame,
    alpha: float,
    cells: Callable[[list[float]], list[str]] = amounts,
) -> Table:
    """A frame of estimates and their limits."""
    rows = [[span(label, None), *cells(row)] for label, *row in frame.itertuples()]
    return Table(title, [first_column, str(frame.columns[0]).capitalize(), *limit_titles(alpha)], rows)
