"""Each small-sample correction is really applied."""

import numpy as np
import pytest
from lifelines.exceptions import StatisticalWarning
from scipy import optimize, special, stats

import lifelines_ext as lx
from tests.calibration.designs import Populations

CHI_SQUARE = stats.chi2.ppf(0.95, 1)


def deviance(fitter, log_likelihood, start):
    best = optimize.minimize(
        lambda x: -log_likelihood(x), start, method="Nelder-Mead", options={"fatol": 1e-9}
    )
    return 2 * (fitter.log_likelihood_ + best.fun)


def test_the_negative_binomial_has_a_factor_for_its_periods():
    counts = [0, 1, 0, 14, 2, 19, 0, 0, 25, 1]
    fitter = lx.NegativeBinomialFitter().fit(counts)
    rate = fitter.summary.loc["rate_", "coef lower 95%"]
    found = deviance(
        fitter, lambda x: stats.nbinom.logpmf(counts, np.exp(x), special.expit(x - np.log(rate))).sum(), [0.0]
    )
    assert found == pytest.approx((1 + 1.5 / 10) * CHI_SQUARE, rel=2e-3)


def test_two_parameters_have_a_factor_for_their_failures():
    lives = [45, 60, 75, 90, 115]
    fitter = lx.GammaMLEFitter().fit(lives, entry=[1e-9] * 5)
    shape = fitter.summary.loc["k_", "coef upper 95%"]
    found = deviance(fitter, lambda x: stats.gamma.logpdf(lives, shape, scale=np.exp(x)).sum(), [1.0])
    assert found == pytest.approx((1 + 0.75 / 5) * CHI_SQUARE, rel=2e-3)


def test_the_mixture_doubles_that_correction():
    lives = np.array([2, 3, 5, 8, 70, 85, 90, 100, 110, 130.0])
    fitter = lx.WeibullMixtureFitter().fit(lives)
    share = fitter.summary.loc["share_", "coef lower 95%"]

    def log_likelihood(logs):
        parts = (stats.weibull_min(shape, scale=scale) for scale, shape in np.exp(logs).reshape(2, 2))
        return Populations(share, *parts).logpdf(lives).sum()

    found = deviance(fitter, log_likelihood, np.log(fitter.params_.to_numpy()[1:]))
    assert found == pytest.approx((1 + 2 * 0.75 * 4 / 10) * CHI_SQUARE, rel=5e-3)


def test_censoring_by_time_tilts_the_conditional_weight():
    failures, count = np.array([0.3, 0.5, 0.7, 0.9]), 200
    strength, shapes = np.sqrt(1 - 4 / count), np.linspace(1e-4, 15, 20_001)
    total = (failures ** shapes[:, None]).sum(axis=1) + count - 4
    weight = special.softmax(
        (2 + 0.9 * strength) * np.log(shapes) + shapes * np.log(failures).sum() - 4 * np.log(total)
    )
    fitter = lx.WeibullMLEFitter().fit([*failures, 1], [1, 1, 1, 1, 0], weights=[1, 1, 1, 1, count - 4])
    hazard = -np.log(fitter.reliability(2)["lower"].item())
    assert weight @ special.gammainc(4 + 0.7 * strength, total * hazard / 2**shapes) == pytest.approx(
        0.975, abs=1e-4
    )


def test_a_search_that_does_not_settle_says_so_and_errs_wide(monkeypatch):
    lives = [2, 3, 5, 8, 70, 85, 90, 100, 110, 130]
    settled = lx.WeibullMixtureFitter().fit(lives).reliability(50).iloc[0]
    monkeypatch.setattr("lifelines_ext.core.limits.pointwise._MOST_ROUNDS", 1)
    with pytest.warns(StatisticalWarning, match="did not settle"):
        rough = lx.WeibullMixtureFitter().fit(lives).reliability(50).iloc[0]
    assert rough["lower"] <= settled["lower"] + 1e-3 and rough["upper"] >= settled["upper"] - 1e-3
