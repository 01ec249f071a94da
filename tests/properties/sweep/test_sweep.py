"""A quick, seeded run of the sweep, and the cases that it once caught."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import lifelines_ext as lx
from tests.properties.sweep.cases import KINDS, case
from tests.properties.sweep.checks import outcome


@settings(max_examples=1, phases=[Phase.generate])
@given(start=st.integers(0, 10**6))
def test_a_random_table_of_each_kind_is_answered_soundly_or_refused(start):
    faults = {(kind, seed): outcome(*case(kind, seed))[1] for seed, kind in enumerate(KINDS, start)}
    assert not any(faults.values()), faults


def test_a_leaked_error_is_a_fault_and_our_own_is_a_refusal(monkeypatch):
    table = pd.DataFrame({"hours": [3, 5, 8]})
    assert "`step` needs" in outcome(table, {"step": 1})[0]
    monkeypatch.setattr(lx, "analyse", lambda table: np.zeros(0).max())
    assert outcome(table, {})[1][0][0].startswith("ValueError")


def test_an_age_far_beyond_the_data_is_printed():
    hours = pd.DataFrame({"hours": [880, 910, 950, 990, 1010, 1040, 1075, 1120]})
    assert outcome(hours, {"at": [1700, 1e9], "no_average": True}) == (None, [])


def test_limits_of_no_width_are_said_to_be_none():
    text = " ".join(str(lx.analyse(pd.DataFrame({"days": np.repeat([1, 4, 16, 64], 22)}))).split())
    assert "(B10; no limits, as so many failures share that age)" in text and "(B10) 1.0 tied tied" in text


def test_a_search_that_gives_up_takes_the_limit_of_a_later_life():
    table, _ = case("lives", 208)  # half of the failures come in a burst
    lives = lx.WeibullMixtureFitter().fit(table["age"], table["failed"]).b_life([10, 50])
    assert lives.loc[10, "estimate"] < lives.loc[10, "upper"] <= lives.loc[50, "upper"] < table["age"].max()


@pytest.mark.parametrize("seed", [2, 156, 209])
def test_turnbulls_limits_never_rise(seed):
    table, _ = case("inspections", seed)
    fitter = lx.ProductLimitFitter().fit_interval_censoring(table["good"], table["bad"].fillna(np.inf))
    ages = np.linspace(0, 1.2 * table[["good", "bad"]].max().max(), 60)
    one_by_one = pd.concat(fitter.reliability(age) for age in ages)
    assert (one_by_one.diff().dropna() <= 1e-12).all(axis=None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        ("stress", 3065),
        ("repairs", 3024),
        ("lives", 4241),
        ("inspections", 4399),
        ("lives", 4557),
        ("lives", 5053),
        ("lives", 10138),
        ("lives", 10752),
        ("covariates", 11072),
        ("lives", 11201),
        ("lives", 11520),
        ("lives", 11997),
    ],
)
def test_a_case_that_once_failed(kind, seed):
    assert outcome(*case(kind, seed)) == (None, [])
