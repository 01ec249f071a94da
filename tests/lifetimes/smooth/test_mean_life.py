"""The mean life, and the life that remains."""

import warnings
from functools import partial

import numpy as np
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import lifelines_ext as lx
from tests.helpers import HOURS, data_for, every_fitter, fit, takes_lifetimes


def has_own_mean(fitter):
    return hasattr(fitter, "forecast") and not isinstance(
        fitter, lx.ModelAverageFitter | lx.WeibullPredictiveFitter | lx.WeibullBayesianFitter
    )


def quietly(call, *arguments, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*mean life")
        return call(*arguments, **options).iloc[0].to_numpy()


@pytest.mark.parametrize("template", every_fitter(has_own_mean))
def test_the_mean_that_remains_is_the_area_under_the_rest_of_the_curve(template):
    fitter = fit(template, *data_for(template))
    estimate, lower, upper = quietly(fitter.mean_life, given=6)
    is_finite = fitter.mean_survival_time_ < np.inf
    area = integrate.quad(fitter.predict, 6, np.inf)[0] / fitter.predict(6) if is_finite else np.inf
    assert estimate == pytest.approx(area, rel=1e-4) and 0 < lower <= estimate <= upper


@pytest.mark.parametrize("template", every_fitter(takes_lifetimes))
def test_the_life_that_remains_inverts_the_reliability_from_that_age(template):
    fitter = fit(template, *data_for(template))
    estimate, lower, upper = fitter.b_life(25, given=3).iloc[0]
    before, after = fitter.reliability(estimate * np.array([1 - 1e-6, 1 + 1e-6]), given=3)["estimate"]
    assert after <= 0.75 < before and lower <= estimate <= upper


def test_the_exponential_has_the_chi_square_limits_at_any_age():
    fitter = lx.ExponentialReliabilityFitter().fit(HOURS)
    right = [HOURS.mean(), *(2 * HOURS.sum() / stats.chi2(16).ppf([0.975, 0.025]))]
    assert_allclose(quietly(fitter.mean_life), right)
    assert_allclose(quietly(fitter.mean_life, given=500), right, rtol=1e-6)
    assert_allclose(fitter.b_life(10, given=500).iloc[0], -np.log(0.9) * np.array(right))


def test_weibull_limits_are_those_of_lawless_s_weight():
    shape = np.linspace(0.02, 7, 4000)
    total = (HOURS[:, None] ** shape).sum(axis=0)
    weight = special.softmax(6 * np.log(shape) + shape * np.log(HOURS).sum() - 8 * np.log(total))
    _, lower, upper = lx.WeibullMLEFitter().fit(HOURS).mean_life().iloc[0]
    below = [
        weight @ special.gammaincc(8, total * (special.gamma(1 + 1 / shape) / x) ** shape)
        for x in (lower, upper)
    ]
    assert_allclose(below, [0.025, 0.975], atol=0.001)


def test_the_average_has_the_mean_of_a_large_sample():
    lives = 100 * np.random.default_rng(0).weibull(2, 2000)
    fitter, error = lx.ModelAverageFitter().fit(lives), stats.sem(lives)
    assert_allclose(
        fitter.mean_life().iloc[0], lives.mean() + error * np.array([0, -1.96, 1.96]), atol=0.3 * error
    )
    assert fitter.mean_survival_time_ == fitter.mean_life()["estimate"].item()


def test_a_mean_from_beyond_the_data_is_said_to_be():
    fitter = lx.WeibullMLEFitter().fit([*HOURS, 150], [1] * 8 + [0], weights=[1] * 8 + [50])
    with pytest.warns(StatisticalWarning, match="mostly on ages beyond 150"):
        fitter.mean_life()


def test_a_defective_population_has_no_finite_mean():
    fitter = lx.WeibullDefectiveFitter().fit([*HOURS, 1000], [1] * 8 + [0], weights=[1] * 8 + [50])
    with pytest.warns(StatisticalWarning, match="no finite mean"):
        assert (fitter.mean_life() == np.inf).all(axis=None)


def test_with_no_failure_there_is_a_lower_limit():
    fitter = lx.ExponentialReliabilityFitter().fit([1000] * 20, [0] * 20)
    with pytest.warns(StatisticalWarning, match="Nothing has failed"):
        assert_allclose(fitter.mean_life(bound="lower").iloc[0], [np.inf, 20_000 / -np.log(0.05), np.inf])


def test_far_beyond_the_data_the_mean_and_the_median_that_remain_agree():
    fitter = lx.WeibullPredictiveFitter().fit([310, 480, 620, 790, 950] + [1000] * 3, [1] * 5 + [0] * 3)
    # By Markov's inequality, no median is over twice the mean.
    assert fitter.b_life(50, given=3000)["estimate"].item() < 2 * quietly(fitter.mean_life, given=3000)[0]


PUMPS = np.array([310.0, 480, 620, 790, 950, 1000, 1000, 1000]), [1] * 5 + [0] * 3


@pytest.mark.parametrize(
    "fitter", [lx.WeibullBayesianFitter((1.5, 3)), lx.WeibullPredictiveFitter(), lx.ModelAverageFitter()]
)
def test_under_wear_what_remains_falls_with_age_and_lies_inside_its_limits(fitter):
    fitter.fit(*PUMPS)
    for ask in fitter.mean_life, partial(fitter.b_life, 50), partial(fitter.reliability, 200):
        estimate, lower, upper = np.transpose([quietly(ask, given=age) for age in (0, 1000, 5000, 20_000)])
        assert (np.diff(estimate) < 0).all() and (lower < estimate).all() and (estimate < upper).all()


def test_with_a_nearly_known_shape_the_mean_that_remains_is_that_at_the_median_scale():
    life = stats.weibull_min(2, scale=np.sqrt((PUMPS[0] ** 2).sum() / stats.gamma(5).median()))
    right = integrate.quad(life.sf, 3000, 9000)[0] / life.sf(3000)
    fitter = lx.WeibullBayesianFitter((1.99, 2.01)).fit(*PUMPS)
    assert quietly(fitter.mean_life, given=3000)[0] == pytest.approx(right, rel=0.01)


def test_the_predictive_chance_from_an_age_is_the_mean_of_the_weibulls_chances():
    lives, shape = HOURS / 100, np.linspace(0.005, 9, 4000)
    total = (lives[:, None] ** shape).sum(axis=0)
    weight = special.softmax(6 * np.log(shape) + shape * np.log(lives).sum() - 8 * np.log(total))
    right = weight @ (total / (total + 3.5**shape - 3**shape)) ** 8
    table = lx.WeibullPredictiveFitter().fit(lives).reliability([0, 0.5, np.inf], given=3)
    assert_allclose(table["estimate"], [1, right, 0], rtol=1e-4)


def test_the_averages_chance_from_an_age_is_the_mean_of_its_curves_chances():
    fitter = lx.ModelAverageFitter().fit(*PUMPS)
    curves, right = fitter._curves, 0
    shares = np.split(curves.weight[0], curves.sizes[0].cumsum())[:-1]
    for family, share in enumerate(shares):
        if share.any():
            nodes, weight = curves.nodes(family)
            start, end = nodes.cumulative_hazard(np.array([1200.0, 1400])).T
            right += share.sum() * weight @ np.exp(start - end)
    assert_allclose(fitter.reliability([0, 200, np.inf], given=1200)["estimate"], [1, right, 0])
