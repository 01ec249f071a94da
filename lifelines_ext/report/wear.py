"""The answer on readings of wear, in words, tables and figures."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.plotting import axes_or_current, legend_for, literal
from lifelines_ext.degradation.limits import LifeFromWear
from lifelines_ext.degradation.lives import Wear
from lifelines_ext.degradation.readings import Readings
from lifelines_ext.report.demands import sided, with_demands
from lifelines_ext.report.description import Report
from lifelines_ext.report.digits import amount, amounts
from lifelines_ext.report.fields import Fields, Method
from lifelines_ext.report.figures import Picture, as_address
from lifelines_ext.report.findings import Demands
from lifelines_ext.report.lead import figures_asked, lead
from lifelines_ext.report.mean_life import mean_life_of
from lifelines_ext.report.regression import life_glance
from lifelines_ext.report.stress import stress_opening, stress_report
from lifelines_ext.report.tables import Table, limit_titles, mean_life_row, probabilities_table
from lifelines_ext.report.units import titled, with_unit, with_unit_on_x
from lifelines_ext.report.wording import counted

_MOST_PATHS, _MOST_NAMED = 100, 3
_FORM_WORDS = {
    "linear": "straight lines",
    "power": "a power of the age",
    "exponential": "exponential paths",
    "saturating": "paths that level off",
}


@dataclass(repr=False, eq=False)
class WearFindings(Demands):
    """The fields of `WearComparison`, which describes them."""

    readings: pd.DataFrame
    threshold: float
    path: str
    lives: pd.DataFrame
    fitter: Any
    stress: Any
    warps: Any
    times: Any
    cautions: list[str]
    reading_name: str
    time_unit: str | None

    @functools.cached_property
    def answer(self) -> Any:
        plain = self.fitter if self.stress is None else self.stress.answer
        return LifeFromWear(self, plain, self.warps) if hasattr(plain, "forecast") else plain

    @functools.cached_property
    def reliability(self) -> pd.DataFrame:
        return self.answer.reliability(self.times)

    @functools.cached_property
    def b_lives(self) -> pd.DataFrame:
        return self.answer.b_life([1, 10, 50])

    @property
    def mean_life(self) -> pd.DataFrame:
        return mean_life_of(self).frame

    @property
    def description(self) -> str:
        return f"{counted(len(self.lives), 'unit')}, with {counted(len(self.readings), 'reading')}"

    @property
    def last_ages(self) -> pd.Series:
        return pd.Series(self.readings.groupby("unit")["age"].max().to_numpy(), self.lives.index)

    @property
    def answers(self) -> list[str]:
        """The life, what it rests on, the units that are next, and the effect of each stress."""
        life = lead(
            self,
            has_failures=bool(self.lives["failed"].any()),
            opening="" if self.stress is None else stress_opening(self.stress),
        )
        effects = [] if self.stress is None else self.stress.answers[1:]
        return [life, _basis_words(self), *filter(None, [_next_words(self)]), *effects]


def label_text(label: Any) -> str:
    """A unit's number may have been stored as 102.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", str(label))


def _basis_words(found: WearFindings) -> str:
    lives = found.lives
    ahead, survivors = lives["extrapolated"].to_numpy(), int((~lives["failed"]).sum())
    crossed = len(lives) - ahead.sum() - survivors
    words = f"{crossed:,} of {counted(len(lives), 'unit')} reached the threshold of {found.threshold:g}."
    if ahead.any():
        form = _FORM_WORDS[lives.attrs["path"]]
        form += f" ({lives.attrs['bend']:.2g})" if lives.attrs["path"] == "power" else ""
        reach = amount(max((lives["life"] / found.last_ages)[ahead].max(), 1.1), 2)
        words += (
            f" For {counted(ahead.sum(), 'unit')} the life is extrapolated along {form}, up to {reach} times "
            "the last age read."
        )
    if survivors:
        words += (
            f" The readings of {counted(survivors, 'unit')} do not clearly lead there, which counts as "
            "surviving."
        )
    return words


def _next_words(found: WearFindings) -> str:
    """By the time that is left to them."""
    left = (found.lives["life"] - found.last_ages)[found.lives["extrapolated"]].sort_values(kind="stable")
    named = [
        f"{label_text(name)} at about {with_unit(amount(found.lives['life'][name]), found.time_unit)}"
        for name in left.index[:_MOST_NAMED]
    ]
    return f"The next to cross: {'; '.join(named)}." if named else ""


def draw_paths(found: WearFindings, ax: Any) -> Any:
    """The readings as points, each fitted path as far as its life, and the threshold."""
    ax, (unit, age, value) = axes_or_current(ax), (column.to_numpy() for _, column in found.readings.items())
    data = Readings(found.lives.index.to_numpy(), unit, age, value, [])
    paths, lives, last = Wear(data, found.threshold, found.path).paths, found.lives["life"], found.last_ages
    # A few very long lives would squeeze the readings into a corner.
    edge = max(last.max(), min(lives.max(), 3 * lives.median(), 8 * last.max()))
    ages = np.outer(np.clip(lives, last, edge), np.linspace(0, 1, 60) ** 1.5)
    fitted, shown = paths.at(ages), np.unique(np.linspace(0, len(lives) - 1, _MOST_PATHS).astype(int))
    for number, unit in enumerate(shown):
        own, colour, is_read = data.unit == unit, f"C{number % 10}", ages[unit] <= last.iloc[unit]
        ax.plot(data.age[own], data.value[own], "o", markersize=2.5, color=colour, alpha=0.7)
        ax.plot(ages[unit, is_read], fitted[unit, is_read], color=colour, linewidth=0.9)
        beyond = slice(max(is_read.sum() - 1, 0), None)
        ax.plot(ages[unit, beyond], fitted[unit, beyond], ":", color=colour, linewidth=0.9)
    ax.plot([], [], "o", markersize=3, color="0.4", label="Readings")
    ax.plot([], [], color="0.4", linewidth=0.9, label="Fitted path")
    ax.plot([], [], ":", color="0.4", label="Extrapolated")
    ax.axhline(found.threshold, color="black", linewidth=1.5, label="Threshold")
    low, high = min(data.value.min(), found.threshold), max(data.value.max(), found.threshold)
    ax.set(
        xlabel=literal(titled("Age", found.time_unit)),
        ylabel=literal(found.reading_name),
        ylim=(low - (high - low) / 15, high + (high - low) / 15),
    )
    legend_for(ax, 4)
    return ax


def _pictures(found: WearFindings) -> list[Picture]:
    caption = "If the form suits them, each unit's readings scatter evenly about its path."
    caption += f" It shows {_MOST_PATHS} of the units." * (len(found.lives) > _MOST_PATHS)
    pictures = [Picture("Paths", caption, as_address(functools.partial(draw_paths, found)))]
    if found.stress is not None:
        return [*pictures, *stress_report(found.stress).pictures()[:1]]
    if hasattr(found.answer, "plot_probability") and found.lives["failed"].any():
        draw = as_address(lambda ax: with_unit_on_x(found.answer.plot_probability(ax), found.time_unit))
        pictures.append(
            Picture("Weibull probability plot", "The units' lives, and the answer with its limits.", draw)
        )
    return pictures


def _fields(found: WearFindings) -> Fields:
    name, lives = "Lives from wear", found.lives
    own = Fields(
        description=found.description,
        recommended=name,
        reason=" ".join(found.answers),
        cautions=found.cautions,
        confidence=1 - found.answer.alpha,
        reliability=found.reliability,
        b_lives=found.b_lives,
        methods=[Method(name)],
        mean_life=mean_life_of(found).fields(),
        time_unit=found.time_unit,
    )
    totals = {"path": lives.attrs["path"], "crossed": int((lives["failed"] & ~lives["extrapolated"]).sum())}
    sections = {} if found.stress is None else stress_report(found.stress).fields().sections
    section = totals | {"threshold": found.threshold, "bend": lives.attrs["bend"], "lives": lives}
    return replace(own, sections={**sections, "wear": section}, cells=totals)


def wear_glance(found: WearFindings) -> dict[str, str]:
    return {
        "Path": found.lives.attrs["path"],
        "Units": f"{len(found.lives):,}",
        **life_glance(found),
    }


def _lives_table(found: WearFindings) -> Table:
    rows = [
        [label_text(name), amount(life, 4), "extrapolated" if ahead else "crossed" if failed else "survives"]
        for name, life, failed, ahead in found.lives[:1000].itertuples()
    ]
    return Table("Each unit's life", ["Unit", titled("Life", found.time_unit), "How"], rows)


def wear_report(found: WearFindings) -> Report:
    alpha, unit = found.answer.alpha, found.time_unit
    lives = [[f"{percent:g}% (B{percent:g})", *amounts(row)] for percent, *row in found.b_lives.itertuples()]
    report = Report(
        description=found.description,
        questions=figures_asked(
            found,
            has_failures=bool(found.lives["failed"].any()),
            opening="" if found.stress is None else stress_opening(found.stress),
        ),
        headlines=found.answers,
        cautions=found.cautions,
        tables=[
            probabilities_table(
                "Reliability: the chance of lasting beyond a time",
                titled("Time", unit),
                found.reliability,
                alpha,
            ),
            Table(
                f"{titled('Life', unit)}: the age by which a share has failed, and the mean",
                ["Failed", "Estimate", *limit_titles(alpha)],
                [*lives, mean_life_row(mean_life_of(found))],
            ),
        ],
        pictures=lambda: _pictures(found),
        footnotes=["The limits allow for the scatter of the units, and for the error of the paths."],
        data=lambda: _lives_table(found),
        fields=lambda: _fields(found),
        seed=0,
    )
    return with_demands(
        replace(report, tables=[sided(each, found.bound) for each in report.tables]), found, unit
    )
