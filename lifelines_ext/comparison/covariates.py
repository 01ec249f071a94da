"""What a table says about the effect of each covariate on life."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.comparison.regression import RegressionSample
from lifelines_ext.comparison.shown import Shown
from lifelines_ext.core.limits.base import weighted_quantiles
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.regression.formulas.formula import formula_of_the_rest
from lifelines_ext.regression.life.fitters import LifeRegressionFitter, covariate_checks
from lifelines_ext.report.covariates import CovariateFindings, check_cautions, covariate_report, draw_effects
from lifelines_ext.report.description import Report

# As formulaic names the term for one level of a category.
_LEVEL = re.compile(r"(?:C\((?P<wrapped>[^,()]+)\)|(?P<bare>.+?))\[T\.(?P<level>[^\]]*)\]")


class CovariateComparison(Shown, CovariateFindings):
    """The answer of `analyse` with `covariates`. Print it, or show it in a notebook.

    Attributes
    ----------
    answers, cautions : list of str
        The answer in plain words, and what to know before acting on it.
    effects : pandas.DataFrame
        By term: the ``change`` that it stands for; its ``factor`` on life (the time ratio), between
        ``factor_lower`` and ``factor_upper``; the factor's logarithm, ``coefficient``, between ``lower`` and
        ``upper``; and ``p``.
    typical : dict
        Each number's median, and each category's commonest level.
    reliability, b_lives, mean_life : pandas.DataFrame
        At the typical values, with limits.
    answer : fitter
        The life at the typical values. `fitter.at` gives it at any others.
    families : pandas.DataFrame
        Each family's ``weight``, and its own fit.
    checks : pandas.DataFrame or None
        Tests of a common shape, of straight effects and of the family.
    fitter : LifeRegressionFitter
    time_unit : str or None

    Examples
    --------
    >>> from lifelines.datasets import load_rossi
    >>> from lifelines_ext import analyse
    >>> result = analyse(load_rossi(), duration="week", event="arrest", covariates=["fin", "prio"]).result
    >>> result.effects["factor"].round(1).to_dict()
    {'fin': 1.3, 'prio': 0.9}
    """

    def plot(self, ax: Any = None) -> Any:
        """Draw the forest plot: each factor on life, with its limits. Returns the axes."""
        return draw_effects(self, ax)

    def _report(self) -> Report:
        return covariate_report(self)


def _typical(values: pd.Series, weights: Array) -> Any:
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.categories[np.bincount(values.cat.codes, weights).argmax()]
    return weighted_quantiles(values.to_numpy(), weights, np.array(0.5)).item()


def _change(term: str, covariates: pd.DataFrame) -> str:
    """What it means for the term to grow by 1."""
    if term in covariates:
        low, high = covariates[term].min(), covariates[term].max()
        is_flag = high - low == 1 and covariates[term].nunique() == 2
        return f"{term} = {high:g} against {low:g}" if is_flag else f"each 1 more of {term}"
    if (parts := _LEVEL.fullmatch(term)) and (
        name := (parts["bare"] or parts["wrapped"]).strip("`")
    ) in covariates:
        return f"{name} = {parts['level']} against {covariates[name].astype('category').cat.categories[0]}"
    return term if "[" in term or ":" in term else f"each 1 more of {term}"


@quiet()
def _effects(fitter: LifeRegressionFitter, covariates: pd.DataFrame) -> pd.DataFrame:
    summary = fitter.summary
    logs = summary[["coef", *summary.filter(regex="^coef (lower|upper)")]].to_numpy()
    names = ["factor", "factor_lower", "factor_upper", "coefficient", "lower", "upper", "p"]
    effects = pd.DataFrame(np.column_stack([np.exp(logs), logs, summary["p"]]), summary.index, names)
    effects.insert(0, "change", [_change(term, covariates) for term in effects.index])
    return effects.drop("Intercept").rename_axis("term")


def analyse_covariates(
    sample: Lifetimes,
    covariates: pd.DataFrame,
    formula: str | None,
    times: Array | None,
    alpha: float,
    average: bool,
) -> CovariateComparison:
    """`covariates` has a row for each of the sample's. With no `formula`, each column is a term."""
    for name, values in covariates.items():
        if values.nunique() == 1:
            raise ValueError(f'`covariates`: "{name}" has one value only, so its effect cannot be estimated.')
    typical = {str(name): _typical(values, sample.case_weights) for name, values in covariates.items()}
    data = RegressionSample(sample, dict(covariates), alpha)
    try:
        found = data.regressed(
            formula or formula_of_the_rest(covariates, []), typical, times, average, covariate_checks
        )
    except ValueError as error:
        raise ValueError(str(error).replace("`formula`", "`covariates`")) from error
    if "Intercept" not in found.fitter.params_:
        raise ValueError(
            '`covariates` needs its intercept, so that each term is a factor. Leave out the "- 1".'
        )
    return CovariateComparison(
        description=data.description,
        fitter=found.fitter,
        effects=_effects(found.fitter, covariates),
        typical=typical,
        reliability=found.reliability,
        b_lives=found.b_lives,
        families=found.families,
        checks=found.checks,
        cautions=[
            *found.remarks,
            *check_cautions(found.checks),
            *data.scarcity(found, "No unit", sample.time.max()),
        ],
    )
