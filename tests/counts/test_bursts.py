"""Limits and stocks that allow for a rate that varies."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx


def analysed(counts):
    return lx.analyse(pd.DataFrame({"failures": counts}), counts=True).result


def posterior(counts):
    """On a plain grid: the weight, and a period's law. The prior is flat in sqrt(bursts), sqrt(1 / v)."""
    roots, root_p = np.meshgrid(np.linspace(0, 6, 601)[1:], (np.arange(600) + 0.5) / 600)
    p = root_p.ravel() ** 2
    law = stats.nbinom(-(roots.ravel() ** 2) / np.log(p), p)
    weight = np.prod([law.pmf(count) for count in counts], axis=0)
    return weight / weight.sum(), law


def quantiles(values, weight):
    order = np.argsort(values)
    return values[order][np.searchsorted(weight[order].cumsum(), [0.025, 0.975])]


@pytest.mark.parametrize("counts", [[0, 0, 0, 3], [2, 2, 2, 2], [4, 7, 5, 4, 6, 3]])
def test_the_stock_is_a_quantile_of_the_next_count(counts):
    weight, law = posterior(counts)
    stock = analysed(counts).spares[95]
    assert weight @ law.cdf(stock - 1) < 0.95 <= weight @ law.cdf(stock)


def test_the_limits_are_quantiles_of_the_posterior():
    counts = [0, 1, 0, 14, 2, 19, 0, 0, 25, 1]
    weight, law = posterior(counts)
    fitter = lx.NegativeBinomialFitter(interval="robust").fit(counts)
    assert_allclose(fitter.mean_life().iloc[0, 1:], quantiles(law.mean(), weight), rtol=0.04)
    assert_allclose(fitter.reliability(5).iloc[0, 1:], quantiles(law.sf(5), weight), rtol=0.04)
    for limit, share in zip(fitter.b_life(90).iloc[0, 1:], [0.025, 0.975], strict=True):
        assert weight @ (law.cdf(limit) >= 0.9) == pytest.approx(share, abs=0.006)


def test_many_periods_give_the_likelihoods_limits():
    rng = np.random.default_rng(0)
    exposure = rng.uniform(0.5, 2, 800)
    counts = rng.poisson(1000 * exposure * rng.gamma(20, 1 / 20, 800))
    robust, plain = (
        lx.NegativeBinomialFitter(interval=each).fit(counts, exposure=exposure).mean_life()
        for each in ("robust", "auto")
    )
    assert_allclose(robust, plain, rtol=1e-3)


def test_robust_limits_hold_the_exact_ones_and_survive_a_pickle():
    fitter = pickle.loads(pickle.dumps(lx.PoissonFitter(interval="robust").fit([4, 7, 5, 4])))
    _, lower, upper = fitter.mean_life().iloc[0]
    assert lower < stats.chi2.ppf(0.025, 40) / 8 and upper > stats.chi2.ppf(0.975, 42) / 8


def test_failures_that_came_singly_keep_the_exact_limits_with_a_caution():
    result = analysed([0, 1, 0, 0, 1, 0])
    assert result.answer.mean_life()["upper"].item() == pytest.approx(stats.chi2.ppf(0.975, 6) / 12)
    assert "bursts" in result.cautions[-1]


def test_equal_periods_do_not_make_their_count_sure():
    result = analysed([2, 2, 2, 2])
    assert result.spares[95] >= stats.nbinom(8.5, 0.8).ppf(0.95) == 5
    assert "vary less" in result.cautions[0]


@pytest.mark.parametrize("counts", [[0, 0, 0, 3], [0] * 7 + [9], [0, 1, 0]])
def test_one_burst_overflows_nothing_with_the_likelihoods_limits(counts):
    fitter = lx.NegativeBinomialFitter().fit(counts)
    assert (fitter.b_life([90, 95])["upper"] > max(counts)).all()
    assert max(counts) < fitter.spares(0.99, predictive=True) < 1000


def test_with_no_model_the_stock_is_an_order_statistic():
    counts = np.r_[np.tile([0, 1], 15), 100 + np.arange(30)]
    result = analysed(counts)
    assert result.recommended_name == "Kaplan-Meier"
    # 55 / 61 and 58 / 61 are the first shares to reach 90% and 95%.
    assert result.spares[[90, 95]].tolist() == np.sort(counts)[[54, 57]].tolist()
    assert result.spares[99] >= counts.max()
