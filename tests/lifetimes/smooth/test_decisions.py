"""Forecasts, spares and the age of replacement."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import lifelines_ext as lx
from tests.helpers import HOURS, data_for, every_fitter, field_data, fit, reopened, takes_counts

smooth = pytest.mark.parametrize("template", every_fitter(lambda fitter: hasattr(fitter, "forecast")))


def test_bearing_cages_expect_meeker_and_escobars_figure():
    forecast = lx.WeibullMLEFitter().fit(**field_data("bearing cage")).forecast([0, 300])
    assert_allclose(forecast["expected"], [0, 5.0582], atol=1e-4)
    assert forecast.loc[0, "upper"] == 0


@pytest.mark.parametrize("ages", [[0.0] * 200, [0, 1, 5, 20], np.linspace(0, 30, 300)])
def test_exponential_limits_are_those_of_a_simulation_from_the_gamma(ages):
    rng = np.random.default_rng(0)
    rates = rng.gamma(len(HOURS), 1 / HOURS.sum(), 400_000)
    expected = np.quantile(rng.binomial(len(ages), -np.expm1(-20 * rates)), [0.025, 0.975])
    assert_allclose(
        lx.ExponentialReliabilityFitter().fit(HOURS).forecast(20, ages).iloc[0, 1:], expected, atol=1
    )


def test_with_the_curve_known_the_limits_are_those_of_each_units_own_chance():
    truth, ages = stats.weibull_min(3, scale=100), np.linspace(0, 150, 500)
    fitter = lx.WeibullMLEFitter().fit(truth.ppf((np.arange(5000) + 0.5) / 5000), weights=np.full(5000, 1000))
    chances, counts = 1 - truth.sf(ages + 20) / truth.sf(ages), np.ones(1)
    for chance in chances:
        counts = np.convolve(counts, [1 - chance, chance])
    expected = [chances.sum(), *np.searchsorted(counts.cumsum(), [0.025, 0.975])]
    assert_allclose(fitter.forecast(20, ages).iloc[0], expected, atol=0.2)


@smooth
def test_plans_follow_the_curve_in_any_unit_order_and_after_a_pickle(template):
    durations, events = data_for(template)
    fitter, other = (
        fit(template, durations, events),
        reopened(fit(template, 1e6 * durations[::-1], events[::-1])),
    )
    ages = durations[~events]
    expected, lower, upper = fitter.forecast(3).iloc[0]
    assert expected == pytest.approx((1 - fitter.predict(ages + 3).to_numpy() / fitter.predict(ages)).sum())
    assert 0 <= lower <= expected <= upper <= len(ages)
    assert_allclose(other.forecast(3e6), fitter.forecast(3), rtol=1e-6)
    assert_allclose(other.replacement_age(1, 20), fitter.replacement_age(1, 20) * [1e6, 1e-6, 1], rtol=1e-4)


def test_weights_count_units_and_bad_input_is_refused():
    fitter = lx.WeibullMLEFitter().fit(HOURS)
    assert_allclose(fitter.forecast(30, [5, 50], [3, 2]), fitter.forecast(30, [5, 50, 5, 50, 5]))
    assert not fitter.forecast(30).to_numpy().any()
    for arguments in [(-1,), (np.nan,), (1, [-1]), (1, None, [2]), (1, [1, 2], [1])]:
        with pytest.raises(ValueError):
            fitter.forecast(*arguments)
    with pytest.raises(ValueError, match="planned_cost"):
        fitter.replacement_age(0, 1)


@pytest.mark.parametrize(
    "kind", [lx.WeibullMLEFitter, lx.LogNormalMLEFitter, lx.GLFRFitter, lx.WeibullThresholdFitter]
)
def test_replacement_age_is_scipys_minimum(kind):
    fitter = fit(kind(), HOURS + 30)

    def rate(age):
        return (10 - 9 * fitter.predict(age)) / integrate.quad(fitter.predict, 0, age, epsabs=1e-11)[0]

    best = optimize.minimize_scalar(rate, bounds=(1, 100), options={"xatol": 1e-7})
    expected = [best.x, best.fun, 1 - best.fun * fitter.mean_survival_time_ / 10]
    assert_allclose(fitter.replacement_age(1, 10), expected, rtol=1e-4)
    assert fitter.plot_replacement_cost(1, 10).lines[0].get_ydata().min() == pytest.approx(best.fun, rel=0.01)


@pytest.mark.parametrize(("shape", "planned"), [(1, 1), (0.7, 1), (3, 10), (3, 12)])
def test_without_wear_or_a_dearer_failure_replacing_does_not_pay(shape, planned):
    fitter = lx.WeibullMLEFitter(rho=shape).fit(HOURS)
    policy = fitter.replacement_age(planned, 10)
    assert_allclose(policy, [np.inf, 10 / fitter.mean_survival_time_, 0])
    assert "does not pay" in policy.name


@pytest.mark.parametrize("kind", [lx.ModelAverageFitter, lx.WeibullPredictiveFitter])
def test_an_infinite_predictive_mean_does_not_make_failures_free(kind):
    lives = stats.weibull_min(3, scale=100).ppf((np.arange(300) + 0.5) / 300)
    assert_allclose(*(k().fit(lives).replacement_age(1, 10) for k in (kind, lx.WeibullMLEFitter)), rtol=0.02)


@pytest.mark.parametrize("counts", [[0, 0, 0], [1, 0, 1], [40, 45, 38]])
def test_predictive_spares_are_negative_binomial_quantiles(counts):
    fitter = lx.PoissonFitter(mission=5).fit(counts, exposure=2)
    expected = stats.nbinom(sum(counts) + 0.5, 6 / 11).ppf([0.5, 0.95])
    assert_allclose(fitter.spares([0.5, 0.95], predictive=True), expected)
    with pytest.raises(ValueError, match="Choose one"):
        fitter.spares(bound="upper", predictive=True)


def test_predictive_spares_suffice_after_three_quiet_periods():
    totals = np.arange(15)
    stock = [lx.PoissonFitter().fit([total], exposure=3).spares(0.95, predictive=True) for total in totals]
    assert stats.poisson(1.5).pmf(totals) @ stats.poisson(0.5).cdf(stock) > 0.95


@pytest.mark.parametrize("template", every_fitter(takes_counts))
def test_every_count_fitter_stocks_more_for_an_uncertain_rate(template):
    fitter = fit(template, [95, 108, 100, 91, 104])
    assert fitter.spares(0.95) < fitter.spares(0.95, predictive=True) < 150


def test_a_censored_count_that_says_nothing_leaves_the_stock_alone():
    exact, censored = lx.PoissonFitter().fit([95, 108]), lx.PoissonFitter().fit([95, 108, 3], [1, 1, 0])
    assert censored.spares(predictive=True) == pytest.approx(exact.spares(predictive=True), abs=1)
