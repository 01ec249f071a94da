"""What may be demanded of any answer on life: a requirement, and one-sided limits."""

from __future__ import annotations

import math
from dataclasses import replace

import pandas as pd

from lifelines_ext.report.description import Report
from lifelines_ext.report.digits import chance
from lifelines_ext.report.fields import Fields
from lifelines_ext.report.findings import Demands
from lifelines_ext.report.tables import Table
from lifelines_ext.report.units import moment


def sided(table: Table, bound: str | None) -> Table:
    """For one-sided limits, a table that ends in a lower and an upper limit loses the upper."""
    if bound is None:
        return table
    header = [*table.header[:-2], f"One-sided {table.header[-2].lower()}"]
    return Table(table.title, header, [row[:-1] for row in table.rows])


def _against(value: float, required: float) -> str:
    """With the decimals that show on which side of the requirement it lies."""
    if abs(value - required) < 1e-8 * (1 - required):
        return f"{required:.12g}"
    texts = [chance(value), *(f"{value:.{decimals}f}" for decimals in range(3, 13))]
    return next(text for text in texts if (float(text.lstrip("<>")) - required) * (value - required) > 0)


def _why_not(found: pd.Series) -> str:
    required, reached = found["required"], found["confidence_reached"]
    if found["contradicted"]:
        upper = _against(found["upper"], required).removeprefix("<")
        return (
            f"The data contradict it: with {100 * found['confidence']:g}% confidence it is at most {upper}."
        )
    if found["lower"] == 0 and found["beyond_data"]:
        return (
            "No unit ran so long, so the data neither show nor contradict it. If you know the Weibull shape, "
            "give `shape`."
        )
    # Rounded down, so that it is never the confidence that was not reached.
    level = "under 50%" if math.isnan(reached) else f"{max(math.floor(1000 * reached - 1e-6), 0) / 10:g}%"
    if found["estimate"] < required:
        return (
            f"The estimate, {_against(found['estimate'], required)}, falls short too, but the data are too "
            f"few to contradict it. They give it {level} confidence."
        )
    return f"The data do not contradict it, and are only too few: they give it {level} confidence."


def requirement_words(found: pd.Series, unit: str | None, where: str) -> str:
    """Every clause comes from the figures of `requirement`."""
    required, confidence = found["required"], f"{100 * found['confidence']:g}% confidence"
    demand = f"a reliability of {required:.12g} at {moment(found['time'], unit, 'age')}{where}"
    basis = ", by the count of failures as in a demonstration plan" * found["by_count"]
    limit = f"With {confidence} it is at least {_against(found['lower'], required)}{basis}."
    if found["shown"]:
        return (
            f"Shown: {demand}. {limit}" + " That rests on the model, beyond the data." * found["beyond_data"]
        )
    return " ".join([f"Not shown: {demand}.", *[limit] * (found["lower"] > 1e-3), _why_not(found)])


def requirement_cell(found: pd.Series) -> str:
    return "shown" if found["shown"] else "contradicted" if found["contradicted"] else "not shown"


def with_demands(report: Report, found: Demands, unit: str | None, where: str = "") -> Report:
    """The requirement leads, and joins the fields. `where` says under what conditions it is judged."""
    verdict = found.requirement

    def fields() -> Fields:
        own = report.fields()
        figures = None if verdict is None else verdict.to_dict()
        cells = {f"requirement {name.replace('_', ' ')}": value for name, value in (figures or {}).items()}
        return replace(
            own,
            bound=found.bound,
            requirement=figures,
            cells={**own.cells, **cells},
        )

    opening = (
        []
        if verdict is None
        else [
            requirement_words(verdict, unit, where)
            + " See the cautions." * bool(verdict["shown"] and report.cautions)
        ]
    )
    return replace(report, questions=[*opening, *report.questions], fields=fields)
