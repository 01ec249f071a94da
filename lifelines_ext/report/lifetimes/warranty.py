"""What a warranty table adds to a report: the share within the cover, and the returns to come."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from lifelines_ext.core.samples.data import Data
from lifelines_ext.lifetimes.smooth.decision_plots import draw_forecast
from lifelines_ext.lifetimes.warranty.outlook import Waiting
from lifelines_ext.report.description import Report
from lifelines_ext.report.digits import amounts, failure_cells, fixed
from lifelines_ext.report.fields import Fields
from lifelines_ext.report.figures import Picture, as_address
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.lifetimes.figures import with_unit_on_x
from lifelines_ext.report.lifetimes.wording import describe_returns, total
from lifelines_ext.report.tables import Table, limit_names
from lifelines_ext.report.units import moment, one, span
from lifelines_ext.report.wording import counted


def describe_shipments(data: Data, waiting: Waiting) -> str:
    words = describe_returns(data)
    if waiting.shipped:
        tallies = words.partition(": ")[2]
        words = (
            f"{counted(data.n + waiting.shipped, 'unit')}: {tallies}, {total(waiting.shipped)} just shipped"
        )
    return words + f"; {total(waiting.to_ship.sum())} more still to ship" * bool(len(waiting.to_ship))


def beyond_the_data(last_seen: float, unit: str | None) -> str:
    return (
        f"The data end at {moment(last_seen, unit)}, before the cover does. For the share within the cover, "
        "the model extrapolates, which the data cannot check."
    )


def _confidence(found: Findings) -> str:
    return f"{100 * (1 - found.recommended.alpha):g}%"


def share_sentence(found: Findings) -> str:
    """The share that will come back within the cover. Empty if no cover was given."""
    if found.within_cover is None:
        return ""
    cover, *shares = found.within_cover
    within = f"within the cover of {span(cover, found.time_unit)}"
    if np.isnan(shares[0]):
        return f"The data end before the cover does, and cannot tell what share will come back {within}."
    estimate, lower, upper = amounts(100 * share for share in shares)
    limits = f"{_confidence(found)} limits {lower}% to {upper}%"
    if not shares[0]:
        return f"The share that will come back {within} has {limits}."
    return f"About {estimate}% of units will come back {within} ({limits})."


def _count(expected: float) -> str:
    return fixed(expected) if expected >= 10 or not expected else f"{expected:.1f}"


def forecast_sentence(found: Findings) -> str:
    """The returns up to the longest horizon, in both parts. Empty if there is no such forecast."""
    if (periods := found.forecast_by_period) is None:
        return ""
    last = periods.iloc[-1]
    words = (
        f"Expect about {_count(last['total'])} returns in the next {span(last['horizon'], found.time_unit)} "
        f"({_confidence(found)} prediction limits {fixed(last['lower'])} to {fixed(last['upper'])})"
    )
    if not periods["to_ship"].any():
        return f"{words}."
    shipped, to_ship = (_count(periods[part].sum()) for part in ("shipped", "to_ship"))
    return f"{words}: {shipped} from the units already shipped, and {to_ship} from those still to ship."


def _tables(found: Findings, others: list[Table]) -> list[Table]:
    """The table of the total gets its own title, and that of the periods follows it."""
    periods = found.forecast_by_period
    parts = {"shipped": "Already shipped"} | (
        {"to_ship": "Still to ship"} if periods["to_ship"].any() else {}
    )
    rows = [
        [str(name), *map(_count, row[list(parts)]), *failure_cells(row[["total", "lower", "upper"]])]
        for name, row in periods.iterrows()
    ]
    header = ["Period", *parts.values(), "Total so far", *limit_names(found)]
    by_period = Table(f"Returns expected in each {one(found.time_unit)}", header, rows)
    tables = []
    for table in others:
        if not table.title.startswith("Forecast:"):
            tables.append(table)
        else:
            tables += [table._replace(title="Forecast: returns from all the shipments"), by_period]
    return tables


def _pictures(found: Findings, others: list[Picture]) -> list[Picture]:
    """The fitter's own picture of the forecast knows only the units that have served."""
    if (periods := found.forecast_by_period) is None or not periods["total"].any():
        return others
    horizons, *rows = np.pad(periods[["horizon", "total", "lower", "upper"]].to_numpy().T, ((0, 0), (1, 0)))

    def draw(ax: Any) -> Any:
        return with_unit_on_x(draw_forecast(horizons, np.array(rows), ax, "All shipments"), found.time_unit)

    picture = Picture("Forecast", "The returns expected, and their prediction limits.", as_address(draw))
    return [*(each for each in others if each.title != "Forecast"), picture]


def _fields(found: Findings, fields: Fields) -> Fields:
    share, periods = found.within_cover, found.forecast_by_period
    sections = {
        "within_cover": None if share is None else share.to_dict(),
        "forecast_by_period": [] if periods is None else periods.reset_index().to_dict("records"),
    }
    return replace(fields, sections={**fields.sections, **sections})


def with_warranty(report: Report, found: Findings) -> Report:
    """Any other report is left as it is."""
    if found.within_cover is None and found.forecast_by_period is None:
        return report
    return replace(
        report,
        headlines=[*report.headlines, *filter(None, [share_sentence(found)])],
        tables=report.tables if found.forecast_by_period is None else _tables(found, list(report.tables)),
        main_tables=report.main_tables
        if found.forecast_by_period is None
        else _tables(found, list(report.main_tables or ())),
        pictures=lambda: _pictures(found, list(report.pictures())),
        fields=lambda: _fields(found, report.fields()),
    )
