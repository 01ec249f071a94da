"""Our fitters beside lifelines, surpyval and the Rust `survival` package. Answers are checked first."""

import functools

import autograd.numpy as anp
import lifelines
import numpy as np
import pandas as pd
import surpyval
from lifelines.fitters import ParametricUnivariateFitter
from numpy.testing import assert_allclose
from scipy import stats
from survival import regression

import lifelines_ext as lx
from lifelines_ext.core.samples.batch import chunks
from lifelines_ext.lifetimes.smooth.mixing import shared_weight
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves
from lifelines_ext.lifetimes.weibull.estimators.mle import weibull_mle
from tests.benchmarks.measure import censored_sample, import_seconds, seconds, type_two_sample
from tests.benchmarks.other_tables import repair_fits, stress_fits
from tests.benchmarks.workflows import WORKFLOWS
from tests.calibration.designs import BENT
from tests.helpers import fit
from tests.lifetimes.kaplan_meier.test_turnbull import inspected


class PlainGLFR(ParametricUnivariateFitter):
    _fitted_parameter_names = ["a_", "b_", "theta_"]

    def _cumulative_hazard(self, params, times):
        a, b, theta = params
        return -anp.log1p(-((1 - anp.exp(-a * times - b * times**2 / 2)) ** theta))


def rust_call(durations, events, distribution="weibull"):
    """Its input is converted beforehand, and not timed."""
    arguments = durations, events.astype(np.int32), np.ones((len(durations), 1))
    return lambda: regression.survreg_fit(
        regression.SurvregData(*arguments), regression.SurvregDistribution(distribution)
    )


def rust_parameters(result):
    return np.exp(result.coefficients[0]), 1 / result.scale[0]


def gamma_fit():
    time, failed = type_two_sample(25, 15)
    data = stats.CensoredData.right_censored(time, ~failed)
    assert_allclose(lx.GammaMLEFitter().fit(time, failed).k_, stats.gamma.fit(data, floc=0)[0], rtol=1e-3)
    ours, theirs = seconds(
        lambda: lx.GammaMLEFitter().fit(time, failed), lambda: stats.gamma.fit(data, floc=0)
    )
    yield "gamma MLE, n = 25, r = 15", ours, "SciPy's censored fit", theirs


def small_sample():
    data = type_two_sample()

    def theirs():
        return lifelines.WeibullFitter().fit(*data)

    def mixed():
        shared_weight.cache_clear()
        return lx.WeibullMixedFitter().fit(*data)

    def mle():
        return lx.WeibullMLEFitter().fit(*data)

    assert_allclose(mle().params_, theirs().params_, rtol=1e-4)
    times = np.linspace(0.2, 20, 100)
    scenario = lx.Scenario(stats.weibull_min(1.7, scale=10), 25)
    cases = [
        ("Weibull MLE, n = 25, r = 8", mle, 1),
        ("the same, then `survival_function_`", lambda: mle().survival_function_, 1),
        ("mixed fit, n = 25", mixed, 1),
        ("exact band on 100 times, n = 25", lambda: mle().reliability(times), 1),
        ("fit test of 1,000 resamples, n = 25", lambda: lx.goodness_of_fit(mle()), 1),
        (
            "`simulate`, a sample of n = 25",
            lambda: lx.simulate({"MLE": lx.WeibullMLEFitter()}, scenario, replications=50_000),
            50_000,
        ),
    ]
    for name, ours, count in cases:
        our_time, their_time = seconds(ours, theirs)
        yield name, our_time / count, "one lifelines Weibull fit", their_time


def against_rust():
    for name, data in [
        ("25, r = 8", type_two_sample()),
        ("1e4", censored_sample(10**4)),
        ("1e6", censored_sample(10**6)),
    ]:
        rust = rust_call(*data)
        assert_allclose(lx.WeibullMLEFitter().fit(*data).params_, rust_parameters(rust()), rtol=1e-6)
        ours, theirs = seconds(lambda data=data: lx.WeibullMLEFitter().fit(*data), rust)
        yield f"Weibull MLE, n = {name}", ours, "Rust", theirs
    truth = WeibullCurves(np.log([10.0]), np.array([1.7]))
    batch = lx.TypeII(8).draw(truth, 25, 50_000, np.random.default_rng(0))
    calls = [rust_call(np.append(row, np.full(17, row[-1])), np.arange(25) < 8) for row in batch.time[:200]]
    assert_allclose(
        weibull_mle(batch).curves.mixed_parameters()[:200],
        [rust_parameters(call()) for call in calls],
        rtol=1e-5,
    )
    ours, theirs = seconds(
        lambda: [weibull_mle(batch.take(part)) for part in chunks(len(batch), 8)],
        lambda: [call() for call in calls],
    )
    yield (
        "Weibull MLE, a sample in a batch, n = 25, r = 8",
        ours / len(batch),
        "Rust",
        theirs / len(calls),
    )


def other_families():
    small, large, times = type_two_sample(), censored_sample(10**6), np.linspace(0.2, 20, 100)
    for name, ours, theirs, distribution in [
        ("log-normal", lx.LogNormalMLEFitter, lifelines.LogNormalFitter, "lognormal"),
        ("log-logistic", lx.LogLogisticMLEFitter, lifelines.LogLogisticFitter, "loglogistic"),
    ]:
        assert_allclose(ours().fit(*small).params_, theirs().fit(*small).params_, rtol=1e-3)
        fit_time, band_time, their_time = seconds(
            lambda ours=ours: ours().fit(*small),
            lambda ours=ours: ours().fit(*small).reliability(times),
            lambda theirs=theirs: theirs().fit(*small),
        )
        yield f"{name} MLE, n = 25, r = 8", fit_time, "its lifelines fit", their_time
        yield "the same, and its exact band on 100 times", band_time, "its lifelines fit", their_time
        rust = rust_call(*large, distribution)
        assert_allclose(ours().fit(*large).median_survival_time_, rust_parameters(rust())[0], rtol=1e-6)
        our_time, their_time = seconds(lambda ours=ours: ours().fit(*large), rust)
        yield f"{name} MLE, n = 1e6", our_time, "Rust", their_time


def against_surpyval():
    for name, (durations, events) in [("25", type_two_sample()), ("1e6", censored_sample(10**6))]:

        def ours(durations=durations, events=events):
            return lx.WeibullRankRegressionFitter().fit(durations, events)

        def theirs(durations=durations, events=events):
            return surpyval.Weibull.fit(x=durations, c=1 - events, how="MPP", heuristic="Benard", rr="y")

        assert_allclose(ours().params_, theirs().params, rtol=1e-6)
        our_time, their_time = seconds(ours, theirs)
        yield f"rank regression, n = {name}", our_time, "surpyval", their_time


def inspections():
    lower, upper, _ = inspected(0, 2000)
    calls = (
        lambda: lx.ProductLimitFitter().fit_interval_censoring(lower, upper),
        lambda: surpyval.Turnbull.fit(xl=lower, xr=upper),
    )
    middle = calls[0]().median_survival_time_
    assert_allclose(calls[0]().predict(middle), calls[1]().sf(middle), atol=0.05)
    ours, theirs = seconds(*calls)
    yield "Turnbull, n = 2,000", ours, "surpyval", theirs


def bent_models():
    def mixture(x, c):
        model = surpyval.MixtureModel(dist=surpyval.Weibull, m=2)
        model.fit(x, c)
        return model

    peers = (
        lambda x, c: surpyval.Weibull.fit(x, c, offset=True),
        lambda x, c: surpyval.Weibull.fit(x, c, lfp=True),
        mixture,
    )
    for (kind, truth), peer in zip(BENT.items(), peers, strict=True):
        lives = truth.ppf(np.random.default_rng(0).random(100))
        time, failed = lives.clip(max=20), lives < 20
        calls = functools.partial(kind().fit, time, failed), functools.partial(peer, time, 1 - failed)
        assert_allclose(calls[0]().predict(10), calls[1]().sf(10), atol=0.01)
        ours, theirs = seconds(*calls)
        yield f"`{kind.__name__}`, n = 100", ours, "surpyval", theirs


def step_curves():
    data = censored_sample(10**6)
    # The curves are compared at set times, since we tie the few lives that differ by a rounding error.
    times = np.linspace(0, 25, 1000)
    curves = [
        kind().fit(*data).predict(times) for kind in (lx.ProductLimitFitter, lifelines.KaplanMeierFitter)
    ]
    assert_allclose(*curves, atol=1e-10)
    for name, fitter in [
        ("product-limit", lx.ProductLimitFitter()),
        ("weighted Kaplan-Meier", lx.WeightedKaplanMeierFitter()),
        ("modified weighted Kaplan-Meier", lx.ModifiedWeightedKaplanMeierFitter()),
    ]:
        ours, theirs = seconds(
            lambda fitter=fitter: fit(fitter, *data), lambda: lifelines.KaplanMeierFitter().fit(*data)
        )
        yield f"{name}, n = 1e6", ours, "lifelines' Kaplan-Meier", theirs


def glfr_fit():
    samples = [lx.glfr(1, 1, 1).rvs(50, random_state=seed) for seed in range(5)]
    for lives in samples:
        assert lx.GLFRFitter().fit(lives).log_likelihood_ >= PlainGLFR().fit(lives).log_likelihood_ - 1e-7
    ours, theirs = seconds(
        *(lambda kind=kind: [kind().fit(lives) for lives in samples] for kind in (lx.GLFRFitter, PlainGLFR))
    )
    yield "GLFR MLE, n = 50", ours / 5, "a plain lifelines subclass", theirs / 5


def grouped_fits():
    part = np.repeat(np.arange(10_000), np.random.default_rng(0).integers(10, 41, 10_000))
    durations, events = censored_sample(len(part))
    frame = pd.DataFrame({"part": part, "t": durations, "e": events}).sample(frac=1, random_state=0)
    some = [rows for _, rows in frame[frame["part"] < 5].groupby("part")]

    def ours():
        return lx.fit_groups(lx.WeibullMLEFitter(), frame, "part", "t", "e", times=[5])

    def theirs():
        return [lifelines.WeibullFitter().fit(rows["t"], rows["e"]) for rows in some]

    assert_allclose(ours()["rho_"][:5], [fitted.rho_ for fitted in theirs()], rtol=1e-4)
    our_time, their_time = seconds(ours, theirs)
    yield (
        "`fit_groups`, a group of 10 to 40 among 10,000",
        our_time / 10_000,
        "one lifelines Weibull fit",
        their_time / 5,
    )


def importing():
    ours, theirs = import_seconds()
    yield "`import lifelines_ext`", ours, "`import lifelines`", theirs


COMPARISONS = [
    small_sample,
    against_rust,
    other_families,
    gamma_fit,
    against_surpyval,
    inspections,
    bent_models,
    step_curves,
    glfr_fit,
    grouped_fits,
    repair_fits,
    stress_fits,
    importing,
    *WORKFLOWS,
]
