import lifelines
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from tests.helpers import reopened


@pytest.mark.parametrize("n", [1, 4, 30])
def test_beta_products_of_complete_data_are_clopper_and_pearsons_limits(n):
    table = (
        lx.ProductLimitFitter(interval="beta").fit(np.arange(1, n + 1)).reliability(np.arange(n + 1) + 0.5)
    )
    assert_allclose(
        table[["lower", "upper"]],
        [stats.binomtest(n - k, n).proportion_ci() for k in range(n + 1)],
        atol=1e-9,
    )


def test_beta_products_of_censored_data_match_rs_bpcp():
    # The 6-MP arm of Freireich et al. (1963); limits from bpcp 1.4.2.
    weeks = [6, 6, 6, 6, 7, 9, 10, 10, 11, 13, 16, 17, 19, 20, 22, 23, 25, 32, 32, 34, 35]
    relapsed = [1, 1, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0]
    table = lx.ProductLimitFitter(interval="beta").fit(weeks, relapsed).reliability([6.5, 9, 18])
    assert_allclose(
        table[["lower", "upper"]],
        [[0.63177409, 0.96951103], [0.56700105, 0.94482135], [0.35572351, 0.83841693]],
        atol=1e-7,
    )


@pytest.mark.parametrize("given", [0, 4])
def test_the_robust_variance_sums_each_rows_squared_influence(given):
    rng = np.random.default_rng(0)
    durations, events = np.ceil(10 * rng.weibull(2, 25)) + 2, rng.random(25) < 0.7
    entry, weights = rng.integers(0, 3, 25), rng.uniform(0.2, 4, 25)

    def table(weights):
        fitter = lx.ProductLimitFitter(variance="robust").fit(durations, events, entry=entry, weights=weights)
        return np.log(-np.log(fitter.reliability(np.array([8, 11]) - given, given)))

    fitted = table(weights)
    influence = [(table(weights * (1 + 1e-6 * row)) - fitted)["estimate"] / 1e-6 for row in np.eye(25)]
    assert_allclose(
        fitted["lower"] - fitted["estimate"], 1.959964 * np.linalg.norm(influence, axis=0), rtol=1e-4
    )


def test_robust_limits_match_rs_survfit_in_any_unit_of_weight():
    data = [2, 3, 3, 5, 6, 6, 8, 9, 11, 12, 14, 15], [1, 1, 0, 1, 1, 1, 0, 1, 0, 1, 1, 0]
    weights = np.array([1.5, 0.4, 2.2, 3.1, 0.8, 1.2, 2.6, 0.5, 1.9, 4.0, 0.7, 1.1])
    small, large = (
        lx.ProductLimitFitter(variance="robust").fit(*data, weights=weights * unit) for unit in (1, 1000)
    )
    assert_allclose(small.reliability(5).iloc[0], [0.7285534591, 0.2784660189, 0.9245481883])
    assert_allclose(reopened(large).reliability([1, 5, 15]), small.reliability([1, 5, 15]))


@pytest.mark.parametrize("n", [6, 40, 500])
def test_with_few_failures_the_upper_limit_is_clopper_and_pearsons(n):
    table = lx.ProductLimitFitter().fit(np.arange(1, n + 1)).reliability(np.arange(1, 5))
    assert_allclose(table["upper"], [stats.binomtest(n - k, n).proportion_ci().high for k in range(1, 5)])


@pytest.mark.parametrize("n", [5, 12, 40, 500])
def test_on_complete_data_each_side_holds_at_every_reliability(n):
    table = lx.ProductLimitFitter().fit(np.arange(1, n + 1)).reliability(np.arange(n + 1).clip(0.5))
    truth = np.linspace(0, 1, 5001)[1:-1, None]
    chance = stats.binom.pmf(np.arange(n + 1), n, 1 - truth)
    for holds in table["lower"].to_numpy() <= truth, truth <= table["upper"].to_numpy():
        assert (chance * holds).sum(axis=1).min() > 0.93


def test_with_enough_failed_and_left_the_limits_are_lifelines():
    lives, times = np.arange(1, 41), np.arange(10, 31)
    band = lifelines.KaplanMeierFitter().fit(lives).confidence_interval_.loc[times]
    assert_allclose(lx.ProductLimitFitter().fit(lives).reliability(times)[["lower", "upper"]], band)


def test_a_curve_that_ends_above_0_with_nobody_left_has_the_limits_of_one_that_ends_at_0():
    table = lx.ProductLimitFitter("hazen").fit(np.arange(1, 11)).reliability(10)
    assert_allclose(table.iloc[0], [0.05, 0, 1 - 0.025**0.1])
