"""How a few groups differ: the figures, and their tables."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import pandas as pd

from lifelines_ext.report.digits import TIED, are_tied, factor, factors
from lifelines_ext.report.tables import Table, with_limits
from lifelines_ext.report.units import moment

LIMITS = ["estimate", "lower", "upper"]


def group_name(column: str, label: object) -> str:
    """Such as "sex = 2". An analysis from release 0.4 has no `column`."""
    return f"{column} = {label}" if column else str(label)


class Differences(NamedTuple):
    """The other groups against the reference, with limits at `confidence`. It holds only plain values.

    Attributes
    ----------
    ratios
        Of B10 and B50. Its ``direction`` is 1 where the life is clearly longer, -1 where it is clearly
        shorter, and else 0.
    hazards
        A `HazardRatio` in each row; None for inspections and stresses.
    means
        The differences of the restricted means up to `horizon`, among the units that reached `start`.
    is_cut
        Whether a later `horizon` was asked for.
    leads
        Each group's `Lead`s, as tuples.
    is_weighted
        Whether the weights are sampling weights. The `ratios` are then those of the step curves.
    """

    reference: str
    confidence: float
    ratios: pd.DataFrame
    hazards: pd.DataFrame | None = None
    means: pd.DataFrame | None = None
    horizon: float = math.nan
    start: float = 0.0
    is_cut: bool = False
    leads: dict[str, list[tuple[Any, ...]]] | None = None
    is_weighted: bool = False
    time_unit: str | None = None

    def by_group(self) -> dict[str, pd.DataFrame]:
        return {str(name): own.droplevel(0) for name, own in self.ratios.groupby(level=0, sort=False)}

    def published(self, frame: pd.DataFrame | None, **more: float) -> pd.DataFrame | None:
        """A copy of the estimates and limits, with what they refer to in its ``attrs``."""
        if frame is None:
            return None
        frame = frame[LIMITS].copy()
        frame.attrs = {"reference": self.reference, "confidence": self.confidence, **more}
        return frame


def signed(row: pd.Series) -> list[str]:
    """A difference and its limits, to the second digit of the distance between those."""
    width = row["upper"] - row["lower"]
    decimals = 1 - math.floor(math.log10(width)) if 0 < width < math.inf else 2
    return [f"{round(value, decimals) + 0.0:+,.{max(decimals, 0)}f}" for value in row[LIMITS]]


def horizon_words(differences: Differences) -> str:
    unit = differences.time_unit
    remarks = ["where the common follow-up ends"] * differences.is_cut
    remarks += [f"given survival to {moment(differences.start, unit)}"] * bool(differences.start)
    return f"up to {moment(differences.horizon, unit)}" + f" ({'; '.join(remarks)})" * bool(remarks)


def _factors(row: pd.Series) -> str:
    if are_tied(row[LIMITS]):
        return f"{factor(row['estimate'])} ({TIED})"
    return with_limits(factors(row[LIMITS]))


def difference_tables(differences: Differences, column: str) -> list[Table]:
    """None for two groups, whose sentences have the figures."""
    if len(groups := differences.by_group()) == 1:
        return []
    reference, heading = group_name(column, differences.reference), column or "Group"
    widened = f"with limits widened for {len(groups)} comparisons"
    rows = [[name, *(_factors(row) for _, row in own.iterrows())] for name, own in groups.items()]
    tables = [Table(f"Life over that of {reference}, {widened}", [heading, "B10 ratio", "B50 ratio"], rows)]
    if (hazards := differences.hazards) is None:
        return tables
    title, header = f"Against {reference}, {widened}", [heading, "Hazard ratio"]
    rows = [[name, _factors(hazards.loc[name])] for name in groups]
    if (means := differences.means) is not None:
        title += f"; means {horizon_words(differences)}"
        header.append("Difference of restricted means")
        rows = [[*row, with_limits(signed(means.loc[row[0]]))] for row in rows]
    return [*tables, Table(title, header, rows)]
