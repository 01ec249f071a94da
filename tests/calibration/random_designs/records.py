"""A life test as it is recorded, with late entry, inspections or weights; and all that a model answers."""

from typing import NamedTuple

import numpy as np

from tests.calibration.random_designs.life_tests import (
    CENSORINGS,
    LifeTest,
    beside,
    curve_figures,
    draw_test,
    log_uniform,
    pick,
)

# Inspections cannot stop at a failure. Weights come with a large fleet, of which few units fail.
CENSORINGS_WITH = {
    "plain": CENSORINGS,
    "late entry": CENSORINGS[1:],
    "inspections": CENSORINGS[2:],
    "weights": CENSORINGS[2:],
}


class Records(NamedTuple):
    test: LifeTest
    extra: str
    visits: int
    horizon: float

    def __str__(self):
        return f"{self.test}, {self.extra}"

    def draw(self, rng):
        """The arguments of `fit_interval_censoring`."""
        truth, censoring, n, failures, end = self.test
        entry = np.zeros(n)
        if self.extra == "late entry":
            entry = truth.ppf(failures / n / 3) * rng.random(n) * (rng.random(n) < 2 / 3)
        lives = truth.isf(truth.sf(entry) * rng.random(n))
        stops = np.full(n, np.inf if censoring == "none" else end)
        if censoring == "Type II":
            stops[:] = np.sort(lives)[failures - 1]
        if censoring == "staggered":
            stops *= rng.integers(1, 25, n) / 24 if self.extra == "weights" else 1 - rng.random(n)
        lower = upper = lives
        if self.extra == "inspections":
            step = end / self.visits
            lower = np.floor(lives / step) * step
            upper = np.minimum(lower + step, stops)
        failed = lives <= stops
        rows = np.column_stack([np.where(failed, lower, stops), np.where(failed, upper, np.inf), entry])
        rows, weights = rows[entry < stops], None
        if self.extra == "weights":
            rows, weights = np.unique(rows, axis=0, return_counts=True)
        return dict(zip(["lower_bound", "upper_bound", "entry"], rows.T, strict=True), weights=weights)

    def figures(self):
        """From a fitter, its data and a generator, to {figure: (truth, lower, upper)}."""
        truth, age = self.test.truth, self.test.ages()["R within"]
        of_the_curve, mean = curve_figures(self.test), truth.mean()
        remaining = truth.isf(0.9 * truth.sf(age)) - age

        def figures(fitter, data, rng):
            found = of_the_curve(fitter) | beside({"remaining B10": remaining}, fitter.b_life(10, given=age))
            if not hasattr(fitter, "forecast"):  # a step curve, whose mean is restricted
                return found
            if mean < np.inf:
                found |= beside({"mean": mean}, fitter.mean_life())
            if (running := np.isinf(data["upper_bound"])).any():
                ages = data["lower_bound"][running]
                units = 1 if data["weights"] is None else data["weights"][running]
                to_come = rng.binomial(units, 1 - truth.sf(ages + self.horizon) / truth.sf(ages)).sum()
                # One more on each, so that a lower limit of 0 has a width.
                found |= beside({"forecast + 1": to_come + 1}, fitter.forecast(self.horizon) + 1)
            return found

        return figures


def failures_in(data):
    return np.sum(np.isfinite(data["upper_bound"]) * (1 if data["weights"] is None else data["weights"]))


def draw_records(rng, truth, least=5, most=60, extra=None):
    extra = extra or pick(rng, ["plain", *CENSORINGS_WITH])
    shares = (0.005, 0.08) if extra == "weights" else (0.08, 0.8)
    test = draw_test(rng, truth, pick(rng, CENSORINGS_WITH[extra]), least, most, shares)
    return Records(test, extra, rng.integers(4, 13), test.end * log_uniform(rng, 0.1, 1))
