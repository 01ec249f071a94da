"""The Weibull with a threshold, with immune units, in two populations, or with two unnamed causes."""

from scipy import stats

import lifelines_ext as lx
from tests.calibration.designs import FirstOf, Populations
from tests.calibration.random_designs.life_tests import beside, draw_test, log_uniform, pick
from tests.calibration.random_designs.scoring import Design

weibull = stats.weibull_min
# Each fitter's truth from its parameters, and their ranges.
TRUTHS = {
    lx.WeibullThresholdFitter: (weibull, [(1.2, 3.5), (0.2, 1.5)]),
    lx.WeibullDefectiveFitter: (
        lambda share, shape: Populations(share, weibull(shape)),
        [(0.1, 0.7), (0.8, 4)],
    ),
    lx.WeibullMixtureFitter: (
        lambda share, early, scale, wear: Populations(share, weibull(early, scale=scale), weibull(wear)),
        [(0.15, 0.5), (1, 3), (0.1, 0.4), (2.5, 6)],
    ),
    lx.WeibullCompetingFitter: (
        lambda early, scale, wear: FirstOf(weibull(early, scale=scale), weibull(wear)),
        [(0.5, 1), (2, 10), (3, 6)],
    ),
}


def draw_design(rng):
    kind = pick(rng, list(TRUTHS))
    make, ranges = TRUTHS[kind]
    values = [round(log_uniform(rng, *span), 2) for span in ranges]
    truth = make(*values)
    # The test runs until most of the units that can fail have done so.
    can_fail = float(truth.cdf(1e3))
    test = draw_test(rng, truth, pick(rng, ["Type II", "fixed"]), 25, 120, (0.6 * can_fail, 0.9 * can_fail))
    ages = {name: age for name, age in test.ages().items() if name != "R beyond"}
    chances = {name: float(truth.sf(age)) for name, age in ages.items()}
    lives = {f"B{percent}": truth.ppf(percent / 100) for percent in (1, 5)}

    def trial(rng):
        fitter = kind().fit(*test.draw(rng))
        return beside(chances, fitter.reliability(list(ages.values()))) | beside(lives, fitter.b_life([1, 5]))

    return Design(f"{kind.__name__}; {', '.join(map(str, values))}; {test}", trial)
