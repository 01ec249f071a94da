"""The forecast with renewal and its stock, against a count drawn from the truth."""

import numpy as np

import lifelines_ext as lx
from tests.calibration.random_designs.life_tests import SHAPES, draw_test, draw_truth, log_uniform, pick
from tests.calibration.random_designs.scoring import Design

FITTERS = {
    "Weibull MLE": (["Weibull"], lx.WeibullMLEFitter),
    "average": (list(SHAPES), lx.ModelAverageFitter),
}


def drawn_count(rng, truth, ages, horizon):
    due, count = truth.isf(truth.sf(ages) * rng.random(len(ages))) - ages, 0
    while len(due := due[due <= horizon]):
        count += len(due)
        due = due + truth.rvs(len(due), random_state=rng)
    return count


def draw_design(rng):
    name = pick(rng, list(FITTERS))
    families, make = FITTERS[name]
    words, truth = draw_truth(rng, pick(rng, families))
    test = draw_test(rng, truth, least=10)
    horizon, new = test.end * log_uniform(rng, 0.2, 5), round(log_uniform(rng, 3, 300))

    def trial(rng):
        time, failed = test.draw(rng)
        if failed.sum() < 10:
            return {}
        ages = np.zeros(new) if failed.all() else time[~failed]
        _, lower, upper, stock = make().fit(time, failed).forecast(horizon, ages, renew=True).iloc[0] + 1
        count = drawn_count(rng, truth, ages, horizon) + 1
        # The stock has an upper side alone. Its width is over the forecast's lower limit.
        return {"failures + 1": (count, lower, upper), "stock + 1": (count, lower, stock)}

    return Design(f"{name}; {words}; {test}; horizon {horizon / test.end:.2g} of the test's", trial)
