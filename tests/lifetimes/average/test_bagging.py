"""The weights are the mean of the plain ones over resamples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import lifelines_ext as lx
from tests.helpers import slow_bagging, slow_unit_terms

MEMBERS = [lx.WeibullMLEFitter(), lx.LogNormalMLEFitter(), lx.LogLogisticMLEFitter()]
LOG_ODDS = np.log([5, 3, 1])


def observed(n, truth, late, inspected):
    """Evenly spread lives, of which a tenth outlast the test."""
    entry = late * np.random.default_rng(0).uniform(0, truth.ppf(0.05), n)
    lives, stop = truth.isf(truth.sf(entry) * (np.arange(n) + 0.5) / n), truth.ppf(0.9)
    step = stop / 20
    lower = entry + np.floor((lives - entry) / step) * step if inspected else lives
    return np.minimum(lower, stop), np.where(lower < stop, lower + step * inspected, np.inf), entry


def unit_terms(average, *data):
    weibull, lognormal, loglogistic = average.models_.values()
    laws = [
        stats.weibull_min(weibull.rho_, scale=weibull.lambda_),
        stats.lognorm(lognormal.sigma_, scale=np.exp(lognormal.mu_)),
        stats.fisk(loglogistic.beta_, scale=loglogistic.alpha_),
    ]
    return np.array([slow_unit_terms(law, *data) for law in laws])


@pytest.mark.parametrize(("late", "inspected"), [(True, False), (False, True), (True, True)])
def test_the_weights_are_those_of_resampling_the_units(late, inspected):
    # With late entry or inspections, a family's support is its maximum likelihood.
    lower, upper, entry = observed(300, stats.gamma(3), late, inspected)
    average = lx.ModelAverageFitter(MEMBERS).fit_interval_censoring(lower, upper, entry=entry)
    terms = unit_terms(average, lower, upper, entry)
    times_drawn = np.random.default_rng(0).multinomial(300, np.full(300, 1 / 300), 20_000)
    resampled = special.softmax(LOG_ODDS + times_drawn @ terms.T, axis=1).mean(axis=0)
    # The Monte Carlo error is 0.003. The rest allows for the normal approximation.
    assert_allclose(average.model_weights_, resampled, atol=0.02)
    assert np.abs(special.softmax(LOG_ODDS + terms.sum(axis=1)) - resampled).max() > 2 * 0.02


@pytest.mark.parametrize(("late", "k"), [(False, 3.3), (True, 3.6)])
def test_a_large_sample_that_two_wrong_families_fit_alike_keeps_both(late, k):
    data = observed(20_000, stats.gamma(k), late, False)
    average = lx.ModelAverageFitter(MEMBERS).fit_interval_censoring(*data[:2], entry=data[2])
    terms = unit_terms(average, *data)
    expected = slow_bagging(LOG_ODDS + terms.sum(axis=1), terms)
    assert_allclose(average.model_weights_, expected, atol=0.01)
    assert np.sort(expected)[-2] > 0.1


def test_a_family_that_cannot_be_fitted_changes_no_other_weight():
    data = [3.0, 7.0, 9.0], [1, 1, 0]
    with_it = lx.ModelAverageFitter([*MEMBERS, lx.WeibullThresholdFitter()]).fit(*data)
    assert "Weibull threshold" not in with_it.models_
    without = lx.ModelAverageFitter(MEMBERS).fit(*data)
    assert_allclose(with_it.model_weights_, [*without.model_weights_, 0], atol=1e-3)


def test_the_order_of_the_models_hardly_matters():
    lives = stats.gamma(3).ppf((np.arange(150) + 0.5) / 150)
    forward, backward = (lx.ModelAverageFitter(MEMBERS[::way]).fit(lives).model_weights_ for way in (1, -1))
    assert_allclose(forward, backward[forward.index], atol=2e-3)
