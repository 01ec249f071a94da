import numpy as np
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess

import lifelines_ext as lx
from tests.helpers import slow_log_likelihood


class Competing:
    def __init__(self, logs):
        self.causes = [stats.weibull_min(shape, scale=scale) for scale, shape in np.exp(logs).reshape(2, 2)]

    def logsf(self, times):
        return sum(cause.logsf(times) for cause in self.causes)

    def sf(self, times):
        return np.exp(self.logsf(times))

    def logpdf(self, times):
        return np.log(
            sum(np.exp(cause.logpdf(times) - cause.logsf(times)) for cause in self.causes)
        ) + self.logsf(times)


def test_aarsets_devices_reach_the_known_maximum():
    fitter = lx.WeibullCompetingFitter().fit(lx.datasets.load_aarset()["time"])
    assert_allclose(
        [*fitter.params_, fitter.log_likelihood_], [61.663, 0.70249, 84.908, 82.335, -206.0963], rtol=1e-5
    )


def test_intervals_late_entry_and_weights_reach_a_general_optimisers_maximum():
    rng = np.random.default_rng(0)
    lives = np.minimum(30 * rng.weibull(0.7, 150), 10 * rng.weibull(4, 150))
    entry, weights = np.floor(lives / 3) * (np.arange(150) % 4 == 0), rng.uniform(0.5, 2, 150)
    lower, upper = np.minimum(np.floor(lives), 12), np.where(lives < 12, np.ceil(lives), np.inf)
    lower[:70] = upper[:70] = lives[:70]

    def cost(logs):
        return -slow_log_likelihood(Competing(logs), lower, upper, entry, weights)

    best = optimize.minimize(cost, np.log([30, 0.7, 10, 4]))
    ours = lx.WeibullCompetingFitter().fit_interval_censoring(lower, upper, entry=entry, weights=weights)
    assert_allclose([*ours.params_, ours.log_likelihood_], [*np.exp(best.x), -best.fun], rtol=1e-3)
    information = approx_hess(np.log(ours.params_.to_numpy()), cost)
    assert_allclose(
        ours.summary["se(coef)"] / ours.params_, np.sqrt(np.diag(np.linalg.inv(information))), rtol=1e-3
    )


def test_without_a_second_cause_it_is_one_weibull_and_no_spike():
    lives = stats.weibull_min(2).ppf((np.arange(6) + 0.5) / 6)
    with pytest.warns(StatisticalWarning, match="no second cause"):
        fitter = lx.WeibullCompetingFitter().fit(lives)
    assert_allclose(fitter.predict(lives), lx.WeibullMLEFitter().fit(lives).predict(lives))
