"""Seeded experiments on life under stress.

The truth is log T = x'beta + 0.6 Z, and life is asked at x = 0.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import lifelines_ext as lx
from tests.calibration.checks import repeat, stream_of

SIGMA, SHARES = 0.6, np.array([0.01, 0.1, 0.5])
LAWS = {"weibull": stats.gumbel_l()}


class Test(NamedTuple):
    """`failures` is how many are expected when the test stops."""

    x: np.ndarray
    failures: int
    slope: float = -1.0

    def stop(self, law):
        log_ages = np.linspace(-12, 5, 3000)
        expected = law.cdf((log_ages[:, None] - self.slope * self.x.sum(axis=1)) / SIGMA).sum(axis=1)
        return (
            np.inf if self.failures == len(self.x) else np.exp(np.interp(self.failures, expected, log_ages))
        )

    def draw(self, law, stop, rng):
        scale = np.exp(self.slope * self.x.sum(axis=1))
        life = scale * np.exp(SIGMA * law.ppf(rng.random(len(scale))))
        table = pd.DataFrame(self.x).add_prefix("x")
        return table.assign(lower=np.minimum(life, stop), upper=np.where(life <= stop, life, np.inf))


def levels(values, units):
    return np.repeat(np.array(values, dtype=float), units, axis=0).reshape(-1, np.size(values[0]))


TESTS = {
    "3 stresses of 4 units, complete": Test(levels([1, 2, 3], 4), 12),
    "3 of 20, stopped on time": Test(levels([1, 1.25, 1.5], 20), 9),
}


def life_sides(test, law, family, replications, jobs=1, interval="auto"):
    """How often each limit of B1, B10 and B50 holds, as (sides, lives); and how many samples had no fit."""
    stop, truth = test.stop(law), np.exp(SIGMA * law.ppf(SHARES))
    terms = [f"x{column}" for column in range(test.x.shape[1])]

    def trial(rng):
        fitter = lx.LifeRegressionFitter(family, interval=interval).fit_interval_censoring(
            test.draw(law, stop, rng), "lower", "upper", formula=" + ".join(terms)
        )
        lives = fitter.at(dict.fromkeys(terms, 0.0), warn_outside=False).b_life(100 * SHARES)
        return [*(lives["lower"] <= truth), *(lives["upper"] >= truth)]

    rates, _, unfitted = repeat(
        trial, replications, jobs, stream_of(test.x.shape, test.failures, law.dist.name)
    )
    return rates.reshape(2, 3), unfitted
