"""The tables of a comparison of lifetimes."""

from __future__ import annotations

import numpy as np

from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.report.demands import sided
from lifelines_ext.report.digits import amount, amounts, chance, chances, failure_cells, fixed
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.forecasts import renewal_table
from lifelines_ext.report.mean_life import mean_life_of
from lifelines_ext.report.tables import Table, curve_table, life_cells, limit_names, mean_life_row
from lifelines_ext.report.units import moment, one, titled


def answer_tables(comparison: Findings) -> list[Table]:
    """The answer's reliability and lives."""
    lives = [
        [f"{percent:g}% (B{percent:g})", *life_cells(row, comparison)]
        for percent, *row in comparison.b_lives.itertuples()
    ]
    unit = comparison.time_unit
    curve = curve_table(comparison, "Reliability: the chance of lasting beyond a time", titled("Time", unit))
    if len(drops := fit_of(comparison.answer).curves.drops()):  # a step curve says nothing after its end
        for cells, (time, estimate, lower, _) in zip(
            curve.rows, comparison.reliability.itertuples(), strict=True
        ):
            if time > drops[-1] and estimate > 0 == lower:
                cells[1:3] = "none", "0"
    tables = [
        curve,
        Table(
            f"{titled('Life', unit)}: the age by which a share has failed, and the mean",
            ["Failed", "Estimate", *limit_names(comparison)],
            [*lives, mean_life_row(mean_life_of(comparison))],
        ),
    ]
    return [sided(table, comparison.bound) for table in tables]


def plan_tables(comparison: Findings) -> list[Table]:
    """The forecast and the replacement age, where they were asked for."""
    tables, unit = [], comparison.time_unit
    if comparison.forecast is not None and "stock" in comparison.forecast:
        title = "Forecast: failures if each failed unit is replaced"
        tables.append(renewal_table(title, comparison.forecast, unit, comparison.recommended.alpha))
    elif comparison.forecast is not None:
        rows = [[f"{time:,.12g}", *failure_cells(row)] for time, *row in comparison.forecast.itertuples()]
        header = [titled("In the next", unit), "Expected", *limit_names(comparison)]
        tables.append(Table("Forecast: failures among the units still running", header, rows))
    if comparison.costs is not None:
        age, rate, saving = comparison.replacement
        header = [titled("Best age", unit), f"Cost per {one(unit)}", "Saving"]
        row = [amount(age) if age < np.inf else "never", amount(rate), f"{saving:.0%}"]
        if comparison.saving_limits is not None and age < np.inf:
            header += limit_names(comparison)
            row += [f"{limit:.0%}" if limit > -10 else "a large loss" for limit in comparison.saving_limits]
        title = "Replacement: planned costs {:,.12g}, a failure {:,.12g}".format(*comparison.costs)
        tables.append(Table(title, header, [row]))
    return tables


def cause_tables(comparison: Findings) -> list[Table]:
    """Each cause's own fit; then, at the last time, its share of the failures, and R without it."""
    if comparison.modes is None:
        return []
    system, times, own = comparison.modes, comparison.reliability.index, comparison.modes.modes_
    fits = [
        [
            str(name),
            f"{fit_of(fitter).batch.n_failures[0]:,.12g}",
            fixed(fitter.rho_, 2),
            *amounts(fitter.b_life(10).iloc[0]),
        ]
        for name, fitter in own.items()
    ]
    tables = [
        Table(
            "Causes: a Weibull for each, were it the only one",
            ["Cause", "Failed", "Shape", titled("B10", comparison.time_unit), "Lower", "Upper"],
            fits,
        )
    ]
    last, rows = times[-1], []
    incidence = system.cumulative_incidence_at_times(last).iloc[0]
    for name in own if len(own) > 1 else ():
        rows.append(
            [
                str(name),
                chance(incidence[name]),
                *chances(system.without(name).reliability(last).iloc[0]),
            ]
        )
    rows.append(["(none)", "", *chances(system.reliability(last).iloc[0])])
    title = f"At {moment(last, comparison.time_unit)}, if the causes act independently"
    return [*tables, Table(title, ["Cause", "Failed of it", "R without it", "Lower", "Upper"], rows)]
