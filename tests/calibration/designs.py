"""Ways to observe units, each as a function from a generator to the arguments of a fit."""

import numpy as np
from scipy import optimize, stats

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
    ages = _scaled(truth, ages, sizes, failures)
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
    usual, high = [0.99, 0.9, 0.5], [0.999, 0.99, 0.9]
    designs = {f"Type I, {r} of {n}": (type_one(truth, n, r), usual) for n, r in [(10, 3), (25, 8), (60, 30)]}
    designs |= {f"Type I, {r} of 200": (type_one(truth, 200, r), high) for r in (3, 6)}
    designs |= {f"staggered, {r} of 1,700": (warranty(truth, r), high) for r in (3, 6, 30)}
    return designs | {
        f"random, {r} of {n}": (uniform_censoring(truth, n, r), usual)
        for n, r in [(15, 3), (50, 5), (15, 7), (40, 27)]
    }
