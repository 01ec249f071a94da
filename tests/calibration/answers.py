"""How the answer of `compare` performs when the model is not known."""

import functools
from unittest import mock

import numpy as np
import pandas as pd
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.comparison.lifetimes.methods import lifetime_methods
from lifelines_ext.core.fitters.access import model_of
from tests.calibration import checks, designs

TRUTHS = {
    "exponential": stats.expon(),
    "Weibull 0.6": stats.weibull_min(0.6),
    "Weibull 2": stats.weibull_min(2),
    "log-normal 1": stats.lognorm(1),
    "gamma 3": stats.gamma(3),
    "bathtub GLFR": lx.glfr(0.1, 1, 0.3),
    "two modes": designs.TWO_MODES,
    "fatigue and random failures": designs.FirstOf(stats.lognorm(0.35), stats.expon(scale=6)),
    "fatigue and 5% weak units": designs.Populations(
        0.05, stats.lognorm(0.8, scale=0.15), stats.lognorm(0.5)
    ),
    "normal": stats.truncnorm(-1 / 0.3, np.inf, 1, 0.3),
}
USUAL = [0.99, 0.9, 0.5]
LIFE_COLUMNS = ["estimate", "lower", "upper"]
DESIGNS = {
    f"{n}, {r}": (functools.partial(designs.type_two, n=n, failures=r), USUAL)
    for n, r in [(10, 5), (25, 8), (20, 20), (30, 30), (100, 30), (150, 150)]
}
DESIGNS["40, random"] = functools.partial(designs.uniform_censoring, n=40, failures=24), USUAL
DESIGNS["warranty"] = designs.warranty, [0.999, 0.99, 0.9]


def _likelihood_methods(*arguments):
    return [fitter for fitter in lifetime_methods(*arguments) if model_of(fitter).is_mle]


def quick_compare(**arguments):
    """Without the work that only fills the table of methods.

    It has no part in the answer, and would triple the time.
    """
    with (
        mock.patch("lifelines_ext.comparison.lifetimes.verdict.lifetime_methods", _likelihood_methods),
        mock.patch("lifelines_ext.comparison.lifetimes.verdict.choose_estimator", lambda _, mle, *rest: mle),
        mock.patch.object(
            lx.ModelAverageFitter, "b_life", lambda *_: pd.DataFrame(columns=LIFE_COLUMNS, dtype=float)
        ),
        mock.patch("lifelines_ext.comparison.judge.Judge.test_the_rest", lambda *_: None),
    ):
        return lx.compare(**arguments)


def verdict_rates(truth, n, replications, jobs=1):
    """How often the Weibull is recommended, and how often the failure rate is said to change."""

    def trial(rng):
        comparison = quick_compare(durations=truth.ppf(rng.random(n)), random_state=rng)
        family = comparison.summary.loc[comparison.recommended_name, "family"]
        return [family == "Weibull", "rises" in comparison.failure_rate or "falls" in comparison.failure_rate]

    return checks.repeat(trial, replications, jobs)[0]


def study(truth, design, replications, jobs=1, beside_weibull=True):
    """Means over the samples, by name. Ratios are to the Weibull MLE, and errors over the whole life."""
    make, levels = DESIGNS[design]
    draw, times, shares = make(truth), truth.isf(np.array(levels)), (np.arange(20) + 0.5) / 20
    life = truth.ppf(shares)

    def trial(rng):
        comparison = quick_compare(**draw(rng), times=times, random_state=rng)
        _, lower, upper = comparison.reliability.to_numpy().T
        family = comparison.summary.loc[comparison.recommended_name, "family"]
        claims = "rises" in comparison.failure_rate or "falls" in comparison.failure_rate
        paired = np.zeros(8) if beside_weibull else np.ones(8)
        if beside_weibull and (weibull := comparison.fitters.get("Weibull MLE")):
            errors = [
                np.mean((f.cumulative_density_at_times(life) - shares) ** 2)
                for f in (comparison.answer, weibull)
            ]
            paired = [*errors, *(upper - lower), *np.diff(weibull.reliability(times).iloc[:, 1:])[:, 0]]
        return [*(lower <= levels), *(upper >= levels), family == "Weibull", claims, *paired]

    mean = checks.repeat(trial, replications, jobs, checks.stream_of(design, f"{times[1]:.3g}"))[0]
    return {
        "lower": mean[:3],
        "upper": mean[3:6],
        "coverage": mean[:3] + mean[3:6] - 1,
        "Weibull": mean[6],
        "claims": mean[7],
        "error ratio": mean[8] / mean[9],
        "widths": mean[10:13] / mean[13:16],
        "width ratio": np.mean(mean[10:13] / mean[13:16]),
    }


def warranty_months(rng, shape):
    """2,000 units of 1 to 12 months' service, about 55 of which fail, with ages rounded up to months."""
    service = rng.integers(1, 13, 2000)
    scale = (np.mean(np.arange(1, 13) ** shape) / (55 / 2000)) ** (1 / shape)
    lives = scale * rng.weibull(shape, 2000)
    return np.minimum(np.ceil(lives), service), lives <= service, np.exp(-(scale**-shape))


def rounded_rates(shape, rounding, replications, jobs=1):
    """How often the trend claimed is false, a caution names the option, and R(1) is covered."""

    def trial(rng):
        months, failed, truth = warranty_months(rng, shape)
        comparison = quick_compare(
            durations=months, event_observed=failed, times=[1], rounding=rounding, random_state=rng
        )
        words = comparison.failure_rate
        is_false = "rises" in words or ("falls" in words if shape == 1 else "constant" in words)
        _, lower, upper = comparison.reliability.iloc[0]
        return [
            is_false,
            any("--rounding" in caution for caution in comparison.cautions),
            lower <= truth <= upper,
        ]

    return checks.repeat(trial, replications, jobs)[0]


def advice_rate(fitter, shape, replications, jobs=1):
    """How often replacing early is advised, with 8 of 25 failed and costs of 1 and 20."""
    draw = designs.type_two(stats.weibull_min(shape), 25, 8)
    return checks.repeat(
        lambda rng: [fitter.fit(**draw(rng)).replacement_age(1, 20).name.startswith("Replace at")],
        replications,
        jobs,
    )[0][0]
