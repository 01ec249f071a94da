"""A comparison's tables as text cells, shared by the terminal and the HTML page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext.core.fitters.access import fit_of, model_of
from lifelines_ext.lifetimes.kaplan_meier.models import StepModel
from lifelines_ext.report.findings import Findings

GLOSSARY = {
    "AICc": "fit, less a penalty for each parameter; lower is better.",
    "Fit p": "below 0.05, doubt on the model; below 0.01, grave doubt. Blank if not needed.",
    "Gap": "the largest distance from the Kaplan-Meier or Turnbull curve.",
    "Error": "squared error in simulations of the chosen model; the recommended method is 1.",
}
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


def amount(value: float) -> str:
    if not np.isfinite(value):
        return "unbounded"
    return f"{value:,.0f}" if 1e3 <= value < 1e12 else f"{value + 0.0:.4g}"


def life_cells(row: list[float], comparison: Findings) -> list[str]:
    """A step curve that does not come down far enough still says that the life exceeds the data."""
    fit = fit_of(comparison.answer)
    end = fit.sample.time.max()
    if not (isinstance(fit.model, StepModel) and row[0] == np.inf):
        return ["never" if value == row[0] == np.inf else amount(value) for value in row]
    return [f"over {amount(end)}" if value >= end else amount(value) for value in row]


def _limit_titles(alpha: float) -> list[str]:
    return [f"{side} {100 * (1 - alpha):g}%" for side in ("Lower", "Upper")]


def limit_names(comparison: Findings) -> list[str]:
    return _limit_titles(comparison.recommended.alpha)


def probabilities_table(title: str, first_column: str, frame: pd.DataFrame, alpha: float) -> Table:
    """A frame of chances and their limits."""
    rows = [[f"{time:,.12g}", *map(probability, row)] for time, *row in frame.itertuples()]
    return Table(title, [first_column, "Estimate", *_limit_titles(alpha)], rows)


def curve_table(comparison: Findings, title: str, first_column: str) -> Table:
    """The answer's curve, with its limits."""
    return probabilities_table(title, first_column, comparison.reliability, comparison.recommended.alpha)


def with_limits(cells: Sequence[str]) -> str:
    return "{} ({} to {})".format(*cells)


def _ranks(comparison: Findings) -> list[int]:
    """The recommended method first, then each family's MLE, Kaplan-Meier, and last the papers' variants."""

    def rank(name: Any) -> int:
        is_mle = getattr(model_of(comparison.fitters.get(name)), "is_mle", False)
        kinds = [name == comparison.recommended_name, is_mle, name == comparison.reference_name, True]
        return kinds.index(True)

    return [rank(name) for name in comparison.summary.index]


def is_listed(comparison: Findings, name: Any) -> bool:
    """The families that are only weighed in the average would crowd the table."""
    model = model_of(comparison.fitters.get(name))
    return name == comparison.recommended_name or not (model and model.family) or model.family.is_quoted


def method_table(comparison: Findings) -> tuple[Table, list[str]]:
    """A row for each method, ending in the number of its note; and the notes."""
    summary = comparison.summary.iloc[np.argsort(_ranks(comparison), kind="stable")]
    summary = summary[[is_listed(comparison, name) for name in summary.index]]
    notes = list(dict.fromkeys(note for note in summary["note"] if note))
    best = summary["imse"].iloc[summary.index.get_loc(comparison.recommended_name)] or np.nan

    def cell(value: float, style: str) -> str:
        return format(value, style) if np.isfinite(value) else ""

    rows = [
        [
            str(row.Index),
            row.parameters,
            cell(row.AICc, ".1f"),
            "<0.01" if row.p_value < 0.01 else cell(row.p_value, ".2f"),
            cell(row.km_distance, ".3f"),
            cell(row.imse / best, ".2f"),
            str(notes.index(row.note) + 1) if row.note else "",
        ]
        for row in summary.itertuples()
    ]
    return Table("All methods", ["Method", "Parameters", *GLOSSARY, "Note"], rows), notes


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


def amounts_table(title: str, first_column: str, frame: pd.DataFrame, alpha: float) -> Table:
    """A frame of estimates and their limits."""
    rows = [[f"{label:,.6g}", *map(amount, row)] for label, *row in frame.itertuples()]
    return Table(title, [first_column, str(frame.columns[0]).capitalize(), *_limit_titles(alpha)], rows)


def p_value_words(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
