"""The table of every method, and its legend."""

from __future__ import annotations

import functools
import re
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.fitters.access import fit_of, model_of
from lifelines_ext.lifetimes.average.fitters import tail_members
from lifelines_ext.report.digits import amount, fixed
from lifelines_ext.report.findings import LARGE, Findings
from lifelines_ext.report.tables import Table

_COLUMNS = {
    "AICc": "fit, less a penalty for each parameter; lower is better.",
    "Fit p": "below 0.05, doubt on the model; below 0.01, grave doubt. Blank if not needed.",
    "Gap": "the largest distance from the Kaplan-Meier or Turnbull curve.",
    "Error": "squared error in simulations of the chosen model; the recommended method is 1.",
}
_MOST_NAMED = 3
_WORST_ERROR = 999
# These have no unit, so a tiny value is the solver's rounding of 0.
_UNITLESS = ("trend", "dispersion")


@functools.cache
def _inner_members() -> frozenset[str]:
    """By name, since one that could not be fitted leaves nothing else."""
    models: list[Any] = [model_of(member) for member in tail_members()]
    return frozenset(model.label for model in models if not model.family.is_quoted)


def is_listed(comparison: Findings, name: Any) -> bool:
    """The families that are only weighed in the average would crowd the table."""
    if name == comparison.recommended_name:
        return True
    model = model_of(comparison.fitters.get(name))
    return model.family.is_quoted if model and model.family else name not in _inner_members()


def _rank(comparison: Findings, name: Any) -> int:
    """The recommended method first, then each family's MLE, Kaplan-Meier, and last the papers' variants."""
    is_mle = getattr(model_of(comparison.fitters.get(name)), "is_mle", False)
    return [name == comparison.recommended_name, is_mle, name == comparison.reference_name, True].index(True)


def _parameters(fitter: Any, digits: int) -> str:
    words = {parameter.name: parameter.word for parameter in getattr(model_of(fitter), "parameters", ())}
    cells = []
    for name, value in getattr(fitter, "params_", {}).items():
        # "scale 1" would run into its value.
        word = re.sub(r"(.*) 2$", r"2nd \1", re.sub(r"(.*) 1$", r"1st \1", words.get(name, name.rstrip("_"))))
        cells.append(f"{word} {amount(round(value, 9) if word in _UNITLESS else value, digits)}")
    return ", ".join(cells)


def _unfitted_words(notes: pd.Series) -> str:
    """Each reason once, after the methods that it stopped."""
    names_by_reason: dict[str, list[str]] = {}
    for name, note in notes.items():
        names_by_reason.setdefault(note.removeprefix("Not fitted. "), []).append(str(name))
    parts = []
    for reason, names in names_by_reason.items():
        subject = ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} methods"
        parts.append(f"{subject} ({reason.rstrip('.')})")
    return f"{'; '.join(parts)}."


def _cell(value: float, decimals: int) -> str:
    return fixed(value, decimals).replace(",", "") if np.isfinite(value) else ""


def method_table(comparison: Findings) -> tuple[Table, list[tuple[str, str]]]:
    """A row for each fitted method; and the legend, with the columns' meanings, the notes and the rest."""
    summary, fitters = comparison.summary, comparison.fitters
    summary = summary.iloc[np.argsort([_rank(comparison, name) for name in summary.index], kind="stable")]
    summary = summary[[is_listed(comparison, name) for name in summary.index]]
    is_fitted = np.array([name in fitters for name in summary.index])
    summary, unfitted = summary[is_fitted], summary["note"][~is_fitted]
    notes = list(dict.fromkeys(note for note in summary["note"] if note))
    best = summary["imse"].iloc[0] or np.nan
    digits = 4 if fit_of(comparison.recommended).batch.n_failures[0] > LARGE else 3
    rows = [
        [
            str(row.Index),
            _parameters(fitters[row.Index], digits),
            _cell(row.AICc, 1),
            "<0.01" if row.p_value < 0.01 else _cell(row.p_value, 2),
            _cell(row.km_distance, 3),
            f">{_WORST_ERROR}" if row.imse / best > _WORST_ERROR else _cell(row.imse / best, 2),
            str(notes.index(row.note) + 1) if row.note else "",
        ]
        for row in summary.itertuples()
    ]
    legend = [("Not fitted", _unfitted_words(unfitted))] if len(unfitted) else []
    legend += [*_COLUMNS.items(), *((f"Note {number}", note) for number, note in enumerate(notes, 1))]
    return Table("All methods", ["Method", "Parameters", *_COLUMNS, "Note"], rows), legend
