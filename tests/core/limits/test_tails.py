import numpy as np
import pandas as pd
import pytest

import lifelines_ext as lx

AGES = np.geomspace(1e-3, 5e3, 80)
FITTERS = [lx.WeibullPredictiveFitter, lx.ModelAverageFitter, lambda: lx.WeibullBayesianFitter((1.5, 3))]


def sample(units, failures, shape):
    lives = np.sort(100 * np.random.default_rng(units).weibull(shape, units))
    return np.minimum(lives, lives[failures - 1]), np.arange(units) < failures


@pytest.fixture(params=[(8, 3, 3), (15, 15, 6), (150, 150, 3)], ids=str)
def data(request):
    return sample(*request.param)


@pytest.mark.parametrize("make", FITTERS)
def test_a_mean_curve_stays_strictly_inside_limits_that_never_rise(make, data):
    rows = make().fit(*data).reliability(AGES)
    resolved = rows[rows["estimate"].between(1e-300, 1 - 1e-12)]
    assert (resolved["lower"] < resolved["estimate"]).all()
    assert (resolved["estimate"] < resolved["upper"]).all()
    assert (rows.diff().iloc[1:] <= 1e-9 * rows.iloc[1:]).all(axis=None)


@pytest.mark.parametrize("make", FITTERS)
@pytest.mark.parametrize("given", [0, 50])
def test_so_do_its_lives(make, data, given):
    rows = make().fit(*data).b_life([0.001, 0.1, 1, 50, 99, 99.9999], given=given)
    assert (rows["lower"] < rows["estimate"]).all()
    assert (rows["estimate"] < rows["upper"]).all()


def test_far_out_the_limit_is_markovs():
    row = lx.WeibullPredictiveFitter().fit(*sample(150, 150, 3)).reliability(1000).iloc[0]
    assert row["upper"] == pytest.approx(row["estimate"] / 0.025, rel=1e-6, abs=0)


def test_the_limits_of_a_life_and_of_reliability_are_one_band():
    fitter = lx.WeibullPredictiveFitter().fit(*sample(15, 15, 6))
    latest = fitter.b_life(99.9999)["upper"].item()
    assert fitter.reliability(latest)["upper"].item() == pytest.approx(1e-6, rel=1e-4)


def test_within_the_data_the_predictive_limits_are_the_exact_ones():
    data = sample(15, 15, 6)
    predictive, mle = (
        make().fit(*data).reliability([70, 100])[["lower", "upper"]]
        for make in (lx.WeibullPredictiveFitter, lx.WeibullMLEFitter)
    )
    pd.testing.assert_frame_equal(predictive, mle)


def test_an_average_of_regressions_predicts_the_same_for_rows_as_at_conditions():
    ages, _ = sample(60, 60, 4)
    tested = pd.DataFrame({"t": np.random.default_rng(0).permutation(ages), "x": np.tile([0.0, 1.0], 30)})
    fitter = lx.LifeRegressionFitter(family="average").fit(tested, "t")
    rows = fitter.predict_survival_function(tested[["x"]][:1], times=AGES, limits=True).droplevel(1, axis=1)
    resolved = rows[rows["estimate"].between(1e-300, 1 - 1e-12)]
    assert (resolved["lower"] < resolved["estimate"]).all()
    assert (resolved["estimate"] < resolved["upper"]).all()
    np.testing.assert_allclose(rows, fitter.at({"x": 0.0}).reliability(AGES), rtol=1e-3)


def test_rounding_in_a_huge_sample_is_not_taken_for_a_tail():
    ages, _ = sample(200, 200, 2)
    lives = lx.ModelAverageFitter().fit(ages, weights=np.full(200, 1e10)).b_life([1, 10, 50, 90])
    assert (lives["upper"] / lives["lower"] < 1.001).all()
