"""The restricted mean of each of two arms, and their difference."""

import numpy as np
from scipy import integrate

import lifelines_ext as lx
from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.lifetimes.two_fits import restricted_mean_difference
from tests.calibration.random_designs.life_tests import SHAPES, beside, draw_truth, log_uniform, pick
from tests.calibration.random_designs.scoring import Design

# The true families, the fitter, and the failures that it needs.
FITTERS = {
    "Kaplan-Meier": (list(SHAPES), lx.ProductLimitFitter, 0),
    "Weibull MLE": (["Weibull"], lx.WeibullMLEFitter, 2),
    "log-normal MLE": (["log-normal"], lx.LogNormalMLEFitter, 2),
    "average": (list(SHAPES), lx.ModelAverageFitter, 2),
}


def draw_arms(rng, families, n):
    """A description, the horizon, the two true means, and a function that draws the two samples."""
    family = pick(rng, families)
    words, truths = zip(
        *(draw_truth(rng, family, scale) for scale in (100, log_uniform(rng, 60, 160))), strict=True
    )
    failed, censoring = rng.uniform(0.15, 0.9), pick(rng, ["fixed", "staggered", "drop-outs"])
    horizon = min(truth.ppf(failed) for truth in truths)

    def draw(rng):
        for truth in truths:
            lives, stops = truth.rvs(n, random_state=rng), horizon
            if censoring == "staggered":
                stops = horizon * rng.uniform(0.3, 1.7, n)
            if censoring == "drop-outs":
                stops = rng.exponential(1.5 * horizon, n)
            yield np.minimum(lives, stops), lives <= stops

    means = [integrate.quad(truth.sf, 0, horizon)[0] for truth in truths]
    description = f"{words[0]} and {words[1]}; {n} an arm, up to {failed:.0%} fail, {censoring}"
    return description, horizon, means, draw


def draw_design(rng, name=None, n=None):
    name = name or pick(rng, ["Kaplan-Meier", *FITTERS])
    families, make, least = FITTERS[name]
    description, horizon, means, draw = draw_arms(rng, families, n or pick(rng, [15, 15, 50, 200]))

    def trial(rng):
        samples = list(draw(rng))
        if min(failed.sum() for _, failed in samples) < least:
            return {}
        first, second = (make().fit(*sample) for sample in samples)
        # The row of `contrast`, without the cost of its other rows.
        limits = restricted_mean_difference(fit_of(first), fit_of(second), np.array([horizon]), 0.025)[1:, 0]
        difference = np.append(means[1] - means[0], limits) / horizon
        found = beside({"restricted mean": means[0]}, first.restricted_mean(horizon))
        return found | {"difference / horizon": tuple(difference)}

    return Design(f"{name}; {description}", trial)
