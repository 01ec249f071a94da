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
