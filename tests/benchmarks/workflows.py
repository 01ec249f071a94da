"""What a user waits for, against one lifelines Weibull fit of 25 units."""

import compileall
import copy
import functools
import subprocess
import sys
import tempfile
from pathlib import Path

import lifelines
import lifelines.datasets
import numpy as np
import pandas as pd
from lifelines.utils import k_fold_cross_validation
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.lifetimes.glfr.estimators import glfr_mle
from lifelines_ext.lifetimes.smooth.mixing import shared_weight
from tests.benchmarks.measure import (
    censored_sample,
    inspection_table,
    peak_bytes,
    repair_log,
    seconds,
    type_two_sample,
)

UNIT = "one lifelines Weibull fit"


def beside_lifelines(call, budget=1.0):
    ours, theirs = seconds(call, lambda: lifelines.WeibullFitter().fit(*type_two_sample()), budget=budget)
    return ours, UNIT, theirs


def kinds_of_data(n):
    time, failed = censored_sample(n)
    lives = 10 * np.random.default_rng(1).weibull(1.7, 3 * n)
    entry = np.random.default_rng(2).uniform(0, 5, 3 * n)
    lives, entry = lives[lives > entry][:n], entry[lives > entry][:n]
    return {
        "random censoring": {"durations": time, "event_observed": failed},
        "ties": {"durations": np.ceil(time), "event_observed": failed},
        "late entry": {"durations": lives.clip(max=13), "event_observed": lives < 13, "entry": entry},
        "inspections": {
            "durations": 2 * (time // 2),
            "upper_bound": np.where(failed, 2 * (time // 2) + 2, np.inf),
        },
    }


def cold_compare(**data):
    """Without the mixing weight that an earlier call would have left in its cache."""
    return beside_lifelines(lambda: (shared_weight.cache_clear(), lx.compare(**data)), 0)


def compare_times(sizes):
    for n in sizes:
        for kind, data in kinds_of_data(n).items():
            yield n, kind, cold_compare(**data)


def comparing():
    for name, sizes in [("10 to 100", (10, 25, 100)), ("300 to 1e5", (300, 560, 2500, 3000, 7000, 100_000))]:
        times = list(compare_times(sizes))
        for kind in kinds_of_data(10):
            slowest = max((row for _, own, row in times if own == kind), key=lambda row: row[0] / row[2])
            yield f"`compare`, the slowest of n = {name}, {kind}", *slowest


def comparing_data_that_bend():
    for n in (1000, 4000):
        lives = stats.gompertz(0.05).rvs(n, random_state=0)
        yield f"`compare`, {n:,} Gompertz lives", *cold_compare(durations=lives)


def averaging():
    data = type_two_sample()
    yield (
        "`ModelAverageFitter`, fit and limits at three times, n = 25",
        *beside_lifelines(lambda: lx.ModelAverageFitter().fit(*data).reliability([2, 5, 8])),
    )


def mean_and_contrast():
    """On fresh copies, whose limits have yet to be found; and for averages, on the results of `compare`."""
    samples = type_two_sample(), type_two_sample(seed=1)
    for kind in (lx.WeibullMLEFitter, lx.ModelAverageFitter):
        fits = [kind().fit(*sample) for sample in samples]
        name = f"`{kind.__name__}`, n = 25"
        yield f"`mean_life`, {name}", *beside_lifelines(lambda f=fits: copy.deepcopy(f[0]).mean_life())
        yield f"`contrast`, {name}", *beside_lifelines(lambda f=fits: lx.contrast(*copy.deepcopy(f), times=5))
    results = [lx.compare(*sample) for sample in samples]
    yield "`contrast` of two comparisons, n = 25", *beside_lifelines(lambda: lx.contrast(*results, times=5))


def shape_range():
    data = type_two_sample(20, 3)
    yield (
        "`WeibullBayesianFitter`, fit and three B-lives, n = 20",
        *beside_lifelines(lambda: lx.WeibullBayesianFitter((1.5, 3)).fit(*data).b_life([1, 10, 50])),
    )


def regression_workflows():
    rossi = lifelines.datasets.load_rossi()
    data, kinds = (rossi, "week", "arrest"), (lx.LifeRegressionFitter, lifelines.WeibullAFTFitter)
    ours, theirs = seconds(
        *(lambda kind=kind: k_fold_cross_validation(kind(), *data, seed=0) for kind in kinds), budget=0
    )
    yield "five-fold cross-validation on `rossi`", ours, "lifelines' AFT fitter", theirs
    ours, theirs = seconds(lambda: kinds[0]().fit(*data).summary, lambda: kinds[1]().fit(*data), budget=0)
    yield "its fit and `summary`", ours, "lifelines' bare AFT fit", theirs
    rows = rossi.sample(10_000, replace=True, random_state=0).assign(age=np.linspace(17, 44, 10_000))
    ours, theirs = seconds(
        lambda: kinds[0]().fit(*data).predict_median(rows, limits=True),
        lambda: kinds[1]().fit(*data),
        budget=0,
    )
    yield (
        "its fit, and the limits of the median for 10,000 distinct rows",
        ours,
        "lifelines' bare AFT fit",
        theirs,
    )


def a_trial(n=100_000):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(n, 4)), columns=list("abcd")).assign(arm=rng.integers(0, 2, n))
    lives, names = np.exp(0.3 * table["a"] + 0.2 * table["arm"]) * rng.weibull(1.5, n), list(table)
    table = table.assign(time=np.minimum(lives, 1.5), event=lives < 1.5)
    ours, theirs = seconds(
        lambda: str(lx.analyse(table, covariates=names)),
        lambda: lifelines.WeibullAFTFitter().fit(table, "time", "event"),
        budget=0,
    )
    yield "`analyse` with five covariates, 100,000 rows", ours, "lifelines' AFT fit of the same", theirs
    arms = lifelines.datasets.load_rossi()[["week", "arrest", "fin"]]
    yield "`analyse` by two arms, on `rossi`", *beside_lifelines(lambda: str(lx.analyse(arms, by="fin")), 0)


def readings_of_wear():
    for units in (1000, 10_000):
        rng, ages = np.random.default_rng(0), np.arange(1.0, 101)
        wear = (ages / (200 * rng.weibull(3, (units, 1))) + rng.normal(0, 0.01, (units, 100))).ravel()
        rows = np.tile(ages, units), wear, np.arange(units).repeat(100)
        call = functools.partial(lx.degradation_lifetimes, *rows, 1)
        name = f"`degradation_lifetimes`, {units:,} units of 100 readings ({peak_bytes(call) / 1e6:.0f} MB)"
        yield name, *beside_lifelines(call, 0)


def glfr_batch():
    lives = np.sort(lx.glfr(1, 1, 1).rvs((1000, 50), random_state=0))
    # A new batch each time, as a batch remembers its fit.
    ours, unit, theirs = beside_lifelines(lambda: glfr_mle(Batch(lives, np.ones((1, 50)), np.zeros((1, 50)))))
    yield "GLFR MLE, a sample in a batch, n = 50", ours / 1000, unit, theirs


def forecasting():
    time = np.append(censored_sample(100)[0], np.random.default_rng(0).uniform(0, 1, 10**6))
    data = time, np.arange(len(time)) < 100
    ours, theirs = seconds(
        lambda: lx.WeibullMLEFitter().fit(*data).forecast(1),
        lambda: lifelines.WeibullFitter().fit(*data),
        budget=0,
    )
    yield "fit and `forecast`, 1e6 survivors of distinct ages", ours, "lifelines' fit of the same", theirs


def renewing():
    """On fresh copies, whose limits have yet to be found."""
    ages = np.random.default_rng(0).uniform(0, 10, 10_000)
    for kind in (lx.WeibullMLEFitter, lx.ModelAverageFitter):
        fitter = kind().fit(*type_two_sample())
        yield (
            f"`forecast` with renewal, 10,000 positions of distinct ages, `{kind.__name__}`",
            *beside_lifelines(lambda f=fitter: copy.deepcopy(f).forecast(20, ages, renew=True)),
        )


def own_function(count=20_000):
    """What the harness adds to a function's own time, drawing and scoring included."""

    def exponential(durations, event_observed):
        mean = durations.sum() / event_observed.sum()
        return lambda times: np.exp(-times / mean)

    scenario, sample = lx.Scenario(stats.weibull_min(1.7, scale=10), 25, lx.TypeII(8)), type_two_sample()
    times = scenario.default_times()
    whole, own = seconds(
        lambda: lx.simulate({"own": exponential}, scenario, replications=count),
        lambda: exponential(*sample)(times),
    )
    yield (
        "`simulate`, added to a user's function, a sample of n = 25",
        whole / count - own,
        "the function itself",
        own,
    )


def analysing_a_small_table(n=40):
    rng, (hours, failed) = np.random.default_rng(0), censored_sample(n)
    frame = pd.DataFrame({"serial": [f"P-{number}" for number in rng.permutation(n)]}).assign(
        hours=hours,
        failed=1 * failed,
        site=rng.choice(["north", "south"], n),
        supplier=rng.choice(list("ABC"), n),
        checked=pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 300, n), "D"),
        celsius=rng.normal(40, 5, n).round(1),
        load=rng.integers(100, 900, n),
        cost=rng.lognormal(5, 1, n).round(2),
        shift=rng.integers(1, 4, n),
        remark=rng.choice(["as before", "photo on file", "sent to lab"], n),
    )
    ours, theirs = seconds(lambda: lx.analyse(frame), lambda: lx.compare(hours, failed))
    yield f"`analyse`, a frame of {n} rows and 11 columns", ours, "`compare` on two of them", theirs


def analysing(n=10**6):
    hours, failed = censored_sample(n)
    frame = pd.DataFrame({"hours": hours, "failed": failed})
    start = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(n), "min")
    dated = pd.DataFrame({"start": start, "end": start + pd.to_timedelta(hours, "D"), "failed": failed})
    *ours, theirs = seconds(
        lambda: lx.analyse(frame), lambda: lx.analyse(dated), lambda: lx.compare(hours, failed), budget=0
    )
    for kind, own in zip(("ages", "pairs of datetimes"), ours, strict=True):
        yield f"`analyse`, a frame of {n:,} {kind}", own, "`compare` on the ages", theirs


def small_tables(n):
    """A table of each kind with at most n rows, and the options that it needs."""
    rng, (hours, failed) = np.random.default_rng(n), censored_sample(n)
    lives, visits = pd.DataFrame({"hours": hours, "failed": 1 * failed}), 2 * (hours // 2)
    ages, repaired, machines = (column[:n] for column in repair_log(n))
    units, readings = np.divmod(np.arange(n), 5)
    wear = 12 - rng.lognormal(0, 0.25, n)[units] * readings + rng.normal(0, 0.05, n)
    celsius, months = np.resize([60, 80, 100], n), min(n, 24)
    age = np.arange(months) - np.arange(months)[:, None]
    returns = np.where(age >= 0, rng.poisson(2 + abs(age) / 4), np.nan)
    return {
        "lives": (lives, {}),
        "causes": (
            lives.assign(cause=np.where(failed, rng.choice(["seal", "wear"], n), None)),
            {"mode": "cause"},
        ),
        "inspections": (pd.DataFrame({"lower": visits, "upper": np.where(failed, visits + 2, np.nan)}), {}),
        "counts": (pd.DataFrame({"failures": rng.poisson(3, n)}), {"counts": True}),
        "repairs": (
            pd.DataFrame({"machine": machines, "hours": ages, "failed": repaired}),
            {"unit": "machine"},
        ),
        "wear": (
            pd.DataFrame({"unit": units, "km": 5000 * readings, "mm": wear}),
            {"reading": "mm", "threshold": 3, "duration": "km"},
        ),
        "stress": (
            lives.assign(hours=hours * np.exp(-celsius / 30), celsius=celsius),
            {"stress": {"celsius": 40}},
        ),
        "covariates": (
            lives.assign(x=rng.normal(size=n), arm=np.resize(["a", "b"], n)),
            {"covariates": ["x", "arm"]},
        ),
        "shipments": (
            pd.DataFrame({"sold": 500} | {str(month): column for month, column in enumerate(returns.T, 1)}),
            {"shipped": "sold"},
        ),
    }


def cold_answer(table, options):
    return lambda: (shared_weight.cache_clear(), str(lx.analyse(table, **options)))


def small_answers():
    sizes = [small_tables(n) for n in (10, 30, 100)]
    for kind in sizes[0]:
        rows = [beside_lifelines(cold_answer(*tables[kind]), 0) for tables in sizes]
        yield (
            f"the printed answer, the slowest of 10 to 100 rows, {kind}",
            *max(rows, key=lambda row: row[0] / row[2]),
        )


def irregular_inspections():
    small, large = (cold_answer(inspection_table(n), {}) for n in (10_000, 100_000))
    yield "the printed answer, 10,000 irregular inspections", *beside_lifelines(small, 0)
    ours, theirs = seconds(large, small, budget=0)
    yield "the printed answer, 100,000 irregular inspections", ours, "10,000 of them", theirs


def many_groups():
    hours, failed = censored_sample(2000)
    table = pd.DataFrame({"part": np.arange(2000) // 10, "hours": hours, "failed": failed * 1})
    yield (
        "the printed answer, 200 groups of 10, one core",
        *beside_lifelines(cold_answer(table, {"by": "part"}), 0),
    )


def command():
    def python(*arguments):
        return lambda: subprocess.run([sys.executable, *arguments], capture_output=True)

    compileall.compile_dir(lx.__path__[0], quiet=1)
    run = "-m", "lifelines_ext"
    *ours, theirs = seconds(
        python(*run, "--help"), python(*run, "compare", "none"), python("-c", "import lifelines")
    )
    yield "`lifelines-ext --help`, or a missing file", max(ours), "`import lifelines`", theirs
    with tempfile.TemporaryDirectory() as folder:
        hours, failed = censored_sample(2000)
        file = Path(folder, "groups.csv")
        pd.DataFrame({"part": np.arange(2000) // 10, "hours": hours, "failed": failed * 1}).to_csv(
            file, index=False
        )
        call = python(*run, "compare", file, "--by", "part", "--jobs", "2")
        yield (
            "the command's text, 200 groups of 10, two cores",
            *beside_lifelines(lambda: call().check_returncode(), 0),
        )


WORKFLOWS = [
    comparing,
    comparing_data_that_bend,
    averaging,
    mean_and_contrast,
    shape_range,
    regression_workflows,
    a_trial,
    readings_of_wear,
    glfr_batch,
    forecasting,
    renewing,
    own_function,
    analysing_a_small_table,
    analysing,
    small_answers,
    irregular_inspections,
    many_groups,
    command,
]
