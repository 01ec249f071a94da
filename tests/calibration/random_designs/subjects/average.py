"""The answer of `compare`, on truths most of which are none of the families that it averages."""

import numpy as np
from scipy import stats

import lifelines_ext as lx
from tests.calibration.answers import quick_compare
from tests.calibration.designs import FirstOf, Populations
from tests.calibration.random_designs.life_tests import SHAPES, draw_truth, log_uniform, pick
from tests.calibration.random_designs.records import draw_records, failures_in
from tests.calibration.random_designs.scoring import Design

weibull = stats.weibull_min
# Each truth from its parameters, and their ranges.
OTHERS = {
    "bathtub GLFR": (lambda a, theta: lx.glfr(a, 1, theta), [(0.05, 0.5), (0.25, 0.7)]),
    "exponentiated Weibull": (stats.exponweib, [(0.15, 0.5), (2, 4)]),
    "normal": (lambda spread: stats.truncnorm(-1 / spread, np.inf, 1, spread), [(0.2, 1)]),
    "Burr XII": (stats.burr12, [(1.5, 4), (1.5, 4)]),
    "Weibull after a safe period": (weibull, [(1.2, 3), (0.1, 0.4)]),
    "wear and early failures": (
        lambda early, scale, wear: FirstOf(weibull(early, scale=scale), weibull(wear)),
        [(0.5, 1), (5, 50), (2.5, 5)],
    ),
    "fatigue and random failures": (
        lambda sigma, mean: FirstOf(stats.lognorm(sigma), stats.expon(scale=mean)),
        [(0.25, 0.6), (3, 12)],
    ),
    "wear and weak units": (
        lambda share, scale, wear: Populations(share, weibull(1.2, scale=scale), weibull(wear)),
        [(0.03, 0.3), (0.08, 0.3), (2, 5)],
    ),
    "fatigue and weak units": (
        lambda share, scale, sigma: Populations(share, stats.lognorm(0.8, scale=scale), stats.lognorm(sigma)),
        [(0.03, 0.15), (0.1, 0.3), (0.3, 0.7)],
    ),
    "two batches": (
        lambda share, shape, ratio: Populations(share, weibull(shape), weibull(shape, scale=ratio)),
        [(0.2, 0.6), (1.5, 4), (1.5, 3)],
    ),
}


def draw_any_truth(rng):
    name = pick(rng, [*SHAPES, *OTHERS])
    if name in SHAPES:
        return draw_truth(rng, name)
    make, ranges = OTHERS[name]
    values = [round(log_uniform(rng, *span), 2) for span in ranges]
    return f"{name} {', '.join(map(str, values))}", make(*values)


def draw_design(rng):
    words, truth = draw_any_truth(rng)
    records = draw_records(rng, truth, most=150)
    figures = records.figures()

    def trial(rng):
        data = records.draw(rng)
        if failures_in(data) < 2:  # too few for an estimate
            return {}
        lower, upper = data["lower_bound"], data["upper_bound"]
        ends = (
            {"upper_bound": upper} if records.extra == "inspections" else {"event_observed": upper < np.inf}
        )
        comparison = quick_compare(durations=lower, entry=data["entry"], weights=data["weights"], **ends)
        return figures(comparison.answer, data, rng)

    return Design(f"{words}; {records}", trial)
