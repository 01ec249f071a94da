import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import lifelines_ext as lx
from tests.helpers import slow_log_likelihood, stopped_at


@pytest.mark.parametrize("shape", [0.3, 1, 3, 40])
@pytest.mark.parametrize("failures", [6, 25])
def test_the_fit_is_scipys_censored_fit(shape, failures):
    time, failed = stopped_at(stats.gamma(shape, scale=7).rvs(25, random_state=1), failures)
    ours = lx.GammaMLEFitter().fit(time, failed)
    k, _, scale = stats.gamma.fit(stats.CensoredData.right_censored(time, ~failed), floc=0)
    assert_allclose([ours.k_, ours.lambda_], [k, scale], rtol=1e-3)
    theirs = slow_log_likelihood(stats.gamma(k, scale=scale), time, np.where(failed, time, np.inf))
    assert theirs - 1e-9 <= ours.log_likelihood_ <= theirs + 1e-5


def test_intervals_late_entry_and_weights_reach_the_maximum():
    rng = np.random.default_rng(0)
    entry, weights = rng.uniform(0, 1, 40) * (np.arange(40) % 2), rng.uniform(0.5, 2, 40)
    lives = entry + rng.gamma(2.5, 2, 40)
    lower, upper = np.maximum(np.floor(lives), entry), np.where(lives < 7, np.ceil(lives), np.inf)
    lower[:9] = upper[:9] = lives[:9]

    def cost(logs):
        return -slow_log_likelihood(
            stats.gamma(np.exp(logs[0]), scale=np.exp(logs[1])), lower, upper, entry, weights
        )

    best = optimize.minimize(cost, [1, 1], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-12})
    ours = lx.GammaMLEFitter().fit_interval_censoring(lower, upper, entry=entry, weights=weights)
    assert_allclose([ours.k_, ours.lambda_, ours.log_likelihood_], [*np.exp(best.x), -best.fun], rtol=1e-5)


def test_very_tight_data_have_the_normal_limit():
    lives = 1000 + stats.norm.ppf((np.arange(20) + 0.5) / 20) / 10
    assert lx.GammaMLEFitter().fit(lives).k_ == pytest.approx(1000**2 / lives.var(), rel=1e-4)


def test_the_hazard_tends_to_the_inverse_scale_beyond_underflow():
    fitter = lx.GammaMLEFitter().fit([45, 60, 75, 90, 115])
    assert_allclose(fitter.hazard_at_times([1e6, np.inf]), 1 / fitter.lambda_, rtol=1e-3)


def test_it_fits_in_batches_and_its_test_rejects_a_bathtub():
    study = lx.simulate(
        {"gamma": lx.GammaMLEFitter()}, lx.Scenario(stats.gamma(3), 200, lx.TypeII(150)), replications=300
    )
    assert study.summary["failed"].item() == 0
    assert_allclose(study.parameters["mean"], [1, 3], rtol=0.04)
    assert lx.goodness_of_fit(lx.GammaMLEFitter().fit(lx.datasets.load_aarset()["time"])).p_value < 0.01
