"""How time and memory grow with the data, the survivors' weight and the replications."""

import functools

import numpy as np
from scipy import stats

import lifelines_ext as lx
from tests.benchmarks.measure import censored_sample, peak_bytes, repair_log, seconds, spelled, stress_table
from tests.helpers import fit, takes_counts

FITTERS = {
    "Weibull MLE": lx.WeibullMLEFitter(),
    "Weibull moments": lx.WeibullMomentFitter(),
    "Weibull rank regression": lx.WeibullRankRegressionFitter(),
    "Weibull least squares": lx.WeibullLeastSquaresFitter(),
    "Weibull mixed": lx.WeibullMixedFitter(),
    "Weibull predictive": lx.WeibullPredictiveFitter(),
    "exponential": lx.ExponentialReliabilityFitter(),
    "GLFR MLE": lx.GLFRFitter(),
    "GLFR least squares": lx.GLFRFitter(method="ols"),
    "GLFR mixed": lx.GLFRFitter(method="mixed", n_resamples=20),
    "log-normal": lx.LogNormalMLEFitter(),
    "log-logistic": lx.LogLogisticMLEFitter(),
    "gamma": lx.GammaMLEFitter(),
    "model average": lx.ModelAverageFitter(),
    "Weibull threshold": lx.WeibullThresholdFitter(),
    "Weibull defective": lx.WeibullDefectiveFitter(),
    "Weibull mixture": lx.WeibullMixtureFitter(),
    "Weibull competing": lx.WeibullCompetingFitter(),
    "failure modes": lx.FailureModesFitter(),
    "negative binomial": lx.NegativeBinomialFitter(),
    "product-limit": lx.ProductLimitFitter(),
    "weighted Kaplan-Meier": lx.WeightedKaplanMeierFitter(),
    "modified weighted Kaplan-Meier": lx.ModifiedWeightedKaplanMeierFitter(),
    "Poisson": lx.PoissonFitter(),
    "Poisson shrinkage": lx.PoissonShrinkageFitter(5),
    "Poisson trend": lx.PoissonTrendFitter(),
}


def growth():
    """For each fitter: the time and memory at 1e6 rows, their growth from 1e5, and the cost of a billion
    survivors."""
    sizes = 10**5, 10**6
    lifetimes, counts = (
        [censored_sample(n) for n in sizes],
        [(np.random.default_rng(0).binomial(50, 0.1, n),) for n in sizes],
    )
    few = np.append(np.sort(censored_sample(20)[0]), 50), np.arange(21) < 20
    for name, fitter in FITTERS.items():
        calls = [
            lambda data=data, fitter=fitter: fit(fitter, *data)
            for data in (counts if takes_counts(fitter) else lifetimes)
        ]
        small, large = seconds(*calls, budget=1)
        less, more = map(peak_bytes, calls)
        survivors = ""
        if not takes_counts(fitter):
            weighted = [
                lambda w=w, fitter=fitter: fit(fitter, *few, weights=[1] * 20 + [w]) for w in (1e4, 1e9)
            ]
            light, heavy = seconds(*weighted, budget=0.3)
            survivors = f"{heavy / light:.1f}"
        yield (
            name,
            spelled(large),
            f"{more / 1e6:.0f} MB",
            f"{large / small:.1f}",
            f"{more / less:.1f}",
            survivors,
        )


def growth_of_other_tables():
    """The same for repair logs, of ten repairs a machine, and for a regression on five covariates."""
    logs, tables = ([make(n) for n in (10**5, 10**6)] for make in (repair_log, stress_table))
    for name, call, data in [
        ("mean cumulative function", lambda log: lx.MeanCumulativeFitter().fit(*log).standard_error_, logs),
        ("power law", lambda log: lx.PowerLawFitter().fit(*log), logs),
        ("life regression", lambda table: lx.LifeRegressionFitter().fit(table, "t", "e"), tables),
    ]:
        calls = [functools.partial(call, each) for each in data]
        (small, large), (less, more) = seconds(*calls, budget=1), map(peak_bytes, calls)
        yield name, spelled(large), f"{more / 1e6:.0f} MB", f"{large / small:.1f}", f"{more / less:.1f}", ""


def large_comparison():
    data = censored_sample(10**6)
    return seconds(lambda: lx.compare(*data))[0], peak_bytes(lambda: lx.compare(*data))


def study_memory():
    fitters, scenario = {"MLE": lx.WeibullMLEFitter()}, lx.Scenario(stats.weibull_min(2), 100)
    return [
        peak_bytes(lambda count=count: lx.simulate(fitters, scenario, replications=count))
        for count in (10**4, 10**6)
    ]
