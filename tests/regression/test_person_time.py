"""Poisson regression on events and person-time, and its test of overdispersion."""

import numpy as np
import pandas as pd
import pytest
from lifelines import PiecewiseExponentialFitter
from lifelines.datasets import load_rossi
from lifelines.exceptions import ConvergenceError
from scipy import stats

import lifelines_ext as lx

KINDS = ("events", "split", "cells", "sparse counts", "counts")


def random_rows(rng, kind, frailty=0.0):
    size = int(np.exp(rng.uniform(np.log(30), np.log(1000))))
    size = size // 5 + 2 if kind == "counts" else size
    x = rng.normal(size=size)
    rate = np.exp(rng.uniform(0, 0.7) * x) * (rng.gamma(1 / frailty, frailty, size) if frailty else 1)
    if kind.endswith("counts"):
        level = 10 ** (rng.uniform(0, 1.5) if kind == "counts" else rng.uniform(-1.5, 0))
        time = level * rng.lognormal(0, rng.uniform(0, 1), size)
        return pd.DataFrame({"x": x, "time": time, "events": rng.poisson(rate * time)})
    life, end = rng.exponential(1 / rate), 10 ** rng.uniform(-0.7, 1) * rng.uniform(0.5, 1, size)
    cuts = np.array([0, np.inf]) if kind == "events" else np.linspace(0, end.max(), rng.integers(3, 12))
    time = np.clip(np.minimum(life, end)[:, None], cuts[:-1], cuts[1:]) - cuts[:-1]
    events = (life <= end)[:, None] & (cuts[:-1] < life[:, None]) & (life[:, None] <= cuts[1:])
    rows = pd.DataFrame(
        {"x": np.repeat(x, len(cuts) - 1), "time": time.ravel(), "events": 1 * events.ravel()}
    )
    if kind == "cells":
        cell = [np.tile(cuts[:-1], size), np.repeat(x.argsort().argsort() // 5, len(cuts) - 1)]
        rows = rows.groupby(cell).agg({"x": "mean", "time": "sum", "events": "sum"})
    return rows[rows["time"] > 0].reset_index(drop=True)


def random_fits(seed, count, *design):
    rng = np.random.default_rng(seed)
    while count:
        rows = random_rows(rng, *design)
        if rows["events"].sum() >= 3:
            try:
                yield lx.PoissonRegressionFitter().fit(rows, "events", "time", formula="x")
            except ConvergenceError:
                continue
            count -= 1


def test_early_events_are_not_taken_for_overdispersion():
    rng = np.random.default_rng(0)
    x = rng.integers(0, 2, 300)
    lives = rng.exponential(np.exp(0.5 * x))
    rows = pd.DataFrame({"x": x, "t": np.minimum(lives, 2), "e": (lives < 2) * 1})
    fitter = lx.PoissonRegressionFitter().fit(rows, "e", "t", formula="x")
    assert fitter.dispersion_ > 2 and fitter.check_dispersion().p_value > 0.05


def test_split_follow_up_gives_lifelines_piecewise_exponential_curve():
    rossi, cuts = load_rossi(), np.array([0, 13.5, 26.5, 39.5, 52])
    rows = rossi.merge(pd.DataFrame({"start": cuts[:-1], "stop": cuts[1:]}), how="cross").query(
        "week > start"
    )
    rows = rows.assign(
        weeks=np.minimum(rows.week, rows.stop) - rows.start, event=rows.arrest * (rows.week <= rows.stop)
    )
    fitter = lx.PoissonRegressionFitter().fit(rows, "event", "weeks", formula="C(start)")
    periods = pd.DataFrame({"start": cuts[:-1], "weeks": np.diff(cuts)})
    expected = PiecewiseExponentialFitter(cuts[1:-1]).fit(rossi.week, rossi.arrest).predict(cuts[1:])
    survival = np.exp(-fitter.predict_expectation(periods).cumsum())
    assert survival.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-4)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::lifelines_ext.OverdispersionWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_a_true_model_seldom_seems_overdispersed(kind):
    alarms = sum(fitter.check_dispersion().p_value < 0.01 for fitter in random_fits(0, 200, kind))
    assert alarms <= stats.binom.ppf(0.995, 200, 0.01)


@pytest.mark.parametrize("mean", [0.2, 5])
def test_negative_binomial_counts_seem_overdispersed(mean):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame({"events": rng.poisson(rng.exponential(mean, 2000)), "x": rng.normal(size=2000)})
    with pytest.warns(lx.OverdispersionWarning):
        lx.PoissonRegressionFitter().fit(rows, "events")
