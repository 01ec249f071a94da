"""The papers' parametric fitters, each on its own family."""

import functools

import lifelines_ext as lx
from tests.calibration.random_designs.life_tests import (
    curve_figures,
    draw_test,
    draw_truth,
    log_uniform,
    pick,
)
from tests.calibration.random_designs.scoring import Design

FITTERS = {
    "MLE": ("Weibull", lx.WeibullMLEFitter),
    "moments": ("Weibull", lx.WeibullMomentFitter),
    "least squares": ("Weibull", lx.WeibullLeastSquaresFitter),
    "RRY": ("Weibull", lx.WeibullRankRegressionFitter),
    "RRX": ("Weibull", functools.partial(lx.WeibullRankRegressionFitter, "x")),
    "mixed": ("Weibull", lx.WeibullMixedFitter),
    "exponential MLE": ("exponential", lx.ExponentialReliabilityFitter),
    "GLFR MLE": ("GLFR", lx.GLFRFitter),
    "GLFR least squares": ("GLFR", functools.partial(lx.GLFRFitter, method="ols")),
}


def truth_and_parameters(rng, family):
    if family == "GLFR":
        a, b, theta = (round(log_uniform(rng, *span), 2) for span in [(0.1, 2), (0.1, 2), (0.4, 3)])
        return f"GLFR {a:g}, {b:g}, {theta:g}", lx.glfr(a, b, theta), {"a_": a, "b_": b, "theta_": theta}
    words, truth = draw_truth(rng, family)
    return words, truth, dict(zip(["lambda_", "rho_"], [truth.kwds["scale"], *truth.args], strict=False))


def draw_design(rng, name=None, censoring=None):
    name = name or pick(rng, list(FITTERS))
    family, make = FITTERS[name]
    words, truth, parameters = truth_and_parameters(rng, family)
    test = draw_test(rng, truth, censoring)
    figures = curve_figures(test)

    def trial(rng):
        durations, failed = test.draw(rng)
        if failed.sum() < len(parameters):  # too few for an estimate
            return {}
        fitter = make().fit(durations, failed)
        limits = fitter.summary[["coef lower 95%", "coef upper 95%"]]
        return figures(fitter) | {each: (value, *limits.loc[each]) for each, value in parameters.items()}

    return Design(f"{name}; {words}; {test}", trial)
