"""`analyse` on readings of wear."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import optimize, stats

import lifelines_ext as lx
from tests.calibration import wear


def readings(path="straight", units=8, noise=0.01):
    return wear.readings_of(np.random.default_rng(3), path, wear.LIVES["Weibull"], units, noise)


def average_without_early_failures(alpha=0.05):
    return lx.ModelAverageFitter(
        [lx.WeibullMLEFitter(), lx.LogNormalMLEFitter(), lx.LogLogisticMLEFitter(), lx.FrechetMLEFitter()],
        alpha=alpha,
    )


def test_a_bare_table_offers_its_reading_and_asks_for_the_threshold():
    table = readings().set_axis(["a", "b", "c"], axis=1)
    with pytest.raises(lx.UnclearTableError, match="threshold") as caught:
        lx.analyse(table)
    offered = next(iter(caught.value.readings.values()))
    assert offered | {"threshold": 1} == {"reading": "c", "unit": "a", "duration": "b", "threshold": 1}


def test_the_answer_says_what_it_rests_on_and_survives_a_pickle():
    found = lx.analyse("turbine_blades", threshold=30)
    assert "3 of 5 units reached" in found.result.answers[1]
    assert found.result.answers[2].startswith("The next to cross: A")
    assert found.plot().lines[-1].get_ydata()[0] == 30
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_exact_paths_give_the_limits_of_their_lives():
    result = lx.analyse(readings(noise=0), reading="wear", threshold=1).result
    plain = average_without_early_failures().fit(result.lives["life"])
    limits = ["lower", "upper"]
    assert_allclose(result.b_lives[limits], plain.b_life([1, 10, 50])[limits], rtol=0.01)
    # Limits of almost no confidence close in on the median.
    narrow = average_without_early_failures(alpha=0.999).fit(result.lives["life"])
    assert_allclose(result.b_lives["estimate"], narrow.b_life([1, 10, 50])["upper"], rtol=0.01)


def test_uncertain_paths_widen_the_limits():
    def widening(seed):
        table = wear.readings_of(np.random.default_rng(seed), "power 2", wear.LIVES["Weibull"], 15, 0.05)
        result = lx.analyse(table, reading="wear", threshold=1).result
        plain = average_without_early_failures().fit(result.lives["life"], result.lives["failed"])
        own, plain = result.b_lives.loc[50], plain.b_life(50).loc[50]
        return own["upper"] / own["lower"] / (plain["upper"] / plain["lower"])

    assert stats.gmean([widening(seed) for seed in range(8)]) > 1.1


def test_ten_lives_give_a_useful_lower_limit_of_b1():
    truth, ages = stats.lognorm(0.25), np.linspace(0, 0.5, 7)
    lives = truth.ppf((np.arange(10) + 0.5) / 10)
    table = pd.DataFrame([(i, t, t / life) for i, life in enumerate(lives) for t in ages])
    result = lx.analyse(table.set_axis(["unit", "hours", "wear"], axis=1), reading="wear", threshold=1).result
    assert truth.ppf(0.01) / 4 < result.b_lives.loc[1, "lower"] < truth.ppf(0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_units_that_bend_at_their_own_pace_get_their_true_lives(sign):
    ages, lives = np.linspace(0.05, 0.5, 8), np.linspace(0.6, 1.6, 9)
    values = sign * np.expm1(2 * ages / lives[:, None]) / np.expm1(2)
    found = lx.degradation_lifetimes(np.tile(ages, 9), values.ravel(), np.arange(9).repeat(8), sign)
    assert_allclose(found["life"], lives, rtol=1e-3)
    assert found.attrs["baseline"] == pytest.approx(-sign / np.expm1(2), rel=1e-3)


def test_paths_from_a_baseline_are_least_squares_in_the_readings():
    table = readings("exponential, from 0", 12, 0.003)
    attrs = lx.degradation_lifetimes(table["hours"], table["wear"], table["unit"], 1).attrs
    for unit, own in table.groupby("unit"):
        (a, b), _ = optimize.curve_fit(
            lambda t, a, b: attrs["baseline"] + np.exp(a + b * t), own["hours"], own["wear"], [-2, 2]
        )
        assert (attrs["intercept"][unit], attrs["slope"][unit]) == pytest.approx((a, b), rel=1e-4)


def test_a_very_old_units_remaining_life_lies_inside_its_limits():
    answer = lx.analyse("turbine_blades", threshold=30).result.answer
    with pytest.warns(StatisticalWarning, match="rests mostly"):
        mean = answer.mean_life(given=1500)
    for table in answer.b_life([10, 50], given=1500), answer.reliability([50, 200], given=1500), mean:
        assert ((table["lower"] < table["estimate"]) & (table["estimate"] < table["upper"])).all()


@pytest.mark.parametrize("path", ["power 0.5", "straight", "power 2"])
def test_only_paths_that_flatten_get_a_caution_about_their_lower_limits(path):
    cautions = lx.analyse(readings(path), reading="wear", threshold=1).result.cautions
    assert ("The paths flatten" in " ".join(cautions)) == (path == "power 0.5")


def test_far_extrapolation_gets_a_caution():
    assert "rests on the form" in " ".join(lx.analyse(readings(), threshold=5).result.cautions)


def test_dates_give_the_lives_that_ages_do():
    table = readings().assign(hours=lambda t: t["hours"] * 160 - 10)
    dated = table.assign(hours=pd.Timestamp("2024-01-01") + pd.to_timedelta(table["hours"], "D"))
    lives = lx.analyse(dated.rename(columns={"hours": "read on"}), threshold=1).result.lives
    assert_allclose(lives["life"], lx.analyse(table, threshold=1).result.lives["life"])


def hot_and_cold():
    cold = readings(noise=0.001).assign(volts=10)
    return pd.concat([cold, cold.assign(volts=20, hours=cold["hours"] / 4, unit=cold["unit"] + 100)])


def test_a_stress_that_quarters_every_life_is_found():
    effects = lx.analyse(hot_and_cold(), threshold=1, stress={"volts": 10}).result.stress.effects
    assert effects["factor"].item() == pytest.approx(0.25, rel=1e-3)


def test_groups_are_analysed_apart_and_pooling_them_is_doubted():
    results = lx.analyse(hot_and_cold(), threshold=1, by="volts").results
    assert_allclose(results[10].b_lives, 4 * results[20].b_lives, rtol=1e-3)
    assert "Life differs by" in str(lx.analyse(hot_and_cold(), threshold=1).doubt)


def test_a_unit_whose_stress_changes_is_named():
    with pytest.raises(ValueError, match="stress of unit 0 changes"):
        lx.analyse(
            readings().assign(volts=np.tile([10, 20], 32)),
            reading="wear",
            unit="unit",
            threshold=1,
            stress={"volts": 10},
        )


@pytest.mark.slow
@pytest.mark.parametrize(("path", "goal"), [("straight", 0.95), ("power 0.5", 0.9), ("power 2", 0.9)])
def test_the_lower_limits_hold(path, goal):
    held, _ = wear.lower_limits(path, "Weibull", 15, 0.01, 100)
    assert held.min() > goal - 2 * np.sqrt(goal * (1 - goal) / 100)


def test_names_that_start_again_at_each_level_are_other_units():
    table = pd.concat(
        [readings().assign(volts=10), readings().assign(volts=20, wear=lambda t: 2 * t["wear"])]
    )
    assert len(lx.analyse(table, reading="wear", threshold=1, stress={"volts": 10}).result.lives) == 16


def test_a_form_that_does_not_suit_gets_a_caution():
    def cautions(table):
        return " ".join(lx.analyse(table, reading="wear", threshold=1, path="linear").result.cautions)

    assert "one side" in cautions(readings("power 0.5", 20, 0.005))
    assert "one side" not in cautions(readings("straight", 20, 0.005))


def test_the_restricted_mean_grows_to_the_mean_life():
    answer = lx.analyse("turbine_blades", threshold=30).result.answer
    with warnings.catch_warnings(action="ignore", category=StatisticalWarning):
        mean = answer.mean_life()
    assert answer.restricted_mean(1e7).to_numpy() == pytest.approx(mean.to_numpy(), rel=0.01)
