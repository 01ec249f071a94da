"""What ``lifelines-ext compare`` prints: a table for people, CSV for spreadsheets, JSON for programs."""

from __future__ import annotations

import argparse
import json
import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from lifelines_ext._version import __version__
from lifelines_ext.cli.reading.observations import Observations
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.core.fitters.access import survival_at
from lifelines_ext.report.lifetimes.wording import advice
from lifelines_ext.report.overview import Overview
from lifelines_ext.report.text import WIDTH, paragraph


def as_table(texts: Mapping[str | None, str], notes: list[str], opening: list[str]) -> str:
    blocks = ["\n".join(map(paragraph, notes)), *opening]
    for label, text in texts.items():
        blocks += [] if label is None else [f"== {label} ".ljust(WIDTH, "=")]
        blocks.append(text)
    return "\n\n".join(blocks)


def _inert(cell: Any) -> Any:
    """A spreadsheet runs text that begins like a formula, unless an apostrophe comes first."""
    if not isinstance(cell, str) or re.fullmatch(r"[+-]?\d+(\.\d+)?", cell):
        return cell
    # It may also split the line at a semicolon, which begins a new cell.
    return re.sub(r"""(^|;)(?=[ "]*[=+\-@])""", r"\1'", cell)


def _weights(comparison: Comparison) -> dict[Any, float]:
    return {} if comparison.average is None else comparison.average.model_weights_.to_dict()


def _plans(comparison: Comparison, options: argparse.Namespace) -> dict[str, float]:
    """Every group has the same columns, even one that has no model to plan by."""
    cells = {}
    for percent in comparison.b_lives.index if options.counts else ():
        cells[f"spares({percent:g}%)"] = math.nan if comparison.spares is None else comparison.spares[percent]
    for horizon in options.forecast or ():
        row = [math.nan] * 3 if comparison.forecast is None else comparison.forecast.loc[horizon]
        cells |= {
            f"forecast({horizon:.12g}){side}": v
            for side, v in zip(["", " lower", " upper"], row, strict=True)
        }
    if options.costs is not None:
        row = [math.nan] * 3 if comparison.replacement is None else comparison.replacement
        cells |= zip(["replacement age", "cost rate", "saving"], row, strict=True)
        cells |= zip(
            ["saving lower", "saving upper"], comparison.saving_limits or [math.nan] * 2, strict=True
        )
    return cells


def method_rows(comparison: Comparison, options: argparse.Namespace) -> pd.DataFrame:
    """A row for each method. The recommended one also has the limits and the verdict."""
    table, best = comparison.summary.copy(), comparison.recommended_name
    table.insert(0, "recommended", table.index == best)
    answers = {f"B{percent:g}": row for percent, row in comparison.b_lives.iterrows()}
    if options.at is not None:
        answers |= {f"R({time:.12g})": row for time, row in comparison.reliability.iterrows()}
    estimates = {
        name: [*fitter.percentile(1 - comparison.b_lives.index.to_numpy() / 100)]
        + [*survival_at(fitter, comparison.reliability.index.to_numpy())]
        for name, fitter in comparison.fitters.items()
    }
    columns: dict[str, Any] = {}
    for number, (title, row) in enumerate(answers.items()):
        columns[title] = {name: values[number] for name, values in estimates.items()} | {
            best: row["estimate"]
        }
        columns |= {f"{title} {side}": {best: row[side]} for side in ("lower", "upper")}
    columns |= {"reason": {best: comparison.reason}, "cautions": {best: " ".join(comparison.cautions)}}
    columns["weight"] = _weights(comparison)
    columns |= {name: {best: value} for name, value in _plans(comparison, options).items()}
    return table.join(pd.DataFrame(columns)).reset_index()


def as_csv(tables: Mapping[str | None, pd.DataFrame]) -> str:
    """From each group's `method_rows`."""
    names = list(dict.fromkeys(name for table in tables.values() for name in table))
    lines: list[str] = []
    for label, table in tables.items():
        table = table.reindex(columns=names)
        if label is not None:
            table.insert(0, "group", label)
        lines.append(table.map(_inert).to_csv(index=False, header=not lines, lineterminator="\n"))
    return "".join(lines)


def with_nulls(values: Mapping[str, Any]) -> dict[str, Any]:
    """JSON has no NaN or infinity, so both become null."""
    return {name: None if isinstance(v, float) and not math.isfinite(v) else v for name, v in values.items()}


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return [with_nulls(record) for record in frame.reset_index().to_dict("records")]


def _parameters(fitter: Any) -> dict[str, Any]:
    return with_nulls(getattr(fitter, "params_", {}))


def _modes(comparison: Comparison) -> list[dict[str, Any]]:
    if (system := comparison.modes) is None:
        return []
    times, own = comparison.reliability.index, system.modes_
    return [
        {
            "mode": name,
            "parameters": with_nulls({"lambda_": fitter.lambda_, "rho_": fitter.rho_}),
            "b_lives": records(fitter.b_life([10, 50])),
            "incidence": system.cumulative_incidence_at_times(times)[name].tolist(),
            "reliability_without": records(system.without(name).reliability(times)) if len(own) > 1 else [],
        }
        for name, fitter in own.items()
    ]


def _replacement(comparison: Comparison) -> dict[str, Any] | None:
    if comparison.replacement is None:
        return None
    limits = dict(zip(["saving_lower", "saving_upper"], comparison.saving_limits or (), strict=False))
    return with_nulls(comparison.replacement.to_dict() | limits) | {"advice": advice(comparison)}


def json_fields(comparison: Comparison) -> dict[str, Any]:
    return {
        "description": comparison.description,
        "recommended": comparison.recommended_name,
        "reason": comparison.reason,
        "failure_rate": comparison.failure_rate,
        "model_weights": _weights(comparison),
        "cautions": comparison.cautions,
        "shortcuts": comparison.shortcuts,
        "confidence": 1 - comparison.recommended.alpha,
        "mission": comparison.mission,
        "reliability": records(comparison.reliability),
        "b_lives": records(comparison.b_lives),
        "modes": _modes(comparison),
        "spares": [] if comparison.spares is None else records(comparison.spares),
        "forecast": [] if comparison.forecast is None else records(comparison.forecast),
        "replacement": _replacement(comparison),
        "methods": [
            row | {"parameters": _parameters(comparison.fitters.get(row["method"]))}
            for row in records(comparison.summary)
        ],
    }


def as_json(
    groups: Mapping[str | None, dict[str, Any]], source: str, data: Observations, overview: Overview | None
) -> str:
    """From each group's `json_fields`."""
    document = {"version": __version__, "source": source, "kind": data.kind, "columns": data.columns}
    log_rank = overview and with_nulls({"p_value": overview.p_value, "words": overview.words})
    comparisons = [{"group": label} | fields for label, fields in groups.items()]
    return json.dumps(
        document | {"notes": data.notes, "log_rank": log_rank, "comparisons": comparisons},
        indent=2,
        allow_nan=False,
    )
