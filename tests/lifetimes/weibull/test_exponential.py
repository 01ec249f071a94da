import lifelines
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import lifelines_ext as lx
from tests.helpers import tyre_hours


def test_tyre_factory_means_limits_and_reliability():
    first, second, third = (
        lx.ExponentialReliabilityFitter().fit(tyre_hours(name)) for name in ("M1", "M2", "M3")
    )
    assert_allclose([first.lambda_, second.lambda_, third.lambda_], [128.009, 98.136, 88.454], atol=5e-4)
    assert_allclose(first.summary.iloc[0, 2:4], [91.733, 191.139], atol=5e-4)
    # The printed 0.042595 comes from the mean rounded to 128.009.
    assert_allclose(first.predict([2.5, 404]), [0.98066, 0.042595], atol=1e-6, rtol=0)


@pytest.mark.parametrize(("machine", "z"), [("M1", 0.919), ("M3", 0.574)])
def test_tyre_factory_curves_give_the_papers_two_sample_statistic(machine, z):
    hours = tyre_hours(machine)
    curves = [
        fitter.fit(hours).predict(hours)
        for fitter in (lx.ExponentialReliabilityFitter(), lx.ProductLimitFitter())
    ]
    assert_allclose(curves[1], [(hours > time).mean() for time in hours], atol=1e-12)
    assert stats.ks_2samp(*curves, method="asymp").statistic * np.sqrt(len(hours) / 2) == pytest.approx(
        z, abs=5e-4
    )


@pytest.mark.parametrize(("last", "freedom"), [(8, 6), (9, 8)])
def test_lower_limit_takes_two_more_degrees_when_stopped_on_time(last, freedom):
    total = 3 + 0 + 8 + last
    fitter = lx.ExponentialReliabilityFitter().fit([3, 0, 8, last], [1, 1, 1, 0])
    limits = 2 * total / stats.chi2.ppf([0.975, 0.025], [freedom, 6])
    assert_allclose(fitter.summary.iloc[0, 2:4], limits)
    assert_allclose(fitter.reliability(2).iloc[0, 1:], np.exp(-2 / limits))


def test_nothing_failed_gives_a_lower_bound():
    fitter = lx.ExponentialReliabilityFitter().fit([3, 5, 8, 13], [0, 0, 0, 0])
    assert list(fitter.summary.iloc[0, [0, 2, 3]]) == pytest.approx(
        [np.inf, 58 / stats.chi2.ppf(0.975, 2), np.inf]
    )
    assert list(fitter.reliability(29, bound="lower").iloc[0]) == pytest.approx([1, 0.05, 1])
    assert fitter.log_likelihood_ == 0


def test_umvue_is_unbiased():
    def estimate(total):
        return lx.ExponentialReliabilityFitter("umvue").fit([total / 6] * 6, [1, 1, 1, 1, 0, 0]).predict(0.7)

    mean = integrate.quad(lambda total: estimate(total) * stats.gamma.pdf(total, 4), 0.7, 60)[0]
    assert mean == pytest.approx(np.exp(-0.7))


def test_umvue_refuses_a_test_stopped_on_time():
    with pytest.raises(ValueError, match="complete or Type-II"):
        lx.ExponentialReliabilityFitter("umvue").fit([1, 2, 3], [1, 1, 0])


def test_interval_censoring_and_entry_agree_with_lifelines():
    data, entry = ([1, 2, 4, 3, 6], [2, 2, 7, np.inf, 9]), [0, 1, 2, 0, 0]
    ours, theirs = (
        kind().fit_interval_censoring(*data, entry=entry)
        for kind in (lx.ExponentialReliabilityFitter, lifelines.ExponentialFitter)
    )
    assert_allclose(ours.summary.iloc[0, :2], theirs.summary.iloc[0, :2], rtol=1e-5)
