"""The report on one sample, of lifetimes or of counts."""

from __future__ import annotations

import math
from typing import Any

from lifelines_ext.core.fitters.access import survival_at
from lifelines_ext.report.demands import with_demands
from lifelines_ext.report.description import Recommendation, Report
from lifelines_ext.report.fields import Fields, Method, life_name, reliability_name
from lifelines_ext.report.figures import curves_picture
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.forecasts import stock_cells
from lifelines_ext.report.lifetimes.rate import weibull_shape_words
from lifelines_ext.report.lifetimes.source import gap_to_average
from lifelines_ext.report.lifetimes.warranty import with_warranty
from lifelines_ext.report.lifetimes.wording import advice
from lifelines_ext.report.mean_life import mean_life_of
from lifelines_ext.report.methods import method_table
from lifelines_ext.report.tables import data_table
from lifelines_ext.report.terms import glossary
from lifelines_ext.report.views import view_of


def _own_estimates(comparison: Findings, fitter: Any) -> dict[str, float]:
    percents, times = comparison.b_lives.index.to_numpy(), comparison.reliability.index.to_numpy()
    names = [*map(life_name, percents), *map(reliability_name, times)]
    return dict(
        zip(names, [*fitter.percentile(1 - percents / 100), *survival_at(fitter, times)], strict=True)
    )


def _methods(comparison: Findings, weights: dict[Any, float]) -> list[Method]:
    methods = []
    for name, row in comparison.summary.to_dict("index").items():
        fitter = comparison.fitters.get(name)
        methods.append(
            Method(
                name,
                **row | {"parameters": dict(getattr(fitter, "params_", {}))},
                parameter_words=row["parameters"],
                weight=weights.get(name, math.nan),
                estimates={} if fitter is None else _own_estimates(comparison, fitter),
            )
        )
    return methods


def _modes(comparison: Findings) -> list[dict[str, Any]]:
    if (system := comparison.modes) is None:
        return []
    times, own = comparison.reliability.index, system.modes_
    return [
        {
            "mode": name,
            "parameters": {"lambda_": fitter.lambda_, "rho_": fitter.rho_},
            "b_lives": fitter.b_life([10, 50]),
            "incidence": system.cumulative_incidence_at_times(times)[name].tolist(),
            "reliability_without": system.without(name).reliability(times) if len(own) > 1 else [],
        }
        for name, fitter in own.items()
    ]


def _replacement(comparison: Findings) -> dict[str, Any] | None:
    if comparison.replacement is None:
        return None
    limits = dict(zip(["saving_lower", "saving_upper"], comparison.saving_limits or (), strict=False))
    return comparison.replacement.to_dict() | limits | {"advice": advice(comparison)}


def sample_fields(comparison: Findings) -> Fields:
    weights = {} if comparison.average is None else comparison.average.model_weights_.to_dict()
    shape = comparison.weibull_shape
    return Fields(
        description=comparison.description,
        recommended=comparison.recommended_name,
        reason=comparison.reason,
        failure_rate=comparison.failure_rate,
        model_weights=weights,
        cautions=comparison.cautions,
        shortcuts=comparison.shortcuts,
        confidence=1 - comparison.recommended.alpha,
        mission=comparison.mission,
        reliability=comparison.reliability,
        b_lives=comparison.b_lives,
        modes=_modes(comparison),
        spares=comparison.spares,
        forecast=comparison.forecast,
        replacement=_replacement(comparison),
        methods=_methods(comparison, weights),
        mean_life=mean_life_of(comparison).fields() if comparison.mission is None else None,
        weibull_shape=dict(zip(["estimate", "lower", "upper"], shape, strict=True)) if shape else None,
        time_unit=comparison.time_unit,
        shape=comparison.shape and {"range": comparison.shape, "b_lives_without": comparison.data_alone},
        cells=stock_cells(comparison.forecast),
    )


def _recommendation(comparison: Findings) -> Recommendation:
    name = str(comparison.recommended_name)
    if comparison.average is None:
        return Recommendation(name, comparison.grounds)
    grounds = f"{comparison.grounds} {gap_to_average(comparison)}".strip()
    return Recommendation(name, grounds, ", as the best single estimator, apart from that average")


def sample_report(comparison: Findings) -> Report:
    view = view_of(comparison)
    methods, legend = method_table(comparison)
    # That the data contradict the shape goes before any figure.
    objection, asked = list(filter(None, [comparison.objection])), view.questions(comparison)
    rest = list(
        filter(None, [view.lead(comparison), comparison.failure_rate, weibull_shape_words(comparison)])
    )
    report = Report(
        description=comparison.description,
        objection=comparison.objection,
        questions=[*objection, *asked] if asked else [],
        headlines=rest if asked else [*objection, *rest],
        recommendation=_recommendation(comparison),
        cautions=[caution for caution in comparison.cautions if caution != comparison.objection],
        source=view.source(comparison),
        tables=view.tables(comparison),
        main_tables=view.main_tables(comparison),
        pictures=lambda: [curves_picture(comparison, view), *view.more_pictures(comparison)],
        methods=methods,
        legend=legend,
        footnotes=[" ".join(comparison.shortcuts)] if comparison.shortcuts else [],
        data=lambda: data_table(comparison, *view.data_words),
        fields=lambda: sample_fields(comparison),
        seed=comparison.random_state,
    )
    causes = () if comparison.modes is None else comparison.modes.modes_
    report = with_demands(with_warranty(report, comparison), comparison, comparison.time_unit)
    return report.worded(glossary(comparison.terms, causes))
