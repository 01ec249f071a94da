"""A report's view of lifetimes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.core.plotting import literal
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.lifetimes.kaplan_meier.log_rank import log_rank_test, risk_sets
from lifelines_ext.lifetimes.kaplan_meier.sampling import has_sampling_weights, right_censored
from lifelines_ext.report.description import thinned
from lifelines_ext.report.digits import chances
from lifelines_ext.report.fields import life_name
from lifelines_ext.report.figures import Picture
from lifelines_ext.report.findings import LEVEL, Findings
from lifelines_ext.report.forecasts import forecast_words
from lifelines_ext.report.lead import Level, figures_asked, glance_cell, lead, quoted_percent
from lifelines_ext.report.lifetimes.figures import diagnostic_pictures, plan_pictures
from lifelines_ext.report.lifetimes.shape import data_alone_tables, premise
from lifelines_ext.report.lifetimes.source import source_of_answer
from lifelines_ext.report.lifetimes.tables import answer_tables, cause_tables, plan_tables
from lifelines_ext.report.lifetimes.warranty import forecast_sentence
from lifelines_ext.report.lifetimes.wording import advice, total
from lifelines_ext.report.tables import Table, life_cells, p_value_words
from lifelines_ext.report.terms import glossary
from lifelines_ext.report.units import titled
from lifelines_ext.report.view import View

# The log-rank test holds a table of every group at every time.
_MOST_CELLS = 10_000_000


def log_rank(samples: Sequence[Lifetimes]) -> tuple[float, str]:
    """Its p-value, or NaN where it does not apply; and what that means."""
    if has_sampling_weights(samples):
        return np.nan, "The log-rank test is not run, as it would take the fractional weights as counts."
    if (exact := right_censored(samples)) is None:
        return np.nan, "The log-rank test is not run with inspections. Go by the limits."
    if not any(sample.observed.any() for sample in exact):
        return np.nan, "The log-rank test needs failures. Go by the limits."
    if len(np.unique(np.concatenate([sample.time for sample in samples]))) * len(samples) > _MOST_CELLS:
        return np.nan, "The data are too large for the log-rank test. Go by the limits."
    p_value = log_rank_test(risk_sets(exact))[0]
    if np.isnan(p_value):
        return p_value, "No two groups were at risk at any failure, so the log-rank test cannot compare them."
    figure = f"log-rank test, {p_value_words(p_value)}"
    if p_value < LEVEL:
        return p_value, f"The groups differ: chance alone would seldom set them this far apart ({figure})."
    return p_value, (
        f"The data do not show that the groups differ ({figure}). A small difference, or curves that cross, "
        "could be missed."
    )


def _has_failures(comparison: Findings) -> bool:
    return bool(fit_of(comparison.recommended).batch.n_failures[0])


class LifetimeView(View):
    curve_title = "Reliability"
    data_words = "Time", "failed"

    @property
    def axis_labels(self) -> tuple[str, str]:
        return literal(titled("Time", self.time_unit)), glossary(self.terms)("Reliability")

    def lead(self, comparison: Findings) -> str:
        return lead(comparison, has_failures=_has_failures(comparison), opening=premise(comparison))

    def questions(self, comparison: Findings) -> list[str]:
        asked = figures_asked(comparison, has_failures=_has_failures(comparison), opening=premise(comparison))
        plans = forecast_sentence(comparison) or forecast_words(comparison), advice(comparison)
        return [*filter(None, plans), *asked]

    def main_tables(self, comparison: Findings) -> list[Table]:
        curve, lives = answer_tables(comparison)
        curve = curve if comparison.has_own_times else thinned(curve)
        return [*plan_tables(comparison), curve, lives, *cause_tables(comparison)]

    def plot_times(self, last: float, steps: Array | None) -> Array:
        return last * np.linspace(0, 1, 100) ** 1.5 if steps is None else steps

    def tables(self, comparison: Findings) -> list[Table]:
        return [
            table
            for part in (plan_tables, answer_tables, data_alone_tables, cause_tables)
            for table in part(comparison)
        ]

    def source(self, comparison: Findings) -> str:
        return source_of_answer(comparison)

    def more_pictures(self, comparison: Findings) -> list[Picture]:
        return diagnostic_pictures(comparison) + plan_pictures(comparison)

    def glance(self, comparison: Findings, time: float) -> dict[str, str]:
        fit, known = fit_of(comparison.recommended), comparison.reliability
        row = (
            known.loc[time]
            if time in known.index
            else comparison.answer.reliability(time, bound=comparison.bound).iloc[0]
        )
        percent, level = (
            quoted_percent(comparison.b_lives, self.terms),
            Level(comparison.answer.alpha, comparison.bound),
        )
        life = life_cells(list(comparison.b_lives.loc[percent]), comparison)
        name = "Median" if self.terms == "survival" and percent == 50 else life_name(percent)
        return {
            "Units": total(fit.sample.case_weights.sum()),
            "Failures": total(fit.batch.n_failures[0]),
            f"R({time:,.12g})": glance_cell(chances(row), level, fit.has_failures),
            name: glance_cell(life, level, fit.has_failures),
        }

    def test_groups(self, samples: Sequence[Lifetimes]) -> tuple[float, str]:
        return log_rank(samples)
