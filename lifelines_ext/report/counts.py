"""The words and tables of a comparison of counts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.core.samples.data import Data
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.counts.limits import came_singly
from lifelines_ext.counts.models import NEGATIVE_BINOMIAL, POISSON
from lifelines_ext.report.digits import fixed
from lifelines_ext.report.findings import LEVEL, Entry, Findings, Verdict
from lifelines_ext.report.tables import Table, curve_table, life_cells, limit_names
from lifelines_ext.report.units import span
from lifelines_ext.report.view import View
from lifelines_ext.report.wording import counted, fit_cautions, sample_cautions

_SHARE = "Chance of enough"


def describe_counts(data: Data, unit: str | None) -> str:
    exposure = f"a total exposure of {span(data.batch.total_exposure[0], unit)}"
    return f"{counted(data.failures, 'failure')} in {counted(data.n, 'period')}, with {exposure}"


def count_cautions(trends: list[Entry], verdict: Verdict, data: Data) -> list[str]:
    """What the reader must know before acting on the answer. `trends` are the fits of a changing rate."""
    notes = sample_cautions(verdict, data, "upper limits") + fit_cautions(verdict)
    if verdict.mle and verdict.mle.family is NEGATIVE_BINOMIAL:
        notes += [note.message for note in verdict.mle.fit.review()]
    if (
        verdict.mle
        and not verdict.fits
        and verdict.mle.fitter.dispersion_ < 1
        and verdict.mle.family is POISSON
    ):
        notes.append(
            "The counts vary less than chance failures do, so the stock may be more than is needed. Check "
            "that they are not planned replacements."
        )
    elif not verdict.fits:
        notes.append(
            "The counts are not Poisson, so the limits may be far too narrow. Look for the cause with a "
            "Poisson regression."
        )
    if verdict.mle and verdict.mle.family is POISSON and came_singly(data.batch):
        notes.append(
            "No period had two failures, so the answer takes it that they come singly. If they can come in "
            "bursts, the upper limits and the stock are too low."
        )
    for entry in trends:
        if entry.fitter.summary.loc["trend_", "p"] < LEVEL:
            change = np.expm1(entry.fitter.trend_)
            notes.append(
                f"If the rows are in time order, the rate changes by {change:+.1%} a period; see "
                f"{entry.name}."
            )
    return notes


def _stock(comparison: Findings) -> float:
    """The spares that are enough in 95% of missions."""
    return float((comparison.b_lives["estimate"] if comparison.spares is None else comparison.spares)[95])


def _spares_table(comparison: Findings) -> Table:
    limits, spares = limit_names(comparison), comparison.spares
    cells = {percent: life_cells(row, comparison) for percent, *row in comparison.b_lives.itertuples()}
    if spares is None:
        rows = [[f"{percent:g}%", *row] for percent, row in cells.items()]
        return Table("The spares that are enough", [_SHARE, "Estimate", *limits], rows)
    return Table(
        "The spares that are enough: stock allows for the error of the rate",
        [_SHARE, "Stock", "If the rate were known", *limits],
        [[f"{percent:g}%", fixed(spares[percent]), *row] for percent, row in cells.items()],
    )


class CountView(View):
    curve_title = "Failures in a mission"
    data_words = "Failures", "exact"

    @property
    def axis_labels(self) -> tuple[str, str]:
        return "Failures in a mission, k", "Chance of more than k"

    def _mission(self, comparison: Findings) -> str:
        assert comparison.mission is not None
        length = span(comparison.mission, self.time_unit)
        return length if self.time_unit else f"an exposure of {length}"

    def lead(self, comparison: Findings) -> str:
        stock = _stock(comparison)
        if not np.isfinite(stock):
            return ""
        spares = counted(stock, "spare")
        return f"For {self._mission(comparison)}, a stock of {spares} has a 95% chance of being enough."

    def plot_times(self, last: float, steps: Array | None) -> Array:
        return np.unique(np.rint(np.linspace(0, last, 1001)))

    def tables(self, comparison: Findings) -> list[Table]:
        title = f"The chance of more than k failures in {self._mission(comparison)}"
        return [curve_table(comparison, title, "k"), _spares_table(comparison)]

    def glance(self, comparison: Findings, time: float) -> dict[str, str]:
        sample = fit_of(comparison.recommended).sample
        return {
            "Periods": f"{sample.case_weights.sum():,.12g}",
            "Failures": f"{sample.case_weights @ sample.time:,.12g}",
            "Spares for 95%": fixed(_stock(comparison)),
        }

    def test_groups(self, samples: Sequence[Lifetimes]) -> tuple[float, str]:
        return np.nan, "The log-rank test needs lifetimes. To test the rates, use a Poisson regression."
