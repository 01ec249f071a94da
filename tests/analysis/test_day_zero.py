import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx


@pytest.fixture(scope="module")
def churn():
    days = np.floor(40 * np.random.default_rng(0).weibull(0.8, 600))
    return pd.DataFrame({"days": np.minimum(days, 90), "event": days < 90})


def test_exits_on_day_0_are_within_the_first_day(churn):
    analysis = lx.analyse(churn, forecast=30)
    left = churn["days"][churn["event"]]
    data = stats.CensoredData(
        interval=np.column_stack([left, left + 1]), right=churn["days"][~churn["event"]]
    )
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    weibull = analysis.result.fitters["Weibull MLE"]
    assert_allclose([weibull.rho_, weibull.lambda_], [shape, scale], rtol=1e-3)
    assert any("within the first step" in note for note in analysis.notes)

    compared = lx.compare(churn["days"], churn["event"], forecast=30)
    assert_allclose(compared.forecast, analysis.result.forecast)
    assert any("within the first step" in caution for caution in compared.cautions)


def test_they_do_not_stop_covariates_or_causes(churn):
    plan = np.resize(["a", "b"], len(churn))
    assert lx.analyse(churn.assign(plan=plan), covariates=["plan"]).result.effects["p"].item() > 0.01
    by_cause = lx.compare(churn["days"], modes=np.where(churn["event"], plan, None), forecast=30)
    assert by_cause.modes is not None and by_cause.forecast is not None


def test_the_difference_of_restricted_means_allows_for_the_rounding():
    lives = np.random.default_rng(0).exponential(np.repeat([2, 6], 3000))
    table = pd.DataFrame(
        {"months": np.floor(lives).clip(max=4), "event": lives < 4, "plan": np.repeat(["a", "b"], 3000)}
    )
    found = lx.analyse(table, by="plan", at=3).restricted_means.iloc[0]
    assert found["lower"] < 6 * -np.expm1(-3 / 6) - 2 * -np.expm1(-3 / 2) < found["upper"]
