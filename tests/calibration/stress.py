"""Seeded experiments on life under stress.

The truth is log T = x'beta + 0.6 Z, and life is asked at x = 0.
"""

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import lifelines_ext as lx
from tests.calibration.checks import repeat, stream_of

SIGMA, SHARES = 0.6, np.array([0.01, 0.1, 0.5])
LAWS = {"weibull": stats.gumbel_l(), "lognormal": stats.norm(), "loglogistic": stats.logistic(scale=0.6)}
WRONG_LAWS = {"gamma 3": stats.loggamma(3, scale=2), "Fréchet": stats.gumbel_r()}


class Test(NamedTuple):
    """`failures` is how many are expected when the test stops."""

    x: np.ndarray
    failures: int
    slope: float = -1.0
    late: bool = False
    inspected: bool = False

    def stop(self, law):
        log_ages = np.linspace(-12, 5, 3000)
        expected = law.cdf((log_ages[:, None] - self.slope * self.x.sum(axis=1)) / SIGMA).sum(axis=1)
        return (
            np.inf if self.failures == len(self.x) else np.exp(np.interp(self.failures, expected, log_ages))
        )

    def draw(self, law, stop, rng):
        scale = np.exp(self.slope * self.x.sum(axis=1))
        survived_to = rng.uniform(-0.2, 0.4, len(scale)).clip(0) * self.late
        entry, life = (
            scale * np.exp(SIGMA * law.ppf(share)) for share in (survived_to, rng.uniform(survived_to, 1))
        )
        lower = upper = life
        if self.inspected:
            ages = np.append(0, stop * 2.0 ** np.arange(-6, 1))
            found = np.minimum(np.searchsorted(ages, life), 7)
            lower, upper = ages[found - 1], ages[found]
        table = pd.DataFrame(self.x).add_prefix("x").assign(entry=entry)
        failed = life <= stop
        return table.assign(lower=np.where(failed, lower, stop), upper=np.where(failed, upper, np.inf))[
            entry < stop
        ]


def levels(values, units):
    return np.repeat(np.array(values, dtype=float), units, axis=0).reshape(-1, np.size(values[0]))


DEVICE_A = levels((lx.arrhenius(10) - lx.arrhenius(np.array([10, 40, 60, 80]))) * 0.385, [30, 100, 20, 15])
TESTS = {
    "3 stresses of 4 units, complete": Test(levels([1, 2, 3], 4), 12),
    "3 of 8, stopped on time": Test(levels([1, 1.5, 2], 8), 12),
    "3 of 20, stopped on time": Test(levels([1, 1.25, 1.5], 20), 9),
    "two groups of 10": Test(levels([0, 1], 10), 9, slope=-0.4),
    "three two-level factors, 3 units each": Test(
        levels(list(itertools.product((0, 1), repeat=3)), 3), 15, slope=-0.3
    ),
    "Device-A's": Test(DEVICE_A, 25),
}
OTHER_TESTS = {
    "3 of 12, inspected": Test(levels([1, 1.5, 2], 12), 24, inspected=True),
    "3 of 12, two in three entering late": Test(levels([1, 1.5, 2], 12), 24, late=True),
}


def life_sides(test, law, family, replications, jobs=1, interval="auto"):
    """How often each limit of B1, B10 and B50 holds, as (sides, lives); and how many samples had no fit."""
    stop, truth = test.stop(law), np.exp(SIGMA * law.ppf(SHARES))
    terms = [f"x{column}" for column in range(test.x.shape[1])]

    def trial(rng):
        fitter = lx.LifeRegressionFitter(family, interval=interval).fit_interval_censoring(
            test.draw(law, stop, rng), "lower", "upper", formula=" + ".join(terms), entry_col="entry"
        )
        lives = fitter.at(dict.fromkeys(terms, 0.0), warn_outside=False).b_life(100 * SHARES)
        return [*(lives["lower"] <= truth), *(lives["upper"] >= truth)]

    rates, _, unfitted = repeat(
        trial, replications, jobs, stream_of(test.x.shape, test.failures, law.dist.name)
    )
    return rates.reshape(2, 3), unfitted
