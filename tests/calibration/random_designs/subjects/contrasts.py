"""One fit against another, of the same family and under the same kind of censoring."""

import numpy as np

import lifelines_ext as lx
from tests.calibration.random_designs.life_tests import (
    CENSORINGS,
    beside,
    draw_test,
    draw_truth,
    log_uniform,
    pick,
)
from tests.calibration.random_designs.scoring import Design

# The family, the fitter, and the failures that it needs.
FITTERS = {
    "Weibull MLE": ("Weibull", lx.WeibullMLEFitter, 2),
    "rank regression": ("Weibull", lx.WeibullRankRegressionFitter, 2),
    "log-normal MLE": ("log-normal", lx.LogNormalMLEFitter, 2),
    "exponential": ("exponential", lx.ExponentialReliabilityFitter, 0),
    "Kaplan-Meier": ("Weibull", lx.ProductLimitFitter, 0),
}


def draw_design(rng):
    name, censoring = pick(rng, list(FITTERS)), pick(rng, CENSORINGS)
    family, make, least = FITTERS[name]
    words, (first, second) = zip(
        *(draw_truth(rng, family, scale) for scale in (100, log_uniform(rng, 50, 200))), strict=True
    )
    tests = [draw_test(rng, truth, censoring) for truth in (first, second)]
    ages = min(tests, key=lambda test: test.end).ages()
    truths = {
        f"B{percent} ratio": second.ppf(percent / 100) / first.ppf(percent / 100) for percent in (10, 50)
    }
    truths |= {f"{figure}, difference": second.sf(age) - first.sf(age) for figure, age in ages.items()}
    truths["outlasts"] = second.sf(first.ppf((np.arange(20_000) + 0.5) / 20_000)).mean()

    def trial(rng):
        samples = [test.draw(rng) for test in tests]
        if min(failed.sum() for _, failed in samples) < least:
            return {}
        fitters = (make().fit(*sample) for sample in samples)
        return beside(truths, lx.contrast(*fitters, times=list(ages.values())))

    return Design(f"{name}; {words[0]}, {tests[0]}; {words[1]}, {tests[1]}", trial)
