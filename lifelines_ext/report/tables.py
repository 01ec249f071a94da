"""A comparison's tables as text cells, shared by the terminal and the HTML page."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from lifelines_ext.fitters.access import fit_of, model_of
from lifelines_ext.report.findings import Findings

GLOSSARY = {
    "AICc": "fit, less a charge for each parameter; lower is better.",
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
    return f"{value:.{3 if not nearest > 0 else int(np.clip(1 - np.floor(np.log10(nearest)), 3, 12))}f}"


def amount(value: float) -> str:
    if not np.isfinite(value):
        return "unbounded"
    return f"{value:,.0f}" if 1e3 <= value < 1e12 else f"{value + 0.0:.4g}"


def life_cells(row: list[float], comparison: Findings) -> list[str]:
    """A step curve that does not come down far enough still says that the life exceeds the data."""
    fit = fit_of(comparison.answer)
    end = fit.sample.time.max()
    if not (fit.model.is_step and row[0] == np.inf):
        return ["never" if value == row[0] == np.inf else amount(value) for value in row]
    return [f"over {amount(end)}" if value >= end else amount(value) for value in row]


def _limit_names(comparison: Findings) -> list[str]:
    return [f"{side} {100 * (1 - comparison.recommended.alpha):g}%" for side in ("Lower", "Upper")]


def answer_tables(comparison: Findings) -> list[Table]:
    """The answer's reliability and lives."""
    limits = ["Estimate", *_limit_names(comparison)]
    curve = [[f"{time:,.12g}", *map(probability, row)] for time, *row in comparison.reliability.itertuples()]
    lives = [(percent, life_cells(row, comparison)) for percent, *row in comparison.b_lives.itertuples()]
    if comparison.mission is None:
        return [
            Table("Reliability: the chance of lasting beyond a time", ["Time", *limits], curve),
            Table(
                "Life: the age by which a share has failed",
                ["Failed", *limits],
                [[f"{p:g}% (B{p:g})", *row] for p, row in lives],
            ),
        ]
    return [
        Table(
            f"The chance of more than k failures in an exposure of {comparison.mission:g}",
            ["k", *limits],
            curve,
        ),
        _spares_table(comparison, limits, lives),
    ]


def _spares_table(comparison: Findings, limits: list[str], lives: list[tuple[float, list[str]]]) -> Table:
    if comparison.spares is None:
        return Table(
            "The spares that are enough", ["Missions", *limits], [[f"{p:g}%", *row] for p, row in lives]
        )
    return Table(
        "The spares that are enough: stock allows for the error of the rate",
        ["Missions", "Stock", "If the rate were known", *limits[1:]],
        [[f"{p:g}%", f"{comparison.spares[p]:,}", *row] for p, row in lives],
    )


def plan_tables(comparison: Findings) -> list[Table]:
    """The forecast and the replacement age, where they were asked for."""
    tables = []
    if comparison.forecast is not None:
        rows = [[f"{time:,.12g}", *map(amount, row)] for time, *row in comparison.forecast.itertuples()]
        header = ["In the next", "Expected", *_limit_names(comparison)]
        tables.append(Table("Forecast: failures among the units still running", header, rows))
    if comparison.costs is not None:
        age, rate, saving = comparison.replacement
        header = ["Replace at age", "Cost per unit of time", "Saving"]
        row = [amount(age) if age < np.inf else "never", amount(rate), f"{saving:.1%}"]
        title = "Replacement: planned costs {:,.12g}, a failure {:,.12g}".format(*comparison.costs)
        tables.append(Table(title, header, [row]))
    return tables


def result_tables(comparison: Findings) -> list[Table]:
    return answer_tables(comparison) + plan_tables(comparison) + cause_tables(comparison)


def cause_tables(comparison: Findings) -> list[Table]:
    """Each cause's own fit; then, at the last time, its share of the failures, and R without it."""
    if comparison.modes is None:
        return []
    system, times, own = comparison.modes, comparison.reliability.index, comparison.modes.modes_
    fits = [
        [
            str(name),
            f"{fit_of(fitter).batch.n_failures[0]:,.12g}",
            f"{fitter.rho_:.3g}",
            *map(amount, fitter.b_life(10).iloc[0]),
        ]
        for name, fitter in own.items()
    ]
    tables = [
        Table(
            "Causes: a Weibull for each, were it the only one",
            ["Cause", "Failed", "Shape", "B10", "Lower", "Upper"],
            fits,
        )
    ]
    last, rows = times[-1], []
    incidence = system.cumulative_incidence_at_times(last).iloc[0]
    for name in own if len(own) > 1 else ():
        rows.append(
            [
                str(name),
                probability(incidence[name]),
                *map(probability, system.without(name).reliability(last).iloc[0]),
            ]
        )
    rows.append(["(none)", "", *map(probability, system.reliability(last).iloc[0])])
    title = f"At time {last:,.12g}, if the causes act independently"
    return [*tables, Table(title, ["Cause", "Failed of it", "R without it", "Lower", "Upper"], rows)]


def _ranks(comparison: Findings) -> list[int]:
    """The recommended method first, then each family's MLE, Kaplan-Meier, and last the papers' variants."""

    def rank(name: Any) -> int:
        is_mle = getattr(model_of(comparison.fitters.get(name)), "is_mle", False)
        kinds = [name == comparison.recommended_name, is_mle, name == comparison.reference_name, True]
        return kinds.index(True)

    return [rank(name) for name in comparison.summary.index]


def method_table(comparison: Findings) -> tuple[Table, list[str]]:
    """A row for each method, ending in the number of its note; and the notes."""
    summary = comparison.summary.iloc[np.argsort(_ranks(comparison), kind="stable")]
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


def data_table(comparison: Findings) -> Table:
    """The rows that were fitted."""
    sample = fit_of(comparison.recommended).sample
    given = {
        "Time" if comparison.mission is None else "Failures": sample.time,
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
    observed = "failed" if comparison.mission is None else "exact"
    shown["Status"] = [
        observed if flag else "censored" for flag in (sample.bounds()[1] < np.inf)[:_MOST_DATA_ROWS]
    ]
    size = len(sample.time)
    title = f"The first {_MOST_DATA_ROWS:,} of {size:,} rows" if size > _MOST_DATA_ROWS else "All rows"
    return Table(title, list(shown), [list(row) for row in zip(*shown.values(), strict=True)])
