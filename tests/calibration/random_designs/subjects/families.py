"""The maximum-likelihood fitters of one sample, each on its own family."""

import lifelines_ext as lx
from tests.calibration.random_designs.life_tests import draw_truth, pick
from tests.calibration.random_designs.records import draw_records, failures_in
from tests.calibration.random_designs.scoring import Design

FITTERS = {
    "Weibull": lx.WeibullMLEFitter,
    "log-normal": lx.LogNormalMLEFitter,
    "log-logistic": lx.LogLogisticMLEFitter,
    "gamma": lx.GammaMLEFitter,
}


def draw_design(rng):
    family = pick(rng, list(FITTERS))
    words, truth = draw_truth(rng, family)
    records = draw_records(rng, truth)
    figures = records.figures()

    def trial(rng):
        data = records.draw(rng)
        if failures_in(data) < 2:  # too few for an estimate
            return {}
        return figures(FITTERS[family]().fit_interval_censoring(**data), data, rng)

    return Design(f"{words}; {records}", trial)
