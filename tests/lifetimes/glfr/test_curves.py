import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import lifelines_ext as lx
from lifelines_ext import glfr

TIMES = np.array([1e-30, 1e-2, 0.3, 2.0, 25.0])


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (glfr(2, 0, 1), stats.expon(scale=0.5)),
        (glfr(0, 1, 1), stats.rayleigh()),
        (glfr(1, 0, 3.5), stats.exponweib(3.5, 1)),
        (glfr(0, 2, 0.3), stats.exponweib(0.3, 2)),
    ],
)
def test_special_cases_equal_scipys(ours, theirs):
    for name in ("pdf", "cdf", "sf"):
        assert_allclose(getattr(ours, name)(TIMES), getattr(theirs, name)(TIMES), rtol=1e-11)
    for name in ("ppf", "isf"):
        assert_allclose(getattr(ours, name)([1e-12, 0.4]), getattr(theirs, name)([1e-12, 0.4]), rtol=1e-4)
    assert_allclose(ours.stats("mvsk"), theirs.stats("mvsk"), rtol=1e-6)


def test_both_tails_keep_their_digits():
    distribution = glfr(0.5, 2, 3)
    assert distribution.logsf(100) == pytest.approx(np.log(3) - 10050, rel=1e-15)
    assert distribution.cdf(1e-60) == pytest.approx(0.5e-60**3, rel=1e-12, abs=0)
    assert distribution.logsf(1e-60) == pytest.approx(-(0.5e-60**3), rel=1e-12, abs=0)
    assert_allclose(distribution.sf(distribution.isf([1e-300, 1e-17])), [1e-300, 1e-17], rtol=1e-11)
    assert_allclose(distribution.cdf(distribution.ppf([1e-300, 1e-17])), [1e-300, 1e-17], rtol=1e-11)


def test_density_at_zero_is_its_limit():
    assert_allclose(glfr.pdf(0, [2, 2, 2, 0], 8, [0.5, 1, 2, 0.5]), [np.inf, 2, 0, 2])


@pytest.mark.parametrize("theta", [0.05, 1, 1e6])
def test_draws_and_mean_follow_the_formula(theta):
    def cdf(t):
        return (1 - np.exp(-(0.5 * t + t * t))) ** theta

    assert glfr(0.5, 2, theta).mean() == pytest.approx(
        integrate.quad(lambda t: 1 - cdf(t), 0, 10)[0], rel=1e-7
    )
    draws = glfr(0.5, 2, theta).rvs(2000, random_state=0)
    assert stats.kstest(draws, lambda t: (-np.expm1(-(0.5 * t + t * t))) ** theta).pvalue > 0.001


def test_invalid_parameters_give_nan_as_in_scipy():
    assert np.isnan(glfr.sf(1, [0, -1, 1], [0, 1, 1], [1, 1, 0])).all()


def test_scipy_can_fit_it():
    lives = lx.datasets.load_aarset()["time"]
    bounds = {"a": (0, 0.05), "b": (0, 0.005), "theta": (0.1, 3)}
    result = stats.fit(
        lx.glfr, lives, bounds, optimizer=functools.partial(optimize.differential_evolution, seed=0, tol=1e-6)
    )
    assert result.nllf() == pytest.approx(233.144741, abs=1e-2)
