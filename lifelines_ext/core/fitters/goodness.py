"""Bootstrap tests of whether a fitted model suits its data."""

from __future__ import annotations

from typing import Any

from lifelines.statistics import StatisticalResult

from lifelines_ext.core.fit_test import STATISTIC_NAMES, FitTest
from lifelines_ext.core.samples import settings


def goodness_of_fit(
    fitted: Any, statistic: str = "anderson_darling", n_resamples: int = 1000, random_state: Any = 0
) -> StatisticalResult:
    """Test whether the data could have come from the fitted family.

    The p-value comes from a bootstrap that refits each resample by the fitter's own method, and repeats
    the data's censoring, late entry and rounding. Tables of critical values allow for none of these.

    Parameters
    ----------
    fitted : a fitted univariate fitter of this package that has parameters, or a `PowerLawFitter`
        Its data must have whole weights; counts may not be censored.
    statistic : {"anderson_darling", "kolmogorov_smirnov", "cramer_von_mises", "chi_square"}
        Each compares the fit with Kaplan-Meier over the observed range; for inspection data, with
        the share that has failed once each failure is spread over its interval.
    n_resamples : int, default 1000
    random_state : int, numpy.random.Generator or None, default 0

    Returns
    -------
    lifelines.statistics.StatisticalResult
        A small ``p_value`` is evidence against the family. A large one from few failures shows little.

    Examples
    --------
    >>> from lifelines_ext import WeibullMLEFitter, datasets, goodness_of_fit
    >>> bathtub = WeibullMLEFitter().fit(datasets.load_aarset()["time"])
    >>> goodness_of_fit(bathtub).p_value < 0.01
    True
    """
    if not hasattr(fitted, "_test_fit"):
        raise ValueError(
            "`fitted` must be one of this package's parametric fitters, such as WeibullMLEFitter; got "
            f"{fitted!r}."
        )
    settings.choice("statistic", statistic, STATISTIC_NAMES)
    test = FitTest(
        statistic, settings.resamples("n_resamples", n_resamples), settings.seed("random_state", random_state)
    )
    return fitted._test_fit(test)
