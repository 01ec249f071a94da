"""The calibration run at a small size: each target, give or take three Monte Carlo errors."""

import numpy as np
import pytest

import lifelines_ext as lx
from tests.calibration import checks

pytestmark = pytest.mark.slow


def assert_rate_between(result, low, high, replications):
    error = 3 * np.sqrt(0.05 * 0.95 / replications)
    assert ((result[0] > low - error) & (result[0] < high + error)).all(), result


@pytest.mark.parametrize("design", checks.EXACT_DESIGNS)
def test_exact_intervals_cover(design):
    assert_rate_between(
        checks.coverage(lx.WeibullMLEFitter(), checks.EXACT_DESIGNS[design], 2000), 0.95, 0.95, 2000
    )


@pytest.mark.parametrize("design", checks.APPROXIMATE_DESIGNS)
def test_exact_intervals_nearly_cover_under_other_censoring(design):
    assert_rate_between(
        checks.coverage(lx.WeibullMLEFitter(), checks.APPROXIMATE_DESIGNS[design], 400), 0.93, 1, 400
    )


@pytest.mark.parametrize("name", checks.BOOTSTRAP_FITTERS)
def test_bootstrap_intervals_cover(name):
    assert_rate_between(
        checks.coverage(checks.BOOTSTRAP_FITTERS[name], checks.type_two(25, 8), 150), 0.93, 0.97, 150
    )


@pytest.mark.parametrize("design", checks.TEST_DESIGNS)
def test_fit_tests_reject_one_true_model_in_twenty(design):
    rates = checks.rejection_rates(lx.WeibullMLEFitter(), checks.TEST_DESIGNS[design], 400, n_resamples=99)
    assert_rate_between(rates, 0.035, 0.065, 400)


def test_predictive_errs_a_quarter_less_over_the_whole_life():
    ratio, error = checks.predictive_ratio(10_000)
    assert ratio <= 0.76 + 3 * error


def test_mixing_does_no_harm_in_kadhims_designs():
    ratios, errors = checks.mixed_ratios(500)
    assert (ratios <= 1.01 + 3 * errors).all()


def test_the_recommendation_beats_a_wrong_weibull():
    (recommended, weibull, *_), _, _ = checks.verdict_errors(checks.VERDICT_TRUTHS["two modes"], 8)
    assert recommended < weibull
