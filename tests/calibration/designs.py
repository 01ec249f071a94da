"""Ways to observe units, each as a function from a generator to the arguments of a fit."""

import functools

import numpy as np
from scipy import integrate, optimize, stats

import lifelines_ext as lx
from tests.helpers import stopped_at

TRUTHS = {
    lx.WeibullMLEFitter: stats.weibull_min(1.7, scale=10),
    lx.LogNormalMLEFitter: stats.lognorm(0.8, scale=10),
    lx.LogLogisticMLEFitter: stats.fisk(2.2, scale=10),
}
# A fleet like the bearing cages of Abernethy et al. (1983): 1,700 units, most of them young.
FLEET_AGES = np.arange(0.5, 21) / 20.5
FLEET_SIZES = np.array(
    [288, 148, 125, 112, 107, 99, 110, 114, 119, 127, 123, 93, 47, 41, 27, 11, 6, 0, 1, 0, 2]
)


def _scaled(truth, ages, sizes, failures):
    """The ages in such a unit that this many failures are expected."""
    return ages * np.exp(optimize.brentq(lambda x: truth.cdf(ages * np.exp(x)) @ sizes - failures, -30, 30))


def cohorts(truth, ages, sizes, failures):
    return cohorts_at(truth, _scaled(truth, ages, sizes, failures), sizes)


def cohorts_at(truth, ages, sizes):
    chances = truth.cdf(ages)

    def draw(rng):
        failed = rng.binomial(sizes, chances)
        lives = truth.ppf(rng.random(failed.sum()) * np.repeat(chances, failed))
        weights = np.append(np.ones(len(lives)), sizes - failed)
        return {
            "durations": np.append(lives, ages),
            "event_observed": np.arange(len(weights)) < len(lives),
            "weights": weights,
        }

    return draw


def type_one(truth, n, failures):
    return cohorts(truth, np.ones(1), np.array([n]), failures)


def warranty(truth, failures=6):
    return cohorts(truth, FLEET_AGES, FLEET_SIZES, failures)


def type_two(truth, n, failures):
    return lambda rng: dict(
        zip(["durations", "event_observed"], stopped_at(truth.ppf(rng.random(n)), failures), strict=True)
    )


def uniform_censoring(truth, n, failures):
    end = _scaled(truth, np.linspace(0, 1, 501), np.full(501, n / 501), failures)[-1]

    def draw(rng):
        lives, stops = truth.ppf(rng.random(n)), end * rng.random(n)
        return {"durations": np.minimum(lives, stops), "event_observed": lives <= stops}

    return draw


def watched(truth, failures, late=False, inspected=False, share=0.5):
    """Units watched until `share` have failed: from ages up to B40 if `late`, at five visits if
    `inspected`."""

    def draw(rng):
        n = round(failures / share)
        entry = truth.ppf(0.4) * rng.random(n) * late
        lives, stop = truth.isf(truth.sf(entry) * rng.random(n)), truth.isf(truth.sf(entry) * (1 - share))
        step = (stop - entry) / 5
        lower = entry + np.floor((lives - entry) / step) * step if inspected else lives
        upper = lower + step * inspected
        return {
            "lower_bound": np.where(lives < stop, lower, stop),
            "upper_bound": np.where(lives < stop, upper, np.inf),
            "entry": entry,
        }

    return draw


def fitted(fitter, arguments):
    return (fitter.fit_interval_censoring if "lower_bound" in arguments else fitter.fit)(**arguments)


def by_time(truth):
    """Designs in which units leave at set times, with the levels of R at which each is scored."""
    high = [0.999, 0.99, 0.9]
    return {
        "Type I, 6 of 200": (type_one(truth, 200, 6), high),
        "staggered, 6 of 1,700": (warranty(truth, 6), high),
    }


class Populations:
    """A share of the units has the first life. The rest have the second, or never fail."""

    def __init__(self, share, *lives):
        self.parts = list(zip([share, 1 - share], lives, strict=False))

    def cdf(self, times):
        return sum(share * life.cdf(times) for share, life in self.parts)

    def sf(self, times):
        return np.where(np.isinf(times), 0.0, 1 - self.cdf(times))

    def logsf(self, times):
        return np.log(self.sf(times))

    def logpdf(self, times):
        return np.log(sum(share * life.pdf(times) for share, life in self.parts))

    @functools.cached_property
    def _table(self):
        times = np.append(0, np.geomspace(1e-7, 40, 200_000))
        return self.cdf(times), times

    def ppf(self, shares):
        return np.interp(shares, *self._table, right=np.inf)

    def isf(self, levels):
        return self.ppf(1 - np.asarray(levels))

    def rvs(self, size, random_state):
        return self.ppf(random_state.random(size))

    def mean(self):
        shares, times = self._table
        return integrate.trapezoid(1 - shares, times) if shares[-1] > 0.9999 else np.inf


class FirstOf(Populations):
    """Every unit has all the lives, and fails at the shortest."""

    def __init__(self, *lives):
        self.lives = lives

    def cdf(self, times):
        return -np.expm1(sum(life.logsf(times) for life in self.lives))


TWO_MODES = Populations(0.3, stats.weibull_min(2, scale=1), stats.weibull_min(5, scale=10))
BENT = {
    lx.WeibullThresholdFitter: stats.weibull_min(1.8, 5, 8),
    lx.WeibullDefectiveFitter: Populations(0.3, stats.weibull_min(1.5, scale=7)),
    lx.WeibullMixtureFitter: Populations(
        0.3, stats.weibull_min(1.5, scale=3), stats.weibull_min(4, scale=12)
    ),
}


class Causes:
    """Early failure and wear, whichever comes first, in 70 units of which about 50 fail."""

    lives = stats.weibull_min(0.7, scale=30), stats.weibull_min(4, scale=10)

    def isf(self, levels):
        times = np.geomspace(1e-4, 20, 100_001)
        return np.interp(1 - np.asarray(levels), 1 - self.lives[0].sf(times) * self.lives[1].sf(times), times)

    def draw(self, rng):
        lives = np.array([life.ppf(rng.random(70)) for life in self.lives])
        first = lives.min(axis=0)
        return {
            "durations": first.clip(max=9.5),
            "event_observed": first < 9.5,
            "modes": lives.argmin(axis=0),
        }


def with_50_failures():
    """For each fitter of data that bend: its truth, a design, and the levels of R at which it is scored."""
    threshold, defective, mixture = BENT.values()
    competing = FirstOf(*Causes.lives)
    return {
        lx.WeibullThresholdFitter: (threshold, type_two(threshold, 70, 50), [0.99, 0.9, 0.5]),
        lx.WeibullDefectiveFitter: (defective, cohorts_at(defective, [15.0], [175]), [0.99, 0.9, 0.72]),
        lx.WeibullMixtureFitter: (mixture, type_two(mixture, 55, 50), [0.95, 0.75, 0.4]),
        lx.WeibullCompetingFitter: (competing, type_two(competing, 60, 50), [0.99, 0.9, 0.5]),
        lx.FailureModesFitter: (Causes(), Causes().draw, [0.99, 0.9, 0.5]),
    }


class ManyCauses:
    """Equally frequent Weibull causes. Of 150 units, 60 are expected to fail before the test stops at 1."""

    SHAPES = {"constant rates": (1, 1), "all wear": (2.5, 2.5), "shapes from 0.6 to 4": (0.6, 4)}
    LEVELS = [0.99, 0.9, 0.6]

    def __init__(self, count, shapes):
        self.shapes, self.each = np.geomspace(*self.SHAPES[shapes], count), -np.log(0.6) / count

    def isf(self, levels):
        times = np.geomspace(1e-8, 2, 20_001)
        return np.interp(-np.log(levels), self.each * (times ** self.shapes[:, None]).sum(axis=0), times)

    def draw(self, rng):
        lives = (rng.exponential(size=(150, len(self.shapes))) / self.each) ** (1 / self.shapes)
        first = lives.min(axis=1)
        return {"durations": first.clip(max=1), "event_observed": first < 1, "modes": lives.argmin(axis=1)}
