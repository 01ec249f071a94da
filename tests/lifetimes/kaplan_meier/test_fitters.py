import warnings
from pathlib import Path

import lifelines
import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose

import lifelines_ext as lx
from tests.helpers import fit, randomly_censored

FADAAM_COLUMNS = {
    "EM": lx.ProductLimitFitter("hazen"),
    "PLEM": lx.ProductLimitFitter("mean"),
    "EKMEM": lx.ProductLimitFitter(),
    "WEKM": lx.WeightedKaplanMeierFitter("rank"),
    "MKMM": lx.ProductLimitFitter("benard"),
    "WMR": lx.ProductLimitFitter(),
    "MMO": lx.ModifiedWeightedKaplanMeierFitter("edf"),
    "MMT": lx.ModifiedWeightedKaplanMeierFitter("sine"),
}


def test_fadaams_nonparametric_cells_to_the_last_printed_digit():
    table, checked = pd.read_csv(Path(__file__).parents[2] / "data" / "fadaam_imse.csv", dtype=str), 0
    for row in table.itertuples():
        if (row.case, row.n) == ("II", "80"):  # misprinted: it repeats case III
            continue
        lives = np.sort(np.random.default_rng(0).weibull(2, int(row.n)))
        truth = np.exp(-((np.arange(1, 11) / 10 / float(row.scale)) ** float(row.shape)))
        for column, fitter in FADAAM_COLUMNS.items():
            printed = getattr(row, column)
            score = np.mean((fit(fitter, lives).predict(lives[:10]) - truth) ** 2)
            assert score == pytest.approx(float(printed), abs=10.0 ** -len(printed.split(".")[1]))
            checked += 1
    assert checked == 232


@pytest.mark.parametrize("seed", range(12))
def test_default_equals_lifelines_with_ties_entry_and_weights(seed):
    rng = np.random.default_rng(seed)
    durations, events = randomly_censored(rng, 60)
    durations = np.ceil(durations)
    entry = np.floor(durations * rng.random(60) * rng.integers(0, 2, 60)) if seed % 2 else None
    weights = [None, rng.integers(1, 5, 60), rng.integers(1, 9, 60) / 4][seed % 3]
    options = {"entry": entry, "weights": weights, "label": "pump", "alpha": 0.1}
    with warnings.catch_warnings(action="ignore", category=StatisticalWarning):
        ours = lx.ProductLimitFitter().fit(durations, events, **options)
        theirs = lifelines.KaplanMeierFitter().fit(durations, events, **options)
    # lifelines truncates a fractional risk set in its variance, so its band is no reference there.
    bands = ["confidence_interval_", "confidence_interval_cumulative_density_"] * (seed % 3 < 2)
    for name in ["survival_function_", "cumulative_density_", *bands]:
        pd.testing.assert_frame_equal(
            getattr(ours, name), getattr(theirs, name), check_names=False, atol=1e-12
        )
    assert ours.median_survival_time_ == theirs.median_survival_time_
    if bands:
        assert list(ours.b_life(50).iloc[0, 1:]) == list(
            lifelines.utils.median_survival_times(theirs.confidence_interval_).iloc[0]
        )


def test_fractional_weights_are_used_and_labelled():
    with pytest.warns(StatisticalWarning, match='variance="robust"'):
        fitter = lx.ProductLimitFitter().fit([1, 2, 3, 4], weights=[1.5, 0.5, 0.5, 0.5])
    assert_allclose(fitter.predict([1, 2, 3, 4]), [1 / 2, 1 / 3, 1 / 6, 0])
    assert fitter.variance_.iloc[1, 0] == pytest.approx(0.25 * 1.5 / (3 * 1.5))
    assert "3 total weighted observations" in repr(fitter)


def test_nothing_failed_is_one_throughout_with_no_mean():
    fitter = lx.ProductLimitFitter().fit([3, 5, 8, 13], [0, 0, 0, 0])
    assert (fitter.survival_function_ == 1).all().item() and fitter.median_survival_time_ == np.inf
    with pytest.raises(AttributeError, match="restricted_mean"):
        _ = fitter.mean_survival_time_


def test_positions_and_petos_variance_on_censored_ties():
    fitter = lx.ProductLimitFitter("benard", "peto").fit([1, 2, 2, 2, 3], [0, 1, 1, 0, 1])
    at_two = 5.7 / 5.4 * (3.7 / 4.7) * (2.7 / 3.7)
    assert_allclose(fitter.predict([1, 2, 3]), [1, at_two, at_two * 0.7 / 1.7])
    assert fitter.variance_.loc[2].item() == pytest.approx(at_two**2 * (1 - at_two) / 4)


def test_a_risk_set_that_empties_early_is_reported():
    with pytest.warns(StatisticalWarning, match="before others had entered"):
        lx.ProductLimitFitter().fit([1, 5, 6], entry=[0, 2, 2])


def test_jans_estimator_is_kaplan_meier_on_complete_data_and_then_silent():
    lives = np.ceil(np.random.default_rng(0).weibull(2, 40) * 10)
    assert_allclose(
        lx.WeightedKaplanMeierFitter().fit(lives).survival_function_,
        lifelines.KaplanMeierFitter().fit(lives).survival_function_,
    )


@pytest.mark.parametrize(
    ("fitter", "censored", "limit"),
    [
        (lx.WeightedKaplanMeierFitter("censoring"), True, 0.5 * 0.5**0.5),
        (lx.ModifiedWeightedKaplanMeierFitter("shafiq"), True, 0.5 * 0.5**0.5),
        (lx.WeightedKaplanMeierFitter("rank"), False, 0),
        (lx.ModifiedWeightedKaplanMeierFitter("edf"), False, 0.5 * np.exp(-1 / 8)),
        (lx.ModifiedWeightedKaplanMeierFitter("sine"), False, 0),
    ],
)
def test_large_sample_limit_at_the_true_median(fitter, censored, limit):
    rng, n = np.random.default_rng(0), 100_000
    lives, stops = rng.exponential(1, n), rng.exponential(2, n) if censored else np.inf
    estimate = fit(fitter, np.minimum(lives, stops), lives <= stops).predict(np.log(2))
    assert estimate == pytest.approx(limit, abs=4 * 0.5 / np.sqrt(n))


def test_one_warning_gives_the_largest_gap_and_the_weights_are_shown():
    with pytest.warns(StatisticalWarning, match="up to 0.25 below Kaplan-Meier") as caught:
        fitter = lx.WeightedKaplanMeierFitter().fit([3, 5, 8, 13], [1, 0, 1, 1])
    assert [warning.category for warning in caught] == [lx.BiasedEstimatorWarning]
    assert_allclose(fitter.weight_table_["weight"], [1, 2 / 3, 1, 1])
    tied = fit(lx.WeightedKaplanMeierFitter("rank"), [1, 2, 2, 3, 4], [0, 1, 1, 0, 0])
    assert_allclose(tied.weight_table_["weight"], [1, 3 / 5 * 2 / 5, 1, 1])


def test_own_weight_function_can_restate_jans():
    durations, events = randomly_censored(np.random.default_rng(0), 40)
    data, entry = (np.ceil(durations), events), np.floor(durations / 3)
    own = lx.WeightedKaplanMeierFitter(lambda table: 1 - table["censored"] / table["at_risk"])
    assert_allclose(
        fit(own, *data, entry=entry).survival_function_,
        fit(lx.WeightedKaplanMeierFitter(), *data, entry=entry).survival_function_,
    )


@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda table: 1.5, "from 0 to 1"), (lambda table: [1, 1], "each of the 4 rows")],
)
def test_bad_own_weights_are_refused(function, message):
    with pytest.raises(ValueError, match=message):
        lx.WeightedKaplanMeierFitter(function).fit([1, 2, 3])


def test_survivors_alone_give_the_binomial_limit_and_nothing_beyond_them():
    fitter = lx.ProductLimitFitter().fit([100] * 5, [0] * 5)
    assert_allclose(fitter.reliability([100, 1e6], bound="lower")["lower"], [0.05**0.2, 0])
    assert fitter.b_life([10, 60]).to_numpy().tolist() == [[np.inf, 0, np.inf], [np.inf, 100, np.inf]]


def test_a_curve_that_has_come_down_to_zero_claims_no_certainty():
    fitter = lx.ProductLimitFitter().fit(np.arange(1, 11))
    assert_allclose(fitter.reliability([0.5, 20]), [[1, 0.025**0.1, 1], [0, 0, 1 - 0.025**0.1]])
    assert fitter.b_life(99)["upper"].item() == np.inf


def test_an_emptied_risk_set_does_not_spoil_later_ages():
    with pytest.warns(StatisticalWarning, match="given="):
        fitter = lx.ProductLimitFitter().fit([1, 5, 6, 7, 8], entry=[0, 2, 2, 2, 2])
    assert_allclose(
        fitter.reliability([2.5, 3.5], given=3),
        lx.ProductLimitFitter().fit([2, 3, 4, 5]).reliability([2.5, 3.5]),
    )
