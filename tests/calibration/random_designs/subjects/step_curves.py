"""The step curves' `reliability` and `b_life`. A fit that warns of its bias is not scored."""

import functools
import warnings

import lifelines_ext as lx
from lifelines_ext.exceptions import BiasedEstimatorWarning
from tests.calibration.random_designs.life_tests import curve_figures, draw_test, draw_truth, pick
from tests.calibration.random_designs.scoring import Design

FITTERS = [
    *[("Kaplan-Meier", lx.ProductLimitFitter)] * 3,
    *((name, functools.partial(lx.ProductLimitFitter, name)) for name in ("hazen", "mean", "benard")),
    ("weighted", lx.WeightedKaplanMeierFitter),
]


def draw_design(rng):
    name, make = pick(rng, FITTERS)
    words, truth = draw_truth(rng, pick(rng, ["Weibull", "log-normal"]))
    test = draw_test(rng, truth, least=3, most=200)
    figures = curve_figures(test)

    def trial(rng):
        with warnings.catch_warnings(record=True, action="always") as caught:
            fitter = make().fit(*test.draw(rng))
        return {} if any(each.category is BiasedEstimatorWarning for each in caught) else figures(fitter)

    return Design(f"{name}; {words}; {test}", trial)
