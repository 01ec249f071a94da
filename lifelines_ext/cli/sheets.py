"""The answers on a repair log and a stress test, in the fields that the command gives for lives.

A field that does not apply stays, empty, so that a program finds the same ones in every output.
"""

from __future__ import annotations

import argparse
import math
from typing import Any, NamedTuple

import pandas as pd

from lifelines_ext.cli import formats
from lifelines_ext.cli.formats import records, with_nulls
from lifelines_ext.comparison.repairs import RepairComparison
from lifelines_ext.report.repairs import repair_sheet
from lifelines_ext.report.sheet import Sheet
from lifelines_ext.report.stress import StressFindings, stress_sheet
from lifelines_ext.report.tables import amount, with_limits

_METHOD_COLUMNS = [
    "method",
    "recommended",
    "family",
    "parameters",
    "AICc",
    "p_value",
    "km_distance",
    "imse",
    "imse_se",
    "note",
]
_PLAN_COLUMNS = ["replacement age", "cost rate", "saving", "saving lower", "saving upper"]


class SheetAnswer(NamedTuple):
    """One group's answer in each format. `glance` is its row of the overview."""

    sheet: Sheet
    rows: pd.DataFrame
    fields: dict[str, Any]
    glance: dict[str, str]


def _three(title: str, values: Any = (math.nan,) * 3) -> dict[str, float]:
    return dict(zip([title, f"{title} lower", f"{title} upper"], values, strict=True))


def _blank_row(options: argparse.Namespace) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(_METHOD_COLUMNS) | _three("B10") | _three("B50")
    for time in options.at or ():
        row |= _three(f"R({time:.12g})")
    row |= dict.fromkeys(["reason", "cautions", "weight"])
    for horizon in options.forecast or ():
        row |= _three(f"forecast({horizon:.12g})")
    return row | dict.fromkeys(_PLAN_COLUMNS if options.costs else ()) | {"recommended": False}


def _blank_fields(options: argparse.Namespace) -> dict[str, Any]:
    return {
        **dict.fromkeys(["description", "recommended", "reason", "failure_rate"], ""),
        "model_weights": {},
        "confidence": options.confidence / 100,
        **dict.fromkeys(["mission", "replacement"]),
        **{
            name: []
            for name in [
                "cautions",
                "shortcuts",
                "reliability",
                "b_lives",
                "modes",
                "spares",
                "forecast",
                "methods",
            ]
        },
    }


def _method(name: str, family: str | None, parameters: dict[str, float]) -> dict[str, Any]:
    fields = dict.fromkeys(column for column in _METHOD_COLUMNS if column != "recommended")
    return fields | {"method": name, "family": family, "parameters": with_nulls(parameters), "note": ""}


def _as_row(method: dict[str, Any], options: argparse.Namespace) -> dict[str, Any]:
    parameters = ", ".join(f"{name}={value:.6g}" for name, value in method["parameters"].items())
    return _blank_row(options) | method | {"parameters": parameters}


def repair_answer(found: RepairComparison, options: argparse.Namespace) -> SheetAnswer:
    """Where no trend shows, the fields of lives describe the gaps between failures."""
    model, words = found.power_law, " ".join(found.answers)
    parameters = {} if model is None else {"lambda_": model.lambda_, "rho_": model.rho_}
    fields: dict[str, Any]
    if found.gaps is None:
        method = _method("Mean cumulative function" if model is None else "Power law", None, parameters)
        rows = pd.DataFrame([_as_row(method, options) | {"recommended": True}])
        fields = _blank_fields(options) | {"recommended": method["method"], "methods": [method]}
    else:
        rows, fields = formats.method_rows(found.gaps, options), formats.json_fields(found.gaps)
        words += f" As lives, the gaps show this. {found.gaps.reason}"
    cautions = list(dict.fromkeys(found.cautions + fields["cautions"]))
    cells: dict[str, Any] = {"reason": words, "cautions": " ".join(cautions), "machines": len(found.machines)}
    cells |= {
        "repairs": found.machines["repairs"].sum(),
        "trend": found.trend,
        "shape": parameters.get("rho_"),
    }
    cells |= _three("mtbf", found.mtbf.iloc[0])
    forecast = None if options.forecast is None else found.forecast
    for horizon, *row in [] if forecast is None else forecast.itertuples():
        cells |= _three(f"forecast({horizon:.12g})", row)
    rows = rows.assign(
        **{name: [value if best else None for best in rows["recommended"]] for name, value in cells.items()}
    )

    repairs = {
        "machines": len(found.machines),
        "repairs": float(found.machines["repairs"].sum()),
        "trend": found.trend,
        "trend_tests": records(found.trend_tests),
        "power_law": with_nulls(parameters | {"fit_p_value": found.fit_p_value}) if parameters else None,
        "mtbf": records(found.mtbf),
        "mean_cumulative": records(found.mean_cumulative),
        "forecast": [] if found.forecast is None else records(found.forecast),
        "standing_out": records(found.machines[found.machines["stands_out"]]),
    }
    fields |= {"description": found.description, "reason": words, "failure_rate": found.answers[0]}
    fields |= {
        "cautions": cautions,
        "forecast": [] if forecast is None else records(forecast),
        "repairs": repairs,
    }
    glance = {
        "Machines": f"{repairs['machines']:,}",
        "Repairs": f"{repairs['repairs']:,.12g}",
        "Trend": found.trend,
    }
    glance["MTBF now"] = with_limits(list(map(amount, found.mtbf.iloc[0])))
    return SheetAnswer(repair_sheet(found), rows, fields, glance)


def stress_answer(found: StressFindings, options: argparse.Namespace) -> SheetAnswer:
    """The first row is the answer, and each family's own fit follows."""
    name, words = "Life regression", " ".join(found.answers)
    methods = [_method(name, None, {})] + [
        _method(
            f"{row.Index} regression",
            row.Index,
            {"sigma_": row.sigma, "shape": 1 / row.sigma, "log_likelihood": row.log_likelihood}
            | row.coefficients,
        )
        for row in found.families.itertuples()
    ]
    rows = [_as_row(method, options) for method in methods]
    rows[0] |= {"recommended": True, "reason": words, "cautions": " ".join(found.cautions)}
    for percent, *row in found.b_lives.itertuples():
        rows[0] |= _three(f"B{percent:g}", row)
    for time, *row in found.reliability.itertuples() if options.at else ():
        rows[0] |= _three(f"R({time:.12g})", row)
    for own, family in zip(rows[1:], found.families.itertuples(), strict=True):
        own |= {"weight": family.weight, "B10": family.B10}

    effects = found.effects.assign(
        stress=[found.stresses[number].title for number in found.effects["stress"]]
    )
    stress = {
        "conditions": [{"column": each.title, "law": each.law, "use": each.use} for each in found.stresses],
        "effects": records(effects.set_index("stress")),
        "checks": [] if found.checks is None else records(found.checks),
    }
    fields = _blank_fields(options) | {
        "description": found.description,
        "recommended": name,
        "reason": words,
        "model_weights": found.families["weight"].to_dict(),
        "cautions": found.cautions,
        "reliability": records(found.reliability),
        "b_lives": records(found.b_lives),
        "methods": methods,
        "stress": stress,
    }
    glance = {"B10": with_limits(list(map(amount, found.b_lives.loc[10])))}
    return SheetAnswer(stress_sheet(found), pd.DataFrame(rows), fields, glance)
