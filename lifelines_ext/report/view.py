"""What a report asks of each kind of data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.tables import Table


class View:
    """The parts of a report that differ between lifetimes and counts.

    Attributes
    ----------
    time_unit
        That of the ages or exposures, if it is known.
    curve_title
        Of the figure of the curves.
    data_words
        The heading of the data's first column, and the status of a row that is not censored.
    """

    curve_title: str
    data_words: tuple[str, str]

    def __init__(self, time_unit: str | None, terms: str = "reliability") -> None:
        self.time_unit, self.terms = time_unit, terms

    @property
    def axis_labels(self) -> tuple[str, str]:
        """Of the figure of the curves."""
        raise NotImplementedError

    def lead(self, comparison: Findings) -> str:
        """The answer in a sentence or two."""
        raise NotImplementedError

    def questions(self, comparison: Findings) -> list[str]:
        """The answers to what was asked for."""
        return []

    def main_tables(self, comparison: Findings) -> list[Table]:
        """Those of a short answer."""
        return self.tables(comparison)

    def plot_times(self, last: float, steps: Array | None) -> Array:
        """Where to draw a curve, from 0 to `last`. A step curve gives the times of its `steps`."""
        raise NotImplementedError

    def tables(self, comparison: Findings) -> list[Table]:
        """The answer."""
        raise NotImplementedError

    def source(self, comparison: Findings) -> str:
        """Whose figures the tables hold, where that needs saying."""
        return ""

    def more_pictures(self, comparison: Findings) -> list[Any]:
        return []

    def glance(self, comparison: Findings, time: float) -> dict[str, str]:
        """A group's cells in the table of all the groups."""
        raise NotImplementedError

    def test_groups(self, samples: Sequence[Lifetimes]) -> tuple[float, str]:
        """The p-value of a test that the groups are alike, or NaN; and what that means."""
        raise NotImplementedError
