"""The answer on a test at several stresses, in words, tables and figures."""

from __future__ import annotations

import contextlib
import functools
import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lifelines_ext.core.plotting import legend_for, literal
from lifelines_ext.regression.life.plots import TooManyLevels, describe_conditions
from lifelines_ext.regression.stress import Stress
from lifelines_ext.report.demands import with_demands
from lifelines_ext.report.description import Report
from lifelines_ext.report.digits import amounts
from lifelines_ext.report.fields import Fields
from lifelines_ext.report.figures import Picture, as_address
from lifelines_ext.report.findings import Demands
from lifelines_ext.report.lead import figures_asked, lead
from lifelines_ext.report.mean_life import mean_life_of
from lifelines_ext.report.regression import family_source, life_glance, regression_fields, regression_tables
from lifelines_ext.report.tables import (
    Table,
    limit_titles,
    p_value_words,
)
from lifelines_ext.report.units import titled, with_unit_on_x


@dataclass(repr=False, eq=False)
class StressFindings(Demands):
    """The fields of `StressComparison`, which describes them."""

    description: str
    stresses: list[Stress]
    fitter: Any
    reliability: pd.DataFrame
    b_lives: pd.DataFrame
    effects: pd.DataFrame
    families: pd.DataFrame
    checks: pd.DataFrame | None
    cautions: list[str]
    time_unit: str | None = None
    other_laws: pd.DataFrame | None = None
    acceleration: pd.DataFrame | None = None

    @property
    def use(self) -> dict[str, Any]:
        return conditions_in_use(self.stresses)

    @functools.cached_property
    def answer(self) -> Any:
        return self.fitter.at(self.use, warn_outside=False)

    @property
    def mean_life(self) -> pd.DataFrame:
        """In use, with limits."""
        return mean_life_of(self).frame

    @property
    def answers(self) -> list[str]:
        """The life in use, and then the effect of each stress."""
        life = lead(
            self,
            opening=stress_opening(self),
        )
        return [life, *(_effect_words(self.stresses[row.stress], row) for row in self.effects.itertuples())]


def stress_opening(found: StressFindings) -> str:
    return f"At {retitled(describe_conditions(found.use), found.stresses)}, "


def conditions_in_use(stresses: list[Stress]) -> dict[str, Any]:
    return {stress.column: stress.use for stress in stresses}


def retitled(text: str, stresses: list[Stress]) -> str:
    """With the user's names for the stresses."""
    titles = {stress.column: stress.title for stress in stresses}
    return re.sub(r"\w+", lambda word: titles.get(word[0], word[0]), text)


def _effect_words(stress: Stress, effect: Any) -> str:
    factor = "{} (between {} and {})".format(
        *amounts([effect.factor, effect.factor_lower, effect.factor_upper])
    )
    coefficient, *limits = amounts([effect.coefficient, effect.lower, effect.upper])
    between = "(between {} and {})".format(*limits)
    words = f"{effect.change} multiplies life by {factor}."
    if stress.law == "arrhenius":
        law = f"the Arrhenius law, read as degrees {stress.degrees}".replace("degrees kelvin", "kelvin")
        energy = f"an activation energy of {coefficient} eV {between}"
        words = f"{stress.title} is taken to follow {law}, with {energy}. {words}"
    elif stress.law == "power":
        words = (
            f"{stress.title} is taken to follow a power law, with exponent {coefficient} {between}. {words}"
        )
    elif stress.law == "exponential":
        words = f"{stress.title} is taken to follow an exponential law. {words}"
    else:
        words = f"{stress.title} is a category. {words}"
    return words + (
        " So the data show no clear effect." if effect.factor_lower <= 1 <= effect.factor_upper else ""
    )


def draw_levels(found: StressFindings, ax: Any) -> Any:
    ax = found.fitter.plot_probability(found.use, ax)
    lines, labels = ax.get_legend_handles_labels()
    for line, label in zip(lines, labels, strict=True):
        line.set_label(literal(retitled(label, found.stresses)))
    legend_for(ax, len(lines))
    return with_unit_on_x(ax, found.time_unit)


def draw_life(found: StressFindings, stress: Stress, ax: Any) -> Any:
    ax = found.fitter.plot_life(stress.column, found.use, ax)
    ax.set_xlabel(literal(stress.title))
    ax.set_ylabel(literal(titled(ax.get_ylabel(), found.time_unit)))
    return ax


def _pictures(found: StressFindings) -> list[Picture]:
    pictures = [
        Picture(
            f"Life against {stress.title}",
            "The band holds the limits of B10, and the dashed line marks the value in use.",
            as_address(functools.partial(draw_life, found, stress)),
        )
        for stress in found.stresses
        if stress.law != "category"
    ]
    with contextlib.suppress(TooManyLevels):
        caption = "If the model holds, each level's failures lie near its line."
        pictures.insert(
            0, Picture("Probability plot", caption, as_address(functools.partial(draw_levels, found)))
        )
    return pictures


def _fields(found: StressFindings) -> Fields:
    titles = [found.stresses[number].title for number in found.effects["stress"]]
    section = {
        "conditions": [{"column": each.title, "law": each.law, "use": each.use} for each in found.stresses],
        "effects": found.effects.assign(stress=titles).set_index("stress"),
        "checks": [] if found.checks is None else found.checks,
        "acceleration": [] if found.acceleration is None else found.acceleration,
        "other_laws": [] if found.other_laws is None else found.other_laws,
    }
    return regression_fields(found, {"stress": section}, {})


def stress_glance(found: StressFindings) -> dict[str, str]:
    return life_glance(found)


def _acceleration_tables(found: StressFindings) -> list[Table]:
    if found.acceleration is None:
        return []
    rows = [[level, *amounts(row)] for level, *row in found.acceleration.itertuples()]
    title = "Acceleration: how many times longer a unit lasts in use than at each level"
    return [Table(title, ["Level", "Factor", *limit_titles(found.fitter.alpha)], rows)]


def stress_report(found: StressFindings) -> Report:
    curve, lives, families = regression_tables(found, "in use")
    footnotes = []
    if found.checks is not None:
        tests = [f"{name}, {p_value_words(p)}" for name, p in found.checks["p"].iloc[:2].dropna().items()]
        footnotes.append(
            f"Tests of the assumptions, against a separate fit at each level: {'; '.join(tests)}."
        )
    report = Report(
        description=found.description,
        questions=figures_asked(found, opening=stress_opening(found)),
        headlines=found.answers,
        source=family_source(found),
        cautions=found.cautions,
        tables=[curve, lives, *_acceleration_tables(found), families],
        main_tables=[curve, lives, *_acceleration_tables(found)],
        pictures=lambda: _pictures(found),
        footnotes=footnotes,
        fields=lambda: _fields(found),
        seed=0,
    )
    return with_demands(report, found, found.time_unit, ", in use")
