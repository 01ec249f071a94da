"""Repair logs and stress tests, beside the peers that fit them. Answers are checked first."""

from pathlib import Path

import lifelines
import numpy as np
import pandas as pd
import surpyval
from numpy.testing import assert_allclose
from surpyval import recurrent
from survival import regression

import lifelines_ext as lx
from tests.benchmarks.measure import repair_log, seconds, stress_table


def repair_fits():
    seats = pd.read_csv(Path(__file__).parents[1] / "data" / "valve_seats.csv").sort_values(
        ["id", "days", "event"], ascending=[True, True, False]
    )
    logs = {
        "the valve seats": seats[["days", "event", "id"]].to_numpy().T,
        "100,000 repairs": repair_log(100_000),
    }
    for name, (ages, repaired, units) in logs.items():
        for kind, peer in [
            (lx.MeanCumulativeFitter, recurrent.NonParametricCounting),
            (lx.PowerLawFitter, recurrent.CrowAMSAA),
        ]:

            def ours(kind=kind, log=(ages, repaired, units)):
                return kind().fit(*log)

            def theirs(peer=peer, log=(ages, units, 1 - repaired)):
                return peer.fit(*log)

            fitted, middle = theirs(), np.median(ages)
            expected = fitted.mcf(middle) if kind is lx.MeanCumulativeFitter else fitted.cif(middle)
            assert_allclose(ours().predict(middle), expected, rtol=2e-3)
            our_time, their_time = seconds(ours, theirs)
            yield f"`{kind.__name__}`, {name}", our_time, "surpyval", their_time


def stress_fits():
    data = lx.datasets.load_device_a().assign(x=lambda table: lx.arrhenius(table["celsius"]))

    def ours():
        fitter = lx.LifeRegressionFitter("lognormal")
        return fitter.fit(data, "hours", "failed", formula="arrhenius(celsius)", weights_col="count")

    def theirs():
        return lifelines.LogNormalAFTFitter().fit(data, "hours", "failed", formula="x", weights_col="count")

    assert_allclose(ours().log_likelihood_, theirs().log_likelihood_, rtol=1e-6)
    our_time, their_time = seconds(lambda: ours().at(celsius=10).b_life(10), theirs)
    yield "Device-A's fit, with the limits of B10", our_time, "lifelines' bare AFT fit", their_time

    table = stress_table(100_000)
    time, failed, terms = table["t"].to_numpy(), table["e"].to_numpy(), table.iloc[:, :5].to_numpy()
    for_rust = time, failed.astype(np.int32), np.column_stack([np.ones(len(time)), terms])
    calls = {
        "ours": lambda: lx.LifeRegressionFitter().fit(table, "t", "e"),
        "Rust": lambda: regression.survreg_fit(
            regression.SurvregData(*for_rust), regression.SurvregDistribution("weibull")
        ),
        "surpyval": lambda: surpyval.WeibullAFT.fit(time, terms, 1 - failed),
        "lifelines": lambda: lifelines.WeibullAFTFitter().fit(table, "t", "e"),
    }
    assert_allclose(calls["ours"]().params_, calls["Rust"]().coefficients[:6], atol=1e-5)
    our_time, *others = seconds(*calls.values())
    for peer, their_time in zip(list(calls)[1:], others, strict=True):
        yield "life regression, 100,000 rows and 5 covariates", our_time, peer, their_time
