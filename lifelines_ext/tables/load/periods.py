"""The dated periods of a log of counts, as ages."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.tables.columns.cells import EPOCH
from lifelines_ext.tables.load.samples import Source

_DAYS_A_MONTH = 365.25 / 12


def _period_before(end: float, step: float) -> float:
    """The start of a period that ends on the day `end`. A step of about whole months follows the calendar."""
    months = round(step / _DAYS_A_MONTH)
    if not months or abs(step - months * _DAYS_A_MONTH) > 2.5 or step == 28:
        return end - step
    day = pd.Timestamp(EPOCH) + pd.Timedelta(days=end)
    before = day - (pd.offsets.MonthEnd(months) if day.is_month_end else pd.DateOffset(months=months))
    return end - (day - before).days


def _first_starts(ends: pd.Series, machine: pd.Series) -> Array:
    """For each row, the start of its machine's first period, taken to be like the table's usual one."""
    steps = ends.groupby(machine).diff()
    if not (steps > 0).any():
        raise ValueError("With one date a machine, the length of its period is unknown. Give `start`.")
    step, first = (
        steps[steps > 0].quantile(0.5, interpolation="higher"),
        ends.groupby(machine).transform("min"),
    )
    return first.map({end: _period_before(end, step) for end in first.unique()}).to_numpy()


def ages_of_periods(source: Source, rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` are in order, with dates as days in `age` and `began`. A machine is new at its first period."""
    column, machine = source["end"], rows["machine"]
    if source.as_of is not None:
        raise ValueError("`as_of` does not go with `grouped`. Add the later periods, with a count of 0.")
    end, began = rows["age"], rows["began"]
    if isinstance(column.originals, pd.PeriodIndex):
        # A Period is read as the day on which it starts.
        lengths = ((column.originals + 1).start_time - column.originals.start_time) / pd.Timedelta(days=1)
        began, end = end, end + lengths.to_numpy()[column.codes[rows["row"]]]
        new = np.fmin(rows["began"], began).groupby(machine).transform("min")
        if (began > end.groupby(machine).shift() + 1e-6).any():
            source.notes.append(
                "Some periods have no row, and are taken as unwatched. If nothing failed in them, add them "
                "with a count of 0."
            )
        # Rows of one period share it, so only the first of them says where it began.
        entry = (began - new).mask(rows.duplicated(["machine", "age"]), end - new)
        return rows.assign(age=end - new, day=end, entry=entry)
    new = began.groupby(machine).transform("min")
    if new.isna().any():
        source.notes.append(
            "Each date ends a period. A machine's first period is taken to be like the others."
        )
        new = new.where(new.notna(), _first_starts(end, machine))
    # Where each row has a start, that may be the day after the last end, which leaves no hole.
    before = end.groupby(machine).shift()
    if ((began - before) == 1).any() and not (began == before).any():
        end, before = end + 1, before + 1
    entry = began.where(began > before, before).fillna(new)
    return rows.assign(age=end - new, day=end, entry=entry - new)
