"""A requirement that the truth just meets. Its lower limit misses where it would wrongly be "shown"."""

import numpy as np

import lifelines_ext as lx
from lifelines_ext.comparison.requirement import pass_or_fail, requirement
from lifelines_ext.core.fitters.access import fit_of
from tests.calibration.answers import quick_compare
from tests.calibration.random_designs.life_tests import LifeTest, draw_test, draw_truth, log_uniform, pick
from tests.calibration.random_designs.scoring import Design


def draw_demonstration(rng, truth, shape, confidence):
    """A plan that meets its confidence exactly, and the age that it is for."""
    required, allowed = 1 - log_uniform(rng, 0.02, 0.3), int(rng.integers(0, 6))
    plan = lx.demonstration_plan(required, age := truth.isf(required), confidence, failures=allowed)
    if shape:
        units = max(int(plan["units"] * log_uniform(rng, 0.2, 2)), allowed + 2)
        plan = lx.demonstration_plan(required, age, confidence, failures=allowed, shape=shape, units=units)
    units, end = int(plan["units"]), plan["test_time"]
    return LifeTest(truth, "fixed", units, round(units * truth.cdf(end)), end), age


def draw_design(rng, confidence=0.975, has_shape=None):
    has_shape = pick(rng, [True, False]) if has_shape is None else has_shape
    words, truth = draw_truth(rng, "Weibull" if has_shape else pick(rng, ["Weibull", "log-normal", "gamma"]))
    shape = truth.args[0] if has_shape else None
    if is_planned := pick(rng, [True, False]):
        test, age = draw_demonstration(rng, truth, shape, confidence)
    else:
        test = draw_test(rng, truth, least=3, most=40)
        age = pick(rng, [age for name, age in test.ages().items() if has_shape or name != "R beyond"])

    def trial(rng):
        durations, failed = test.draw(rng)
        if shape:
            answer = lx.WeibullMLEFitter(rho=shape).fit(durations, failed)
        else:
            answer = quick_compare(durations=durations, event_observed=failed).answer
        fit = fit_of(answer)
        count = pass_or_fail(fit.sample, age, shape and (shape, shape))
        found = requirement(fit, truth.sf(age), age, 1 - confidence, None, count)
        # A plan's own limit ties with the truth, and that counts as shown.
        lower = max(found["lower"], np.nextafter(truth.sf(age), 1)) if found["shown"] else found["lower"]
        return {"R required": (truth.sf(age), lower, found["upper"])}

    return Design(f"{words}{', shape given' * has_shape}; {'a plan, ' * is_planned}{test}", trial)
