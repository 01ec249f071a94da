"""How the answer of `compare` performs when the model is not known."""

import functools
from unittest import mock

import numpy as np
from scipy import stats

import lifelines_ext as lx
from tests.calibration import checks, designs

TRUTHS = {
    "exponential": stats.expon(),
    "Weibull 0.6": stats.weibull_min(0.6),
    "Weibull 2": stats.weibull_min(2),
    "log-normal 1": stats.lognorm(1),
    "log-logistic 2": stats.fisk(2),
    "gamma 3": stats.gamma(3),
    "bathtub GLFR": lx.glfr(0.1, 1, 0.3),
    "two modes": designs.TWO_MODES,
}
USUAL = [0.99, 0.9, 0.5]
DESIGNS = {
    f"{n}, {r}": (functools.partial(designs.type_two, n=n, failures=r), USUAL)
    for n, r in [(10, 5), (25, 8), (30, 30), (100, 30)]
}
DESIGNS["40, random"] = functools.partial(designs.uniform_censoring, n=40, failures=24), USUAL
DESIGNS["warranty"] = designs.warranty, [0.999, 0.99, 0.9]
# The papers' other estimators take no part in the answer, and would triple the time.
FAMILIES = [
    lx.ExponentialReliabilityFitter(),
    lx.WeibullMLEFitter(),
    lx.LogNormalMLEFitter(),
    lx.LogLogisticMLEFitter(),
    lx.GLFRFitter(),
]


def _compare(**arguments):
    """Without the tests that only fill the table of methods."""
    with (
        mock.patch("lifelines_ext.comparison.lifetimes.verdict.lifetime_methods", lambda *_: FAMILIES),
        mock.patch("lifelines_ext.comparison.judge.Judge.test_the_rest", lambda *_: None),
    ):
        return lx.compare(**arguments)


def verdict_rates(truth, n, replications, jobs=1):
    """How often the Weibull is recommended, and how often the failure rate is said to change."""

    def trial(rng):
        comparison = _compare(durations=truth.ppf(rng.random(n)), random_state=rng)
        family = comparison.summary.loc[comparison.recommended_name, "family"]
        return [family == "Weibull", "rises" in comparison.failure_rate or "falls" in comparison.failure_rate]

    return checks.repeat(trial, replications, jobs)[0]


def study(truth, design, replications, jobs=1):
    """Means over the samples, by name. Ratios are to the Weibull MLE, and errors over the whole life."""
    make, levels = DESIGNS[design]
    draw, times, shares = make(truth), truth.isf(np.array(levels)), (np.arange(20) + 0.5) / 20
    life = truth.ppf(shares)

    def trial(rng):
        comparison = _compare(**draw(rng), times=times, random_state=rng)
        _, lower, upper = comparison.reliability.to_numpy().T
        family = comparison.summary.loc[comparison.recommended_name, "family"]
        claims = "rises" in comparison.failure_rate or "falls" in comparison.failure_rate
        paired = np.zeros(8)
        if weibull := comparison.fitters.get("Weibull MLE"):
            errors = [
                np.mean((f.cumulative_density_at_times(life) - shares) ** 2)
                for f in (comparison.answer, weibull)
            ]
            paired = [*errors, *(upper - lower), *np.diff(weibull.reliability(times).iloc[:, 1:])[:, 0]]
        return [*(lower <= levels), *(upper >= levels), family == "Weibull", claims, *paired]

    mean = checks.repeat(trial, replications, jobs)[0]
    return {
        "lower": mean[:3],
        "upper": mean[3:6],
        "coverage": mean[:3] + mean[3:6] - 1,
        "Weibull": mean[6],
        "claims": mean[7],
        "error ratio": mean[8] / mean[9],
        "width ratio": np.mean(mean[10:13] / mean[13:16]),
    }
