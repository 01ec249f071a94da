"""The members that widen the average's tails."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import lifelines_ext as lx
from tests.helpers import HOURS, slow_bagging, stopped_at


def unit_terms(time, failed, log_scale, shape, level=0.15):
    z = shape[..., None] * (np.log(time) - log_scale[..., None])
    wear, background = np.exp(z), level * np.exp(0.3 * z)
    return failed * np.log(shape[..., None] * (wear + 0.3 * background) / time) - wear - background


def log_likelihood(*arguments):
    return unit_terms(*arguments).sum(axis=-1)


def test_the_fit_and_its_mean_are_those_of_the_formula():
    fitter = lx.WeibullBackgroundFitter().fit(HOURS)
    best = optimize.minimize(
        lambda x: -log_likelihood(HOURS, 1, np.array(x[0]), np.array(x[1])), [4, 2], tol=1e-10
    )
    assert_allclose(
        [np.log(fitter.lambda_), fitter.rho_, fitter.log_likelihood_], [*best.x, -best.fun], rtol=1e-5
    )
    assert fitter.mean_survival_time_ == pytest.approx(integrate.quad(fitter.predict, 0, 1000)[0], rel=1e-6)


def test_the_limits_and_the_weight_are_those_of_a_plain_grid():
    time, failed = stopped_at(stats.weibull_min(2).rvs(20, random_state=0), 12)
    log_scale, log_shape = np.meshgrid(np.linspace(-1.5, 2.5, 600), np.linspace(-1.5, 3.5, 600))
    shape = np.exp(log_shape)
    with np.errstate(over="ignore"):
        values = log_likelihood(time, failed, log_scale, shape)
    weight, z = special.softmax(values), shape * (np.log(0.2) - log_scale)
    reliability = np.exp(-np.exp(z) - 0.15 * np.exp(0.3 * z))
    _, lower, upper = lx.WeibullBackgroundFitter().fit(time, failed).reliability(0.2).iloc[0]
    assert_allclose([weight[reliability < lower].sum(), weight[reliability > upper].sum()], 0.025, atol=0.002)

    weibull = log_likelihood(time, failed, log_scale, shape, 0)
    wear = (time.max() / np.exp(log_scale)) ** shape
    shown = np.minimum(1 / (1 + 0.15 * wear**-0.7) / 0.4, 1) ** 2
    log_weights = np.log([0.75, 5]) + [special.logsumexp(values, b=shown), special.logsumexp(weibull)]
    at_peaks = [
        unit_terms(time, failed, log_scale.flat[own.argmax()], shape.flat[own.argmax()], level)
        for own, level in [(values, 0.15), (weibull, 0)]
    ]
    expected = slow_bagging(log_weights, np.array(at_peaks))
    weights = (
        lx.ModelAverageFitter([lx.WeibullBackgroundFitter(), lx.WeibullMLEFitter()])
        .fit(time, failed)
        .model_weights_
    )
    assert weights.iloc[0] / weights.iloc[1] == pytest.approx(expected[0] / expected[1], rel=0.03)


def test_the_frechet_mirrors_the_weibull():
    frechet, weibull = lx.FrechetMLEFitter().fit(HOURS), lx.WeibullMLEFitter().fit(1 / HOURS)
    assert (frechet.lambda_, frechet.rho_) == pytest.approx((1 / weibull.lambda_, weibull.rho_))
    assert_allclose(frechet.b_life(10), 1 / weibull.b_life(90).iloc[:, [0, 2, 1]], rtol=1e-4)
