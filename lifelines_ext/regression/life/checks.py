"""Likelihood-ratio tests of a life regression against a separate fit at each level."""

from __future__ import annotations

import contextlib

import numpy as np
import pandas as pd
from lifelines.exceptions import ConvergenceError
from scipy import linalg, special

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.lifetimes.smooth.models import mle_model
from lifelines_ext.regression.collinearity import column_sizes
from lifelines_ext.regression.life.family import FamilyFit
from lifelines_ext.regression.life.fit import FAMILIES, LifeRegression
from lifelines_ext.regression.life.likelihood import Design

_MOST_LEVELS = 200
# More combinations than this are a test's levels only if those with a fit of their own hold most failures.
_FEW_LEVELS, _SHARE_OF_FAILURES = 12, 0.9


def separate_fits(regression: LifeRegression) -> dict[int, Fit]:
    """By the level's number, for the levels that have two distinct failure times or more."""
    numbers, levels = regression.levels
    if len(levels) > _MOST_LEVELS:
        raise ValueError(
            f"The covariates take {len(levels):,} combinations of values, so they are not the levels of a "
            "test."
        )
    fits = {}
    for number in range(len(levels)):
        sample = regression.sample.take(numbers == number)
        found = sample.bounds()[1]
        if len(np.unique(found[found < np.inf])) >= 2:
            with contextlib.suppress(ConvergenceError):
                fits[number] = Fit.of(mle_model(regression.best.family), sample)
    return fits


def has_levels(regression: LifeRegression) -> bool:
    """Whether the covariates' combinations are the levels of a test, rather than traits of single units.

    The levels' likelihood ratios need independent units, which robust errors do not assume.
    """
    if regression.is_robust or not regression.covariates.columns:
        return False
    if any(
        values.nunique() > _MOST_LEVELS
        for _, values in regression.data[regression.covariates.columns].items()
    ):
        return False
    numbers, levels = regression.levels
    if len(levels) <= _FEW_LEVELS or len(levels) > _MOST_LEVELS:
        return len(levels) <= _FEW_LEVELS
    found = regression.sample.bounds()[1]
    failed = found < np.inf
    distinct = pd.Series(found[failed]).groupby(numbers[failed]).transform("nunique")
    share = np.average(distinct >= 2, weights=regression.sample.case_weights[failed])
    return bool(share >= _SHARE_OF_FAILURES)


def _normal_deviance(failures: Array | float, terms: int) -> float:
    """The mean of n log(RSS / n) in a normal regression of unit variance, summed over samples of size n."""
    n = np.asarray(failures)
    return float(np.sum(n * (special.digamma((n - terms) / 2) - np.log(n / 2))))


def _null_means(failures: Array, terms: int) -> Array:
    """Each statistic's exact mean if the regression is true, and normal with these counts at its levels."""
    # Fractional weights can leave a level less than the two failures that its shape needs.
    failures = np.maximum(failures, 2)
    separate = _normal_deviance(failures, 1)
    common_shape, law = (_normal_deviance(failures.sum(), size) for size in (len(failures), terms))
    return np.array([common_shape - separate, law - common_shape, law - separate])


def assumption_tests(regression: LifeRegression) -> pd.DataFrame | None:
    """Compare three nested models, on the levels that can be fitted alone. None if there are not two.

    They are the regression; a scale for each level with one shape; and a scale and a shape for each.
    """
    fits, numbers = separate_fits(regression), regression.levels[0]
    if len(fits) < 2:
        return None
    rows = np.isin(numbers, list(fits))

    def maximum(matrix: Array) -> float:
        design = Design(matrix, regression.sample.take(rows))
        return FamilyFit(*FAMILIES[regression.best_name], design).log_likelihood

    terms = linalg.orth(regression.matrix[rows] / column_sizes(regression.matrix), rcond=1e-10)
    law, common_shape = maximum(terms), maximum(1.0 * (numbers[rows, None] == list(fits)))
    separate = sum(fit.log_likelihood for fit in fits.values())
    count, size = len(fits), terms.shape[1]
    table = pd.DataFrame(
        {
            "statistic": 2 * np.maximum([separate - common_shape, common_shape - law, separate - law], 0),
            "df": [count - 1, count - size, 2 * count - size - 1],
        },
        pd.Index(["common shape", "law", "law and common shape"], name="assumption"),
    )
    # Bartlett's correction: with few failures a level, a statistic's mean is far above its df.
    sample = regression.sample
    failures = np.bincount(numbers, sample.case_weights * (sample.bounds()[1] < np.inf))[list(fits)]
    df = table["df"].where(table["df"] > 0)
    return table.assign(p=special.chdtrc(df, table["statistic"] * df / _null_means(failures, size)))
