"""The parametric bootstrap test of whether a fitted family suits its data."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from lifelines.statistics import StatisticalResult

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.limits.bootstrap import report_lost_resamples
from lifelines_ext.core.samples.plans import RESAMPLE_SIZE

STATISTIC_NAMES = {
    "anderson_darling": "Anderson-Darling",
    "kolmogorov_smirnov": "Kolmogorov-Smirnov",
    "cramer_von_mises": "Cramér-von Mises",
    "chi_square": "chi-square",
}
# Rounded lifetimes and counts are resampled at their full size, up to this one.
_MOST_IN_FULL = 1_000_000
# A test that may stop early does so once this many resamples have fitted worse than the data. The p-value
# then has a relative error of about 1 / sqrt(20) (Besag and Clifford 1991).
_ENOUGH_EXCEEDANCES = 20
# It also stops after this many resamples if none has reached half of the data's statistic: more of them
# would only make a p-value below 0.005 smaller.
_ENOUGH_FAR_BELOW = 200


class FitTest(NamedTuple):
    """`size` is that to which a large sample's resamples are thinned.

    A test that `is_quick` may stop early.
    """

    statistic: str
    n_resamples: int
    seed: int
    size: int = RESAMPLE_SIZE
    is_quick: bool = False


def cell_count(observations: float) -> int:
    """About five failures a cell."""
    return int(np.clip(observations // 5, 3, 20))


def refuse_beyond_limit(size: float, what: str) -> None:
    if size > _MOST_IN_FULL:
        raise ValueError(
            f"The test resamples at most {_MOST_IN_FULL:,} {what}. With so many, any model is rejected: "
            "judge the gap to Kaplan-Meier in `compare` instead."
        )


def _is_settled(observed: float, null: Array) -> bool:
    if np.count_nonzero(null > observed) >= _ENOUGH_EXCEEDANCES:
        return True
    return len(null) > _ENOUGH_FAR_BELOW and not (null > observed / 2).any()


def bootstrap_test(fit: Fit, test: FitTest) -> StatisticalResult:
    """p = (1 + the resamples that fit worse than the data) / (1 + all resamples). The family draws them."""
    if not fit.has_failures:
        raise ValueError("No failure was observed, so there is no fit to test.")
    parts = fit.model.family.fit_statistics(fit, test)
    observed, null = float(next(parts)[0]), np.empty(0)
    for part in parts:
        null = np.append(null, part)
        if test.is_quick and _is_settled(observed, null):
            break
    drawn, null = len(null), null[~np.isnan(null)]
    report_lost_resamples(len(null), drawn)
    if np.isnan(observed):
        raise ValueError("The statistic is undefined for this fit, whose curve reaches 0 within the data.")
    # Ties count half, or a statistic of few values (chi-square) would reject too seldom.
    tied = np.isclose(null, observed, rtol=1e-9, atol=0)
    p_value = (1 + np.count_nonzero((null > observed) & ~tied) + tied.sum() / 2) / (1 + len(null))
    if test.statistic == "kolmogorov_smirnov":  # it is resampled as sqrt(n) D, and reported as D
        observed /= float(fit.sample.case_weights.sum()) ** 0.5
    return StatisticalResult(
        float(p_value),
        observed,
        test_name=f"{STATISTIC_NAMES[test.statistic]} goodness of fit",
        model=fit.model.label,
        null_distribution="parametric bootstrap",
        n_resamples=len(null),
    )
