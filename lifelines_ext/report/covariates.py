"""The answer on covariates, in words, tables and a forest plot."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.plotting import axes_or_current
from lifelines_ext.regression.life.diagnostics import rejected
from lifelines_ext.regression.plots import plot_coefficients
from lifelines_ext.report.demands import with_demands
from lifelines_ext.report.description import Report
from lifelines_ext.report.digits import amounts, fixed
from lifelines_ext.report.fields import Fields, three_cells
from lifelines_ext.report.figures import Picture, as_address
from lifelines_ext.report.findings import Demands
from lifelines_ext.report.lead import figures_asked, lead
from lifelines_ext.report.mean_life import mean_life_of
from lifelines_ext.report.regression import family_source, regression_fields, regression_tables
from lifelines_ext.report.tables import Table, limit_titles, p_value_words
from lifelines_ext.report.terms import glossary

_FACTORS = ["factor", "factor_lower", "factor_upper"]
_DOUBTS = {
    "common shape": "The scatter of life changes with {name} ({p}), so no one factor holds at all ages. If "
    "it marks groups, set them side by side with `by`.",
    "linear effect": "The effect of {name} is not the same for each 1 more ({p}). Try its logarithm or its "
    "square, in a formula.",
    "family": "The best of the families fits poorly ({p}), so the figures for a typical life may be well "
    "out. lifelines' CoxPHFitter assumes no family.",
}


@dataclass(repr=False, eq=False)
class CovariateFindings(Demands):
    """The fields of `CovariateComparison`, which describes them."""

    description: str
    fitter: Any
    effects: pd.DataFrame
    typical: dict[str, Any]
    reliability: pd.DataFrame
    b_lives: pd.DataFrame
    families: pd.DataFrame
    checks: pd.DataFrame | None
    cautions: list[str]
    time_unit: str | None = None
    terms: str = "reliability"

    @functools.cached_property
    def answer(self) -> Any:
        return self.fitter.at(self.typical, warn_outside=False)

    @property
    def mean_life(self) -> pd.DataFrame:
        """At the typical values, with limits."""
        return mean_life_of(self).frame

    @property
    def answers(self) -> list[str]:
        """The effects, and then the life at the typical values."""

        life = lead(
            self,
            opening=f"At typical values ({', '.join(_typical_values(self.typical))}), ",
        )
        return [_effect_words(self.effects, self.fitter.alpha), life]


def _typical_values(typical: dict[str, Any]) -> list[str]:
    return [
        f"{name} = {value if isinstance(value, str) else f'{value:g}'}" for name, value in typical.items()
    ]


def _factor_cells(row: pd.Series) -> list[str]:
    """With the digits that show on which side of 1 each lies."""
    values = row[_FACTORS].to_numpy(float)
    cells = amounts(values)
    if cells[1] == cells[2] and values[1] < values[2]:  # a covariate in a tiny unit has a factor very near 1
        decimals = 1 - math.floor(math.log10(values[2] - values[1]))
        return [fixed(value, max(decimals, 0)) for value in values]
    for at in np.flatnonzero([cell.rstrip("0").rstrip(".") == "1" for cell in cells]):
        cells[at] = next((text for n in range(2, 9) if float(text := f"{values[at]:.{n}f}") != 1), "1")
    return cells


def _effect_words(effects: pd.DataFrame, alpha: float) -> str:
    """A term's own factor is not quoted if it interacts, as it holds only where the other part is 0."""
    interacting = {part for term in effects.index if ":" in term for part in term.split(":")}
    is_clear = (effects["factor_lower"] > 1) | (effects["factor_upper"] < 1)
    is_quoted = ~effects.index.isin(interacting)
    clear = [
        "{}, by {} ({} to {})".format(row["change"], *_factor_cells(row))
        for _, row in effects[is_quoted & is_clear].iterrows()
    ]
    sentences = []
    if clear:
        opening = "With the other covariates the same, life" if len(effects) > 1 else "Life"
        sentences.append(
            f"{opening} is multiplied: for {'; for '.join(clear)}. The limits are {100 * (1 - alpha):g}%."
        )
    if unclear := effects["change"][is_quoted & ~is_clear].tolist():
        sentences.append(
            f"The data show no clear effect for {'; for '.join(unclear)}. The limits in the table say how "
            "large one could be."
        )
    if not is_quoted.all():
        sentences.append(
            "A term that interacts has no one factor: that in the table holds where the other part is 0, or "
            'at its reference. To have it at the mean, write "center(x)" in the formula.'
        )
    return " ".join(sentences)


def check_cautions(checks: pd.DataFrame | None) -> list[str]:
    cautions = []
    for check, p_value in () if checks is None else rejected(checks)["p"].items():
        assumption, _, name = str(check).partition(": ")
        cautions.append(_DOUBTS[assumption].format(name=f'"{name}"', p=p_value_words(p_value)))
    return cautions


def draw_effects(found: CovariateFindings, ax: Any) -> Any:
    from matplotlib import ticker

    if ax is None:  # the labels are longer than the default margin
        ax = axes_or_current(None)
        if ax.figure.get_layout_engine() is None:
            ax.figure.set_layout_engine("tight")
    table = found.effects.set_index("change")[_FACTORS]
    label = f"Factor on life, with {100 * (1 - found.fitter.alpha):g}% limits"
    ax = plot_coefficients(table, 1.0, glossary(found.terms)(label), ax)
    ax.set_xscale("log")
    low, high = ax.get_xlim()
    is_narrow = high < 6 * low
    ax.xaxis.set_major_locator(
        ticker.MaxNLocator(5)
        if is_narrow
        else ticker.LogLocator(subs=(1, 2, 5) if high < 60 * low else (1,), numticks=6)
    )
    ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_locator(ticker.NullLocator())
    return ax


def _fields(found: CovariateFindings) -> Fields:
    checks = [] if found.checks is None else found.checks
    section = {"effects": found.effects, "typical": found.typical, "checks": checks}
    cells: dict[str, float] = {}
    for term, *row in found.effects[_FACTORS].itertuples():
        cells |= three_cells(f"factor({term})", row)
    return regression_fields(found, {"covariates": section}, cells)


def covariate_report(found: CovariateFindings) -> Report:
    effects = Table(
        "Factors on life (time ratios); above 1, it is longer",
        ["Change", "Factor", *limit_titles(found.fitter.alpha), "p"],
        [
            [
                row["change"],
                *_factor_cells(row),
                p_value_words(row["p"]).removeprefix("p ").removeprefix("= "),
            ]
            for _, row in found.effects.iterrows()
        ],
    )
    footnotes = [
        "A factor is no hazard ratio. For Cox models, penalties, and covariates on the shape, use lifelines.",
    ]
    if found.checks is not None and (tested := found.checks["p"].dropna()).size:
        footnotes.append(
            f'Checks of the assumptions: {len(tested)}. The least p-value is that of "{tested.idxmin()}" '
            f"({p_value_words(tested.min())})."
        )
    caption = (
        "A factor above 1 goes with a longer life. A bar that crosses the dashed line shows no clear effect."
    )
    size = 6.4, min(1.2 + 0.35 * len(found.effects), 12)
    typical = ", ".join(_typical_values(found.typical))
    of_effects, of_life = found.answers
    report = Report(
        description=found.description,
        questions=[of_effects, *figures_asked(found, opening=f"For {typical}, ")],
        headlines=[of_life],
        source=family_source(found),
        main_tables=[effects],
        cautions=found.cautions,
        tables=[effects, *regression_tables(found, "at typical values")],
        pictures=lambda: [
            Picture("Forest plot", caption, as_address(functools.partial(draw_effects, found), size))
        ],
        footnotes=footnotes,
        fields=lambda: _fields(found),
        seed=0,
    )
    return with_demands(report, found, found.time_unit, f", only for {typical}").worded(
        glossary(found.terms, [*found.effects["change"], *found.typical, *_typical_values(found.typical)])
    )
