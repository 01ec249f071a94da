"""The parts of a report that the answers on stresses and on covariates share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from lifelines_ext.report.demands import sided
from lifelines_ext.report.digits import amount, amounts
from lifelines_ext.report.fields import Fields, Method, life_name
from lifelines_ext.report.lead import Level, glance_cell, quoted_percent
from lifelines_ext.report.mean_life import mean_life_of
from lifelines_ext.report.tables import Table, limit_titles, mean_life_row, probabilities_table
from lifelines_ext.report.units import titled


def _scatter(family: str, sigma: float) -> str:
    return f"sigma {amount(sigma)}" if family == "Log-normal" else f"shape {amount(1 / sigma)}"


def regression_tables(found: Any, where: str) -> list[Table]:
    """R(t) and the lives at the conditions that `where` names, and then the families."""
    alpha, unit = found.fitter.alpha, found.time_unit
    curve = probabilities_table(f"Reliability R(t) {where}", titled("Time", unit), found.reliability, alpha)
    lives = Table(
        f"{titled(f'Life {where}', unit)}: the age by which a share has failed",
        ["Life", "Estimate", *limit_titles(alpha)],
        [
            *([f"B{percent:g}", *amounts(row)] for percent, *row in found.b_lives.itertuples()),
            mean_life_row(mean_life_of(found)),
        ],
    )
    families = Table(
        "Each family alone",
        ["Family", "Weight", "Scatter", titled("B10", unit)],
        [
            [row.Index, f"{row.weight:.0%}", _scatter(row.Index, row.sigma), amount(row.B10, 2)]
            for row in found.families.itertuples()
        ],
    )
    return [sided(curve, found.bound), sided(lives, found.bound), families]


def life_glance(found: Any) -> dict[str, str]:
    """The cell of its B-life, in a table of groups."""
    percent = quoted_percent(found.b_lives, "reliability")
    level = Level(found.answer.alpha, found.bound)
    return {life_name(percent): glance_cell(amounts(found.b_lives.loc[percent]), level)}


def family_source(found: Any) -> str:
    """Where the figures come from."""
    weights = found.families["weight"]
    if (weights > 0).sum() > 1:
        chief = f"{weights.idxmax()} ({weights.max():.0%})"
        return f"The figures are an average over three models, weighted by their fit: chiefly {chief}."
    return f"The answer and its limits hold only if the {weights.idxmax()} family is right."


def regression_fields(found: Any, sections: Mapping[str, Any], cells: Mapping[str, Any]) -> Fields:
    """The first method is the answer, and each family's own fit follows."""
    alone = [
        Method(
            f"{row.Index} regression",
            row.Index,
            {"sigma_": row.sigma, "shape": 1 / row.sigma, "log_likelihood": row.log_likelihood}
            | row.coefficients,
            weight=row.weight,
            estimates={"B10": row.B10},
        )
        for row in found.families.itertuples()
    ]
    return Fields(
        description=found.description,
        recommended="Life regression",
        reason=" ".join(found.answers),
        model_weights=found.families["weight"].to_dict(),
        cautions=found.cautions,
        confidence=1 - found.fitter.alpha,
        reliability=found.reliability,
        b_lives=found.b_lives,
        methods=[Method("Life regression"), *alone],
        mean_life=mean_life_of(found).fields(),
        time_unit=found.time_unit,
        sections=sections,
        cells=cells,
    )
