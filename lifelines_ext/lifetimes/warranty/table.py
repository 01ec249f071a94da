"""A checked warranty table: the age of every return, and for how long each shipment was watched."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.exceptions import warn
from lifelines_ext.lifetimes.warranty.calendar import Calendar, calendar_of
from lifelines_ext.lifetimes.warranty.labels import Style, read_label
from lifelines_ext.lifetimes.warranty.outlook import MOST_PERIODS, Waiting
from lifelines_ext.lifetimes.warranty.period_names import names_after
from lifelines_ext.lifetimes.warranty.running_totals import falls, increments, look_like_running_totals
from lifelines_ext.lifetimes.warranty.silences import age_where_returns_stop, is_likely_silence


class ReturnsError(ValueError):
    """A bad cell of the returns, which a file's reader names in its own way."""

    def __init__(self, message: str, row: int = 0, column: int = 0, problem: str = "") -> None:
        super().__init__(message)
        self.row, self.column, self.problem = row, column, problem


class RunningTotalsError(ReturnsError):
    """The cells add up to more than was shipped, but could be running totals."""


class UnstatedCoverError(ValueError):
    """The returns stop at `age`, and nothing says whether the warranty does."""

    def __init__(self, problem: str, age: int) -> None:
        super().__init__(problem, age)
        self.problem, self.age = problem, age

    def __str__(self) -> str:
        return (
            f"{self.problem} If the cover ends there, give warranty={self.age}. If every failure would still "
            'have come back, give warranty=float("inf").'
        )


@dataclass(frozen=True)
class Cells:
    """The table as given. `rows` and `columns` are its labels, empty for an axis that has none."""

    units: Array
    returns: Array
    rows: Sequence[Any]
    columns: Sequence[Any]

    def refuse_first(self, bad: Array, problem: str, error: type[ReturnsError] = ReturnsError) -> None:
        if bad.any():
            row, column = map(int, np.argwhere(bad)[0])
            names = self.rows[row] if self.rows else row, self.columns[column] if self.columns else column
            problem = problem.format(self.units[row])
            message = "`returns`, row {!r}, column {!r}: {}".format(*names, problem)
            raise error(message, row, column, problem)


@dataclass(frozen=True)
class WarrantyTable:
    """`returns` and `ages` are (shipments, periods). `ages` is the period of service, or 0 if not watched.

    Each shipment begins to serve after as many periods as its `delays`. `doubt` says why the cells may have
    been misread.
    """

    units: Array
    returns: Array
    ages: Array
    unit: str
    notes: list[str]
    has_shipped: Array
    delays: Array
    periods_to_come: tuple[str, ...]
    doubt: str

    def waiting(self, shipments: Array) -> Waiting:
        """Those of the marked shipments that have not served yet."""
        is_new = shipments & self.has_shipped & ~self.ages.any(axis=1)
        is_planned = shipments & ~self.has_shipped & (self.units > 0)
        return Waiting(
            float(self.units[is_new].sum()),
            self.units[is_planned],
            self.delays[is_planned],
            self.periods_to_come,
        )

    def lifetimes(self, shipments: Array | slice = slice(None)) -> pd.DataFrame:
        """A row for each age of return, and for each age of the survivors. What is still to ship has none."""
        returns, ages = self.returns[shipments], self.ages[shipments]
        failed = np.bincount(ages.ravel(), returns.ravel())
        shipped = (self.units * self.has_shipped)[shipments]
        running = np.bincount(ages.max(axis=1), shipped - returns.sum(axis=1))
        upper = np.arange(len(failed), dtype=float)
        rows = pd.DataFrame(
            {
                "lower": np.append(upper - 1, np.arange(len(running))),
                "upper": np.append(upper, np.full(len(running), np.inf)),
                "weights": np.append(failed, running),
            }
        )
        return rows[rows["weights"] > 0].reset_index(drop=True)


def _first_periods(cells: Cells, calendar: Calendar, own_period: bool | None) -> tuple[Array, str]:
    """The period in which each shipment begins to serve, and that in words."""
    unit = calendar.unit
    if not calendar.are_dated:
        delay = own_period is False
        return calendar.shipments + delay, (
            "The rows are not labelled with the columns' periods, so the first shipment is taken to serve "
            f"from the {'second' if delay else 'first'} column"
        )
    reason = ""
    if own_period is None:
        own_period = bool(cells.returns[calendar.shipments[:, None] == calendar.columns].any())
        reason = f", as {'some' if own_period else 'no'} returns fall in a shipment's own {unit}"
    when = f"its own {unit}" if own_period else f"the {unit} after its own"
    return calendar.shipments + (not own_period), f"Each shipment serves from {when}{reason}"


def _at_risk(units: Array, returns: Array, ages: Array) -> Array:
    """The units watched at the start of each cell."""
    return (units[:, None] - returns.cumsum(axis=1) + returns) * (ages > 0)


def _end_of_watch(returns: Array, at_risk: Array, names: dict[int, str], unit: str) -> tuple[int, list[str]]:
    """The number of periods that have passed, if the last columns are empty."""
    periods = len(returns)
    passed = np.flatnonzero(returns).max() + 1 if returns.any() else periods
    if not at_risk[passed:].any():
        return periods, []
    empty = f"No return is recorded after {names[passed - 1]}."
    if is_likely_silence(returns, at_risk, np.arange(periods) >= passed):
        note = f"{empty} At this rate that may be chance, so the units are taken to have run on."
        warn(f"{note} If those {unit}s have not come yet, name the last that has with `as_of`.")
        return periods, [note]
    note = f"{empty} The later columns are taken as {unit}s that have not come yet."
    warn(f"{note} If they have, name the last with `as_of`.")
    return passed, [note]


def _absent_periods(returns: Array, at_risk: Array, is_absent: Array, unit: str) -> list[str]:
    """A pivot table has no column for a period without returns. Nor has a record that began late."""
    if not (silent := is_absent & (at_risk > 0)).any():
        return []
    count = f"1 {unit} of service has" if silent.sum() == 1 else f"{silent.sum()} {unit}s of service have"
    note = f"{count} no column, which is taken to mean no returns."
    if silent.sum() > 1 and not is_likely_silence(returns, at_risk, silent):
        warn(f"{note} That is unlikely at this rate. If they were not recorded, the life is overstated.")
    return [note]


def _ask_about_cover(returns: Array, at_risk: Array, ages: Array, unit: str) -> None:
    by_age = (np.bincount(ages.ravel(), values.ravel())[1:] for values in (returns, at_risk))
    if (age := age_where_returns_stop(*by_age)) is not None:
        raise UnstatedCoverError(
            f"The returns stop after {age} {unit}{'s' * (age > 1)} of service, as they do when a warranty "
            "ends. Units past their cover must not count as survivors.",
            age,
        )


def _last_period(cells: Cells, calendar: Calendar, as_of: Any) -> int:
    """A day within a period that has no column yet does not say that the period has passed."""
    period, day = _period_named(cells, calendar, as_of), read_label(as_of, Style())
    if period <= calendar.columns.max() or not isinstance(day, datetime.date):
        return period
    return period - (_period_named(cells, calendar, day + datetime.timedelta(days=1)) == period)


def _period_named(cells: Cells, calendar: Calendar, as_of: Any) -> int:
    """The period of a label, which need not be a column's, nor spelled as they are."""
    names = [str(label) for label in cells.columns or range(len(calendar.columns))]
    if str(as_of) in names:
        return int(calendar.columns[len(names) - 1 - names[::-1].index(str(as_of))])
    placed = calendar_of([as_of], cells.columns, np.zeros((1, len(names)), dtype=bool))
    if not placed.are_dated:
        raise ValueError(f"`as_of` must be a period like those of the columns, such as {names[-1]}.")
    return int(placed.shipments[0])


def _from_running_totals(cells: Cells, order: Array) -> Cells:
    """`order` puts the columns in the order of time."""
    totals, as_given = cells.returns[:, order], np.argsort(order)
    cells.refuse_first(falls(totals)[:, as_given], "a running total cannot fall. Correct it.")
    return replace(cells, returns=increments(totals)[:, as_given])


def _refuse_too_many(cells: Cells, order: Array, cumulative: bool | None) -> None:
    in_order = cells.returns[:, order]
    too_many = in_order.cumsum(axis=1)[:, np.argsort(order)] > cells.units[:, None]
    problem = "by here, more units have come back than the {:,.12g} shipped."
    if cumulative is None and not falls(in_order).any() and (in_order.max(axis=1) <= cells.units).all():
        problem += " No row ever falls, so the returns may be running totals; see `cumulative`."
        cells.refuse_first(too_many, problem, RunningTotalsError)
    cells.refuse_first(too_many, problem)


def warranty_table(
    cells: Cells,
    warranty: float | None = None,
    own_period: bool | None = None,
    as_of: Any = None,
    cumulative: bool | None = None,
) -> WarrantyTable:
    """Decide what the table leaves open, once for all of its rows. A blank among `cells.returns` is 0."""
    is_count = (cells.returns >= 0) & (cells.returns == np.floor(cells.returns))
    cells.refuse_first(~is_count, "this is not a whole number of returns. Correct it, or leave it blank.")
    calendar = calendar_of(cells.rows, cells.columns, cells.returns > 0)
    unit, order = calendar.unit, np.argsort(calendar.columns)
    cells = _from_running_totals(cells, order) if cumulative else cells
    first, words = _first_periods(cells, calendar, own_period)
    notes = [f"{words}; see `own_period`."] + ["The returns were read as running totals."] * bool(cumulative)
    cells.refuse_first(
        (calendar.columns < first[:, None]) & (cells.returns > 0),
        "this return comes before its shipment's first period of service. The columns must be calendar "
        "periods, not ages.",
    )
    _refuse_too_many(cells, order, cumulative)
    last = calendar.columns.max() if as_of is None else _last_period(cells, calendar, as_of)
    cells.refuse_first((calendar.columns > last) & (cells.returns > 0), "this return is later than `as_of`.")

    # From here on there is a column for every period, from the first of service.
    periods = np.arange(min(first.min(), 0), max(last, 0) + 1)
    returns = np.zeros((len(first), len(periods)))
    is_shown = calendar.columns <= last
    returns[:, calendar.columns[is_shown] - periods[0]] = cells.returns[:, is_shown]
    ages = np.maximum(periods - first[:, None] + 1, 0) * (periods <= last)
    if warranty is not None and warranty < np.inf:
        notes.append(f"The watch and the forecast stop at the end of cover, after {warranty:g} {unit}s.")
        if late := returns[ages > warranty].sum():
            notes.append(f"Left out the returns after the end of cover ({late:,.12g} of them).")
            warn(notes[-1])
        returns, ages = returns * (ages <= warranty), ages * (ages <= warranty)

    by_period = returns.sum(axis=0), _at_risk(cells.units, returns, ages).sum(axis=0)
    if as_of is None:
        labels = map(str, cells.columns or [f"column {number}" for number in range(len(order))])
        names = dict(zip(calendar.columns - periods[0], labels, strict=True))
        passed, remarks = _end_of_watch(*by_period, names, unit)
        returns, ages, periods, notes = (
            returns[:, :passed],
            ages[:, :passed],
            periods[:passed],
            notes + remarks,
        )
    returned, at_risk = (each[: len(periods)] for each in by_period)
    notes += _absent_periods(returned, at_risk, ~np.isin(periods, calendar.columns), unit)
    if warranty is None:
        _ask_about_cover(returns, _at_risk(cells.units, returns, ages), ages, unit)
    doubt, recorded = "", ages * np.isin(periods, calendar.columns)
    if cumulative is None and look_like_running_totals(cells.units, returns, recorded):
        doubt = (
            "The returns look like running totals, as no row ever falls. They were read as each "
            f"{unit}'s own, which would count the same returns again and again."
        )
    now = int(min(periods[-1], last))
    has_shipped, delays = calendar.shipments <= now, np.maximum(first - now - 1, 0)
    if to_ship := cells.units[~has_shipped].sum():
        notes.append(f"The units still to ship ({to_ship:,.12g} of them) do not count as survivors.")
    names_to_come = names_after(cells.columns, calendar, now, MOST_PERIODS)
    return WarrantyTable(cells.units, returns, ages, unit, notes, has_shipped, delays, names_to_come, doubt)
