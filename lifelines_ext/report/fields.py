"""The fields of an answer, and their CSV and JSON. Programs rely on every name here.

A field that does not apply stays, empty, so that a program finds the same ones for every kind of table.
"""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext.report.audience import for_anyone

_REPLACEMENT_COLUMNS = {
    "age": "replacement age",
    "cost_rate": "cost rate",
    "saving": "saving",
    "saving_lower": "saving lower",
    "saving_upper": "saving upper",
}
_MEAN_LIFE_COLUMNS = {
    "estimate": "mean life",
    "lower": "mean life lower",
    "upper": "mean life upper",
    "restricted_to": "mean life restricted to",
    "note": "mean life note",
}


@dataclass(frozen=True)
class Method:
    """One method's figures. `parameter_words` is the CSV's cell, and `estimates` its own B-lives and R(t)."""

    method: Any
    family: str | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    AICc: float = math.nan
    p_value: float = math.nan
    km_distance: float = math.nan
    imse: float = math.nan
    imse_se: float = math.nan
    note: str = ""
    parameter_words: str | None = None
    weight: float = math.nan
    estimates: Mapping[str, float] = field(default_factory=dict)

    def shared(self) -> dict[str, Any]:
        """What both formats have of it."""
        own = ("parameter_words", "weight", "estimates")
        shown = {name: value for name, value in vars(self).items() if name not in own}
        return shown | {"note": for_anyone(self.note)}


@dataclass(frozen=True, kw_only=True)
class Fields:
    """In the order of the JSON. A kind of table adds to that with `sections`, and to the CSV with `cells`."""

    description: str
    recommended: Any
    reason: str
    failure_rate: str = ""
    model_weights: Mapping[Any, float] = field(default_factory=dict)
    cautions: Sequence[str]
    shortcuts: Sequence[str] = ()
    confidence: float
    bound: str | None = None
    requirement: Mapping[str, Any] | None = None
    weibull_shape: Mapping[str, float] | None = None
    mission: float | None = None
    reliability: pd.DataFrame | None = None
    b_lives: pd.DataFrame | None = None
    modes: Sequence[Mapping[str, Any]] = ()
    spares: pd.Series | None = None
    forecast: pd.DataFrame | None = None
    replacement: Mapping[str, Any] | None = None
    methods: Sequence[Method]
    mean_life: Mapping[str, Any] | None = None
    time_unit: str | None = None
    shape: Mapping[str, Any] | None = None
    sections: Mapping[str, Any] = field(default_factory=dict)
    cells: Mapping[str, Any] = field(default_factory=dict)


class Asked(NamedTuple):
    """What decides the CSV's columns, so that every group has the same, even one with no model to plan by."""

    times: Sequence[float] = ()
    horizons: Sequence[float] = ()
    has_costs: bool = False


def life_name(percent: float) -> str:
    return f"B{percent:g}"


def reliability_name(time: float) -> str:
    return f"R({time:.12g})"


def three_cells(title: str, values: Iterable[float]) -> dict[str, float]:
    return dict(zip([title, f"{title} lower", f"{title} upper"], values, strict=True))


def _row_of(frame: pd.DataFrame | None, label: float) -> Iterable[float]:
    return [math.nan] * 3 if frame is None or label not in frame.index else frame.loc[label].iloc[:3]


def _answer_cells(fields: Fields, asked: Asked) -> dict[str, Any]:
    """The columns after those of a method. Their order is part of the format."""
    percents = [10, 50] if fields.b_lives is None else list(fields.b_lives.index)
    cells: dict[str, Any] = {}
    for percent in (percent for percent in percents if percent >= 10):
        cells |= three_cells(life_name(percent), _row_of(fields.b_lives, percent))
    for time in asked.times:
        cells |= three_cells(reliability_name(time), _row_of(fields.reliability, time))
    cells |= {
        "reason": for_anyone(fields.reason),
        "cautions": for_anyone(" ".join(fields.cautions)),
        "weight": math.nan,
    }
    for percent in percents if fields.mission is not None else ():
        cells[f"spares({percent:g}%)"] = math.nan if fields.spares is None else fields.spares[percent]
    for horizon in asked.horizons:
        cells |= three_cells(f"forecast({horizon:.12g})", _row_of(fields.forecast, horizon))
    for name, column in _REPLACEMENT_COLUMNS.items() if asked.has_costs else ():
        cells[column] = (fields.replacement or {}).get(name, math.nan)
    for percent in (percent for percent in percents if percent < 10):
        cells |= three_cells(life_name(percent), _row_of(fields.b_lives, percent))
    cells |= fields.cells
    for name, column in _MEAN_LIFE_COLUMNS.items():
        value = (fields.mean_life or {}).get(name)
        cells[column] = math.nan if value is None else value
    return cells | {"time unit": fields.time_unit or ""}


def as_rows(fields: Fields, asked: Asked) -> list[dict[str, Any]]:
    """A row for each method. The recommended one holds the answer."""
    answer, rows = _answer_cells(fields, asked), []
    for method in fields.methods:
        is_recommended = method.method == fields.recommended
        words = ", ".join(f"{name}={value:.6g}" for name, value in method.parameters.items())
        row = {"method": method.method, "recommended": is_recommended} | method.shared()
        row["parameters"] = words if method.parameter_words is None else method.parameter_words
        own = {name: method.estimates.get(name, math.nan) for name in answer}
        rows.append(row | (answer if is_recommended else own) | {"weight": method.weight})
    return rows


def _inert(cell: Any) -> Any:
    """A spreadsheet runs text that begins like a formula, unless an apostrophe comes first."""
    if not isinstance(cell, str) or re.fullmatch(r"[+-]?\d+(\.\d+)?", cell):
        return cell
    # It may also split the line at a semicolon, which begins a new cell.
    return re.sub(r"""(^|;)(?=[ "]*[=+\-@])""", r"\1'", cell)


def as_csv(rows: pd.DataFrame) -> str:
    safe = rows.map(_inert)
    if "machines" in safe:  # a count, though the empty cells below it have made it a float
        safe["machines"] = safe["machines"].astype("Int64")
    return safe.to_csv(index=False, lineterminator="\n")


def plain(value: Any) -> Any:
    """As JSON holds it: a frame as its records, and NaN or infinity as null."""
    if isinstance(value, pd.DataFrame | pd.Series):
        value = value.reset_index().to_dict("records")
    if isinstance(value, Mapping):
        return {str(name): plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def as_dict(fields: Fields, asked: Asked) -> dict[str, Any]:
    shown = {each.name: getattr(fields, each.name) for each in dataclasses.fields(fields)}
    del shown["sections"], shown["cells"]
    shown |= {name: [] for name in ("reliability", "b_lives", "spares", "forecast") if shown[name] is None}
    shown["forecast"] = shown["forecast"] if asked.horizons else []
    shown["reason"], shown["failure_rate"] = for_anyone(fields.reason), for_anyone(fields.failure_rate)
    shown["cautions"] = list(map(for_anyone, fields.cautions))
    shown["methods"] = [method.shared() for method in fields.methods]
    return plain(shown | dict(fields.sections))
