"""A life test drawn at random, and the figures of one fit beside their truths."""

from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, stats

CENSORINGS = ("none", "Type II", "fixed", "staggered")
# Each law, and the range of its shape.
SHAPES = {
    "Weibull": (stats.weibull_min, 0.6, 5),
    "log-normal": (stats.lognorm, 0.3, 1.5),
    "log-logistic": (stats.fisk, 1.3, 6),
    "gamma": (stats.gamma, 0.6, 6),
    "Gompertz": (stats.gompertz, 0.03, 0.5),
    "Fréchet": (stats.invweibull, 2, 5),
    "inverse Gaussian": (stats.invgauss, 0.2, 1),
    "Birnbaum-Saunders": (stats.fatiguelife, 0.3, 1),
    "Lomax": (stats.lomax, 2.5, 8),
}


def pick(rng, options):
    return options[rng.integers(len(options))]


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def draw_truth(rng, family, scale=100.0):
    """A description, and the distribution."""
    if family == "exponential":
        return family, stats.expon(scale=scale)
    law, low, high = SHAPES[family]
    shape = round(log_uniform(rng, low, high), 2)
    return f"{family} {shape:g}", law(shape, scale=scale)


class LifeTest(NamedTuple):
    """Of `n` units, `failures` are expected to fail. The test ends at `end`; in Type II, about then."""

    truth: Any
    censoring: str
    n: int
    failures: int
    end: float

    def __str__(self):
        return f"{self.failures} of {self.n}, censoring {self.censoring}"

    def draw(self, rng):
        lives = self.truth.rvs(self.n, random_state=rng)
        if self.censoring == "none":
            stops = np.inf
        elif self.censoring == "Type II":
            stops = np.sort(lives)[self.failures - 1]
        else:
            stops = self.end * (1 if self.censoring == "fixed" else 1 - rng.random(self.n))
        return np.minimum(lives, stops), lives <= stops

    def ages(self):
        """By the cumulative hazard, as a share of that at the end."""
        hazard = -self.truth.logsf(self.end)
        shares = {"R early": 0.1, "R within": 0.5, "R beyond": 2.5}
        ages = {name: self.truth.isf(np.exp(-share * hazard)) for name, share in shares.items()}
        return ages | {"R at the end": self.end}


def draw_test(rng, truth, censoring=None, least=5, most=60, shares=(0.08, 0.8)):
    censoring, failures = censoring or pick(rng, CENSORINGS), round(log_uniform(rng, least, most))
    if censoring == "none":
        return LifeTest(truth, censoring, failures, failures, truth.ppf(failures / (failures + 1)))
    n = round(failures / log_uniform(rng, *shares))
    end = truth.ppf(failures / n)
    if censoring == "staggered":
        stops = (np.arange(200) + 0.5) / 200
        end = optimize.brentq(lambda last: truth.cdf(last * stops).mean() - failures / n, end, 1e3 * end)
    return LifeTest(truth, censoring, n, failures, end)


def beside(truths, table):
    """{figure: (truth, lower, upper)}, for a table with a row for each of the truths."""
    limits = table[["lower", "upper"]].to_numpy()
    return {name: (truth, *row) for (name, truth), row in zip(truths.items(), limits, strict=True)}


def curve_figures(test, percents=(1, 10, 50)):
    """From a fitter to its reliabilities and B-lives."""
    ages = test.ages()
    chances = {name: test.truth.sf(age) for name, age in ages.items()}
    lives = {f"B{percent}": test.truth.ppf(percent / 100) for percent in percents}
    return lambda fitter: (
        beside(chances, fitter.reliability(list(ages.values()))) | beside(lives, fitter.b_life(percents))
    )
