"""The restricted mean of a smooth curve."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import lifelines_ext as lx
from tests.helpers import HOURS


@pytest.mark.parametrize("shape", [0.3, 1, 4, 60])
def test_a_weibull_has_the_incomplete_gamma_at_any_horizon(shape):
    fitter = lx.WeibullMLEFitter().fit(np.random.default_rng(0).weibull(shape, 40))
    horizons, rho, scale = np.array([1e-3, 0.5, 1, 3, 1e4]), fitter.rho_, fitter.lambda_
    exact = scale * special.gamma(1 + 1 / rho) * special.gammainc(1 / rho, (horizons / scale) ** rho)
    assert_allclose(fitter.restricted_mean(horizons)["estimate"], exact, rtol=1e-6)


def test_an_exponential_has_the_chi_square_limits():
    means = HOURS.sum() / np.append(8, stats.gamma(8).ppf([0.975, 0.025]))
    row = lx.ExponentialReliabilityFitter().fit(HOURS).restricted_mean(50).iloc[0]
    assert_allclose(row, -means * np.expm1(-50 / means), rtol=1e-6)


def test_an_average_lies_inside_its_limits_long_before_the_first_failure():
    table = lx.ModelAverageFitter().fit(HOURS).restricted_mean([1e-3, 1, 1e6])
    assert (table["lower"] < table["estimate"]).all() and (table["estimate"] < table["upper"]).all()


@pytest.mark.parametrize("horizon", [-1, np.nan, np.inf])
def test_a_horizon_is_a_finite_time(horizon):
    with pytest.raises(ValueError, match="times"):
        lx.WeibullMLEFitter().fit(HOURS).restricted_mean(horizon)


def test_a_regression_on_a_term_with_no_effect_is_close_to_the_fit_of_one_sample():
    lives = np.random.default_rng(0).weibull(2, 200)
    table = pd.DataFrame({"hours": np.tile(lives, 2), "x": np.repeat([-1.0, 1.0], 200)})
    life = lx.LifeRegressionFitter("weibull").fit(table, "hours").at({"x": 0.0})
    expected = lx.WeibullMLEFitter().fit(table["hours"]).restricted_mean([0.5, 1.5])
    assert_allclose(life.restricted_mean([0.5, 1.5]), expected, rtol=1e-3)
