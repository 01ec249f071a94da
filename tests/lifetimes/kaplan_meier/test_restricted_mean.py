"""The restricted mean and the mean life of a step curve."""

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from lifelines.exceptions import StatisticalWarning
from lifelines.utils import restricted_mean_survival_time
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from tests.helpers import HOURS


@pytest.mark.parametrize("interval", ["log-log", "beta"])
def test_a_large_test_has_the_normal_limits_of_its_capped_lives(interval):
    lives = np.random.default_rng(0).exponential(10, 3000).clip(max=15)
    with pytest.warns(StatisticalWarning, match="restricted to the ages up to 15"):
        table = lx.ProductLimitFitter(interval=interval).fit(lives, lives < 15).mean_life()
    error = stats.sem(lives)
    assert_allclose(table.iloc[0], lives.mean() + error * np.array([0, -1.96, 1.96]), atol=0.15 * error)
    assert table.attrs["restricted_to"] == 15


def test_it_is_lifelines_restricted_mean():
    failed = [1, 0, 1, 1, 0, 1, 1, 0]
    with pytest.warns(StatisticalWarning, match="restricted"):
        mean = lx.ProductLimitFitter().fit(HOURS, failed).mean_life()["estimate"].item()
    assert mean == pytest.approx(
        restricted_mean_survival_time(KaplanMeierFitter().fit(HOURS, failed), 140), rel=1e-4
    )


def test_what_remains_is_that_of_the_units_which_got_there():
    fitter, later = lx.ProductLimitFitter().fit(HOURS), lx.ProductLimitFitter().fit(HOURS[HOURS > 50] - 50)
    assert fitter.mean_life(given=50)["estimate"].item() == pytest.approx(HOURS[3:].mean() - 50)
    assert_allclose(fitter.mean_life(given=50), later.mean_life())
    assert_allclose(fitter.b_life([10, 50], given=50), later.b_life([10, 50]))


def test_the_mean_life_is_the_restricted_mean_at_the_last_age():
    fitter = lx.ProductLimitFitter().fit(HOURS)
    assert_allclose(fitter.mean_life(), fitter.restricted_mean(140))


def test_complete_lives_have_the_limits_of_a_dirichlet_mean_with_half_a_unit_more():
    shares = np.random.default_rng(0).dirichlet([1] * 8 + [0.5], 200_000)
    lower, upper = (shares @ np.append(HOURS.clip(max=100), unseen) for unseen in (0, 100))
    row = lx.ProductLimitFitter().fit(HOURS).restricted_mean(100).iloc[0]
    assert_allclose(row[1:], [np.quantile(lower, 0.025), np.quantile(upper, 0.975)], atol=0.7)


def test_with_no_failure_the_lower_limit_still_allows_for_some():
    row = lx.ProductLimitFitter().fit([10] * 20, [0] * 20).restricted_mean(10).iloc[0]
    assert_allclose(row, [10, 10 * stats.beta(20, 0.5).ppf(0.025), 10])


def test_beyond_the_data_it_warns_and_the_lower_limit_gains_nothing():
    fitter = lx.ProductLimitFitter().fit(HOURS, HOURS < 100)
    within = fitter.restricted_mean(140).iloc[0]
    with pytest.warns(StatisticalWarning, match="The data end at 140, before the horizon 200"):
        beyond = fitter.restricted_mean(200).iloc[0]
    assert beyond["lower"] == within["lower"] and beyond["upper"] > within["upper"] + 60 / 4
    assert beyond["estimate"] == pytest.approx(within["estimate"] + 60 / 4)
    ended = lx.ProductLimitFitter().fit(HOURS).restricted_mean(200)
    assert ended["estimate"].item() == pytest.approx(HOURS.mean())


def test_ages_at_which_no_unit_was_watched_bring_a_warning():
    with pytest.warns(StatisticalWarning, match="No unit was watched just after the age 0"):
        lx.ProductLimitFitter().fit(HOURS, entry=[10] * 8).restricted_mean(100)


def test_sampling_weights_with_late_entry_have_the_error_of_the_jackknife():
    rng = np.random.default_rng(1)
    entry = rng.integers(0, 4, 1500) * (rng.random(1500) < 0.5)
    time, failed = entry + np.ceil(rng.exponential(8, 1500)), rng.random(1500) < 0.8
    weights = np.where(time < 5, 6.0, 1.0) * rng.uniform(0.5, 1.5, 1500)
    ages = np.arange(1, 12)[:, None]
    at_risk, dies = (entry < ages) & (time >= ages), (time == ages) & failed

    def area(weights):
        return 1 + np.cumprod(1 - dies @ weights / (at_risk @ weights)).sum()

    error = np.linalg.norm([area(weights * (np.arange(1500) != row)) - area(weights) for row in range(1500)])
    row, rescaled = (
        lx.ProductLimitFitter(variance="robust")
        .fit(time, failed, entry=entry, weights=weights * scale)
        .restricted_mean(12)
        .iloc[0]
        for scale in (1, 1e-3)
    )
    assert_allclose(row, area(weights) + error * np.array([0, -1.96, 1.96]), atol=0.12 * error)
    assert_allclose(rescaled, row)


def test_turnbulls_limits_hold_failures_anywhere_within_their_intervals():
    lives = np.random.default_rng(2).weibull(2, 2000) * 10
    lower = np.floor(lives / 4) * 4
    row = lx.ProductLimitFitter().fit_interval_censoring(lower, lower + 4).restricted_mean(12).iloc[0]
    assert row["estimate"] == pytest.approx((lower + 4).clip(max=12).mean())
    assert row["lower"] < lower.clip(max=12).mean() and row["estimate"] < row["upper"]
