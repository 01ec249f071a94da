import warnings

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from lifelines.datasets import load_lung
from numpy.testing import assert_allclose
from scipy import stats

from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.lifetimes.kaplan_meier import hazard_ratio as module
from lifelines_ext.lifetimes.kaplan_meier.hazard_ratio import hazard_ratio


def trial(seed, n=120, step=1e-9):
    rng, x = np.random.default_rng(seed), np.arange(n) % 2
    t = np.ceil(10 * rng.weibull(1.3, n) * (1 + x / 2) / step) * step
    entry = np.floor(t * rng.random(n) * (rng.random(n) < 0.5) / step) * step
    return pd.DataFrame(
        {"t": t, "e": rng.random(n) < 0.7, "x": x, "entry": entry, "w": rng.uniform(0.5, 6, n)}
    )


def ratio_of(frame):
    arms = [
        Lifetimes(*(arm[name].to_numpy() if name in arm else None for name in ("t", "e", "w", "entry")))
        for _, arm in frame.groupby("x")
    ]
    return hazard_ratio(*arms, 0.025)


def test_lung_by_sex_is_that_of_r():
    lung = load_lung()
    frame = pd.DataFrame({"t": lung["time"] * 1.0, "e": lung["status"] == 1, "x": lung["sex"]})
    assert_allclose(ratio_of(frame)[:3], [0.58800282, 0.42371783, 0.81598481], rtol=1e-7)
    assert ratio_of(frame).favours == 1


@pytest.mark.parametrize("step", [1e-9, 2])
@pytest.mark.parametrize("entry", [None, "entry"])
def test_it_is_lifelines_with_ties_and_late_entry(step, entry):
    frame = trial(1, step=step).drop(columns=["w"] if entry else ["w", "entry"])
    cox = CoxPHFitter().fit(frame, "t", "e", entry_col=entry, fit_options={"precision": 1e-12})
    assert_allclose(ratio_of(frame)[:3], cox.summary.filter(like="exp(coef)").iloc[0], rtol=1e-4)


def test_whole_weights_are_repeated_rows(monkeypatch):
    frame = trial(2, step=2).assign(w=lambda f: 50 * np.floor(f["w"]))
    expected = ratio_of(frame.loc[frame.index.repeat(frame["w"])].drop(columns="w"))
    assert_allclose(ratio_of(frame), expected)
    monkeypatch.setattr(module, "_MOST_TERMS", 1000)
    assert_allclose(ratio_of(frame), expected, rtol=1e-4)


def test_sampling_weights_give_lifelines_robust_limits_at_any_scale():
    frame = trial(3, 1000).drop(columns="entry")
    with warnings.catch_warnings(action="ignore"):
        cox = CoxPHFitter().fit(frame, "t", "e", weights_col="w", robust=True)
    assert_allclose(ratio_of(frame)[:3], cox.summary.filter(like="exp(coef)").iloc[0], rtol=5e-3)
    assert_allclose(ratio_of(frame.assign(w=frame["w"] * 10.5)), ratio_of(frame))


def test_a_group_without_failures_gets_the_binomial_limit():
    # With so many at risk, each of the 5 failures is the first group's with the chance 1 / (1 + ratio).
    first = Lifetimes(np.arange(1.0, 7), np.arange(6) < 5, np.array([1.0] * 5 + [1e6]))
    second = Lifetimes(np.array([6.0]), np.array([False]), np.array([1e6]))
    upper = 1 / stats.beta.ppf(0.025, 5, 1) - 1
    assert_allclose(hazard_ratio(first, second, 0.025)[:3], [0, 0, upper], rtol=1e-4)
    assert_allclose(hazard_ratio(second, first, 0.025)[:3], [np.inf, 1 / upper, np.inf], rtol=1e-4)
    assert np.isnan(hazard_ratio(second, second, 0.025).estimate)
