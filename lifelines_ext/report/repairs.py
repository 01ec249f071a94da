"""The answer on a repair log, in words, tables and figures."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.plotting import axes_or_current, legend_for, literal
from lifelines_ext.repairs.fitters.base import repair_fit_of
from lifelines_ext.repairs.fitters.power_law import has_own_rates, shape_limits_of
from lifelines_ext.report.curves import Curve, plot_curves
from lifelines_ext.report.description import Report
from lifelines_ext.report.digits import amount, amounts, factor, failure_cells
from lifelines_ext.report.fields import Fields, Method, three_cells
from lifelines_ext.report.figures import Picture, as_address
from lifelines_ext.report.findings import LEVEL
from lifelines_ext.report.forecasts import confidence_words, renewal_table, stock_cells, stock_words
from lifelines_ext.report.lifetimes.shape import data_alone_tables
from lifelines_ext.report.lifetimes.tables import answer_tables, cause_tables, plan_tables
from lifelines_ext.report.overview import MOST_BANDS, draw_group
from lifelines_ext.report.samples import sample_fields, sample_report
from lifelines_ext.report.tables import amounts_table, p_value_words, with_limits
from lifelines_ext.report.units import moment, span, titled, with_unit, with_unit_on_x
from lifelines_ext.report.views import view_of
from lifelines_ext.report.wording import counted


@dataclass(repr=False, eq=False)
class RepairFindings:
    """The fields of `RepairComparison`, which describes them."""

    description: str
    trend: str
    trend_tests: pd.DataFrame
    mean_cumulative_fitter: Any
    power_law: Any
    fit_p_value: float
    mtbf: pd.DataFrame
    mean_cumulative: pd.DataFrame
    forecast: pd.DataFrame | None
    machines: pd.DataFrame
    gaps: Any
    cautions: list[str]
    random_state: int
    time_unit: str | None = None
    shape_limits: tuple[float, float] | None = None
    renewal: str = ""
    has_own_times: bool = False
    renewal_forecast: pd.DataFrame | None = None
    has_asked_stock: bool = False
    has_own_horizons: bool = False

    @property
    def answers(self) -> list[str]:
        """In order: the trend, the present rate, the failures to come, and any machine that stands out."""
        sentences = [_trend_words(self), _rate_words(self), _forecast_words(self), _machine_words(self)]
        return [sentence for sentence in sentences if sentence]


def _between(found: RepairFindings, cells: list[str], unit: str | None = None) -> str:
    """A limit that stands alone has only its own tail against it."""
    _, lower, upper = cells
    return (
        f"at least {with_unit(lower, unit)}, with {confidence_words(found.mean_cumulative_fitter.alpha / 2)}"
        if upper == "unbounded"
        else f"between {lower} and {with_unit(upper, unit)}"
    )


def _shape_words(found: RepairFindings) -> str:
    """No limit is rounded to 1, since its side of 1 is the verdict."""
    row = [found.power_law.rho_, *(found.shape_limits or shape_limits_of(found.power_law))]
    cells = [
        factor(value) if cell.rstrip("0") == "1." else cell
        for value, cell in zip(row, amounts(row), strict=True)
    ]
    return f"power-law shape {cells[0]}, {_between(found, cells)}"


def _trend_words(found: RepairFindings) -> str:
    subject = "The machine is" if len(found.machines) == 1 else "The machines are"
    p_value = found.trend_tests["p"].iloc[0]
    evidence = p_value_words(p_value)
    if found.trend == "unclear" and p_value < found.mean_cumulative_fitter.alpha:
        return (
            f"The rate of failures changes with age ({evidence}), but no power law describes how. See the "
            "plot."
        )
    if found.power_law is not None:
        evidence += f"; {_shape_words(found)}"
    if found.trend == "worsening":
        return f"{subject} getting worse: failures come faster with age ({evidence})."
    if found.trend == "improving":
        return f"{subject} getting better: failures come more slowly with age ({evidence})."
    return f"The data do not show whether {subject.lower()} getting better or worse ({evidence})."


def renewal_words(trend: str, order: pd.Series, are_lives: bool) -> str:
    """`order` is the test of the order of each machine's gaps."""
    test = p_value_words(order["p"])
    if not are_lives:
        if order["p"] >= LEVEL:
            return "With such a trend, a repair does not leave a machine as good as new."
        return f"A repair does not seem to leave a machine as good as new: its gaps show an order ({test})."
    words = f"A repair may leave a machine as good as new: its gaps between failures show no order ({test})."
    if trend != "unclear":
        words += " If it does, the trend is only that of new parts, and the rate will level off."
    return words


def _rate_words(found: RepairFindings) -> str:
    age, row, unit = found.mtbf.index[0], found.mtbf.iloc[0], found.time_unit
    cells = amounts(row)
    if row["estimate"] == np.inf:
        least = _between(found, cells, unit)
        return f"Nothing has failed. At a constant rate, the mean time between failures is {least}."
    which = "it" if len(found.machines) == 1 else "a machine"
    when = "At a constant rate," if found.power_law is None else f"Now, at {moment(age, unit, 'age')},"
    when = "Now, at their own ages and rates," if has_own_rates(found.power_law) else when
    gap = with_unit(cells[0], unit or "units of time")
    return f"{when} {which} fails once every {gap} on average ({_between(found, cells)})."


def _forecast_words(found: RepairFindings) -> str:
    if found.forecast is None:
        return ""
    horizon = span(found.forecast.index[0], found.time_unit or "units of time")
    cells = failure_cells(found.forecast.iloc[0])
    running = "every machine" + " still in service" * (
        not repair_fit_of(found.power_law).log.in_service.all()
    )
    when = "In the next" if len(found.machines) == 1 else f"If {running} runs another"
    noun = "failure" if cells[0] == "1" else "failures"
    return f"{when} {horizon}, expect {cells[0]} {noun} ({_between(found, cells)})."


def _renewal_words(found: RepairFindings) -> str:
    if found.renewal_forecast is None:
        return found.renewal
    horizon = span(found.renewal_forecast.index[0], found.time_unit or "units of time")
    figures = stock_words(found.renewal_forecast.iloc[0], found.mean_cumulative_fitter.alpha)
    return f"{found.renewal} If each repair renews, then in the next {horizon} {figures}.".strip()


def _machine_words(found: RepairFindings) -> str:
    if len(found.machines) == 1:
        return ""
    unusual = found.machines[found.machines["stands_out"]].sort_values("p", kind="stable")
    if unusual.empty:
        return "No machine stands out from the rest."
    named = [
        f"{row.Index} has had {row.repairs:,.12g} where {amount(row.expected)} would be expected"
        for row in unusual[:5].itertuples()
    ]
    more = f"; and {len(unusual) - 5:,} more" if len(unusual) > 5 else ""
    return (
        f"{counted(len(unusual), 'machine')} {'stands' if len(unusual) == 1 else 'stand'} out by the number "
        f"of repairs: {'; '.join(named)}{more}."
    )


def _observed(found: RepairFindings) -> Curve:
    observed = found.mean_cumulative_fitter
    ages = observed.timeline[:: math.ceil(len(observed.timeline) / 2000)]
    estimate, lower, upper = observed.mean_cumulative(ages).to_numpy().T
    return Curve("Observed", ages, estimate, stepped=True, band=(lower, upper), is_reference=True)


def _age_label(found: RepairFindings) -> str:
    return literal(titled("Age", found.time_unit))


def plot_fleets(results: Mapping[Any, RepairFindings], ax: Any) -> Any:
    ax, curves = axes_or_current(ax), list(map(_observed, results.values()))
    for number, (label, curve) in enumerate(zip(results, curves, strict=True)):
        draw_group(
            ax, number, curve._replace(name=label, band=curve.band if len(curves) <= MOST_BANDS else None)
        )
    top = min(ax.get_ylim()[1], 3 * max(curve.values[-1] for curve in curves) or np.inf)
    ax.set(
        xlabel=_age_label(next(iter(results.values()))), ylabel="Repairs per machine so far", ylim=(0, top)
    )
    legend_for(ax, len(curves))
    return ax


def plot_repairs(found: RepairFindings, ax: Any) -> Any:
    curves = [_observed(found)]
    if (model := found.power_law) is not None:
        curves.append(Curve("Power law", model.timeline, model.mean_cumulative_.iloc[:, 0].to_numpy()))
    ax = plot_curves(curves, _age_label(found), "Repairs per machine so far", ax)
    ax.set_ylim(0, min(ax.get_ylim()[1], 3 * curves[0].values[-1] or np.inf))
    return ax


def _pictures(found: RepairFindings) -> list[Picture]:
    caption = (
        "A curve that bends upwards means that failures come faster with age. The band holds the limits."
    )
    return [
        Picture("Mean cumulative function", caption, as_address(lambda ax: plot_repairs(found, ax))),
        Picture(
            "Timelines",
            "A line is the time watched, and a cross a repair.",
            as_address(
                lambda ax: with_unit_on_x(found.mean_cumulative_fitter.plot_timelines(ax), found.time_unit)
            ),
        ),
    ]


def _without_gaps(found: RepairFindings, parameters: dict[str, float]) -> Fields:
    name = "Mean cumulative function" if found.power_law is None else "Power law"
    return Fields(
        description=found.description,
        recommended=name,
        reason="",
        cautions=[],
        confidence=1 - found.mean_cumulative_fitter.alpha,
        methods=[Method(name, parameters=parameters)],
    )


def _fields(found: RepairFindings) -> Fields:
    """The log's own figures are added to the fields of lives, which describe the gaps if those are lives."""
    law = found.power_law
    parameters = {} if law is None else {"lambda_": law.lambda_, "rho_": law.rho_}
    of_gaps = _without_gaps(found, parameters) if found.gaps is None else sample_fields(found.gaps)
    more = [] if found.gaps is None else ["As lives, the gaps show this.", of_gaps.reason]
    totals = {
        "machines": len(found.machines),
        "repairs": float(found.machines["repairs"].sum()),
        "trend": found.trend,
    }
    section = {
        "trend_tests": found.trend_tests,
        "shape_limits": found.shape_limits,
        "renewal": found.renewal,
        "power_law": parameters | {"fit_p_value": found.fit_p_value} if parameters else None,
        "mtbf": found.mtbf,
        "mean_cumulative": found.mean_cumulative,
        "forecast": [] if found.forecast is None else found.forecast,
        "standing_out": found.machines[found.machines["stands_out"]],
        "renewal_forecast": [] if found.renewal_forecast is None else found.renewal_forecast,
    }
    return replace(
        of_gaps,
        description=found.description,
        reason=" ".join(found.answers + more),
        failure_rate=found.answers[0],
        cautions=list(dict.fromkeys([*found.cautions, *of_gaps.cautions])),
        forecast=found.forecast,
        time_unit=found.time_unit,
        sections={"repairs": totals | section},
        cells=totals
        | {"shape": parameters.get("rho_", math.nan)}
        | three_cells("mtbf", found.mtbf.iloc[0])
        | (stock_cells(found.renewal_forecast) if found.has_asked_stock else {}),
    )


def repair_glance(found: RepairFindings) -> dict[str, str]:
    return {
        "Machines": f"{len(found.machines):,}",
        "Repairs": f"{found.machines['repairs'].sum():,.12g}",
        "Trend": found.trend,
        "MTBF now": with_limits(amounts(found.mtbf.iloc[0])),
    }


def _gaps_report(found: RepairFindings) -> Report:
    """The answer on the gaps as lives, with only the tables that were asked for."""
    whole = sample_report(found.gaps)
    reliability, asked = (
        answer_tables(found.gaps)[0],
        [*plan_tables(found.gaps), *data_alone_tables(found.gaps), *cause_tables(found.gaps)],
    )
    return replace(
        whole,
        questions=(),
        description=f"If each repair renews the machine, the gaps are lives. {whole.description}",
        main_tables=None,
        tables=[reliability] * found.has_own_times + asked,
        pictures=lambda: whole.pictures()[1:],
        methods=None,
        legend=(),
        footnotes=(),
        data=None,
    )


def repair_report(found: RepairFindings) -> Report:
    alpha, unit = found.mean_cumulative_fitter.alpha, found.time_unit
    tables = [
        amounts_table(
            "Repairs per machine by each age, with no model",
            titled("Age", unit),
            found.mean_cumulative,
            alpha,
        )
    ]
    if found.forecast is not None and len(found.forecast) > 1:
        tables.append(
            amounts_table(
                "Forecast: failures of all the machines",
                titled("In the next", unit),
                found.forecast,
                alpha,
                failure_cells,
            )
        )
    if found.renewal_forecast is not None and len(found.renewal_forecast) > 1:
        title = "Forecast: failures if each repair renews"
        tables.append(renewal_table(title, found.renewal_forecast, unit, alpha))
    asked = [_renewal_words(found)] * (found.has_asked_stock and found.renewal_forecast is not None)
    asked += [_forecast_words(found)] * (found.has_own_horizons and found.forecast is not None)
    if found.gaps is not None:
        asked += [
            f"If each repair renews the machine: {each}" for each in view_of(found.gaps).questions(found.gaps)
        ]
    return Report(
        description=found.description,
        questions=asked,
        headlines=[each for each in (*found.answers, _renewal_words(found)) if each and each not in asked],
        cautions=found.cautions,
        tables=tables,
        pictures=lambda: _pictures(found),
        sequel=None if found.gaps is None else _gaps_report(found),
        fields=lambda: _fields(found),
        seed=found.random_state,
    )
