import copy

import lifelines
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.core.fitters.access import model_of
from tests.helpers import every_fitter, randomly_censored, reopened


def inspected(seed, n, late=False):
    """Exact, left-, right- and interval-censored rows."""
    rng = np.random.default_rng(seed)
    entry = late * rng.random(n) * (np.arange(n) > n / 2)
    lives = entry + 5 * rng.weibull(1.5, n)
    visits = np.column_stack(
        [entry, entry[:, None] + rng.exponential(2, (n, 4)).cumsum(axis=1), np.full(n, np.inf)]
    )
    slot, exact = (visits < lives[:, None]).sum(axis=1), rng.random(n) < 0.3 * (seed % 2)
    return (
        np.where(exact, lives, visits[range(n), slot - 1]),
        np.where(exact, lives, visits[range(n), slot]),
        entry,
    )


@pytest.mark.parametrize("n", [3, 40, 1500])
@pytest.mark.parametrize("seed", range(4))
def test_no_mass_anywhere_could_raise_the_likelihood(seed, n):
    lower, upper, entry = inspected(seed, n, late=seed > 1 and n > 3)
    fitter = lx.ProductLimitFitter().fit_interval_censoring(lower, upper, entry=entry)
    start, places = (
        np.where(lower == upper, np.nextafter(lower, 0), lower),
        np.unique([*upper, *lower + 1e-9]),
    )
    chance = fitter.predict(start).to_numpy() - np.where(upper < np.inf, fitter.predict(upper), 0)
    gain = ((start < places[:, None]) & (places[:, None] <= upper)) @ (1 / chance)
    cost = (entry < places[:, None]) @ (1 / fitter.predict(entry).to_numpy())
    assert (gain <= cost * (1 + 1e-6)).all()


def test_heat_exchanger_tubes_match_meeker_and_escobar():
    lower, upper = [0, 1, 2, 3, 2, 1], [1, 2, 3, np.inf, np.inf, np.inf]
    fitter = lx.ProductLimitFitter().fit_interval_censoring(
        lower, upper, weights=[4, 5, 2, 95, 95, 99], timeline=[1, 2, 3]
    )
    assert_allclose(fitter.cumulative_density_["Turnbull"], [0.01333, 0.03838, 0.05820], atol=5e-6)
    assert_allclose(fitter.variance_["Turnbull"] ** 0.5, [0.006622, 0.012802, 0.018701], atol=5e-7)


def test_one_shared_schedule_gives_binomial_limits_and_allows_for_the_spans_between():
    fitter = lx.ProductLimitFitter().fit_interval_censoring([0, 1, 2], [1, 2, np.inf], weights=[2, 5, 13])
    first, second = (stats.binomtest(left, 20).proportion_ci() for left in (18, 13))
    assert_allclose(
        reopened(fitter).reliability([1, 1.5, 2, 3]).iloc[:, 1:],
        [first, (second[0], first[1]), second, (0, second[1])],
    )


def test_left_censoring_is_kaplan_meier_backwards():
    durations, events = randomly_censored(np.random.default_rng(0), 30)
    events[durations.argmax()] = True
    ours, times = lx.ProductLimitFitter().fit_left_censoring(100 - durations, events), np.linspace(1, 15, 9)
    assert_allclose(
        1 - ours.predict(100 - times),
        lifelines.KaplanMeierFitter().fit(durations, events).predict(times),
        atol=1e-8,
    )


def test_order_unit_and_pooling_change_nothing():
    lower, upper, _ = inspected(1, 60)
    expected = (
        lx.ProductLimitFitter()
        .fit_interval_censoring(np.tile(lower, 2), np.tile(upper, 2))
        .reliability([2, 5])
    )
    other = lx.ProductLimitFitter().fit_interval_censoring(
        1e9 * lower[::-1], 1e9 * upper[::-1], weights=np.full(60, 2)
    )
    assert_allclose(other.reliability([2e9, 5e9]), expected, rtol=1e-6)


@pytest.mark.parametrize("template", every_fitter(lambda fitter: model_of(fitter).takes_intervals))
@pytest.mark.filterwarnings("ignore:The data show no second cause", "ignore:2 of 3 groups gave")
def test_groups_of_inspections_equal_separate_fits(template):
    frame = pd.DataFrame(dict(zip(["lower", "upper", "entry"], inspected(1, 90), strict=True))).assign(
        part=[0, 1, 2] * 30
    )
    frame.loc[frame["part"] == 2, ["lower", "upper"]] = np.linspace(1, 9, 30)[:, None].repeat(2, axis=1)
    table = lx.fit_groups(template, frame, "part", "lower", upper_col="upper", times=[3], intervals=True)
    for part, rows in frame.groupby("part"):
        fitted = copy.deepcopy(template).fit_interval_censoring(rows["lower"], rows["upper"])
        assert_allclose(table.filter(like="R(").loc[part], fitted.reliability(3).iloc[0], rtol=1e-4)
        assert table.loc[part, "failures"] == np.isfinite(rows["upper"]).sum()


def test_compare_takes_inspections_end_to_end():
    lower, upper, _ = inspected(0, 80)
    comparison = lx.compare(lower, upper_bound=upper)
    theirs = lifelines.WeibullFitter().fit_interval_censoring(np.maximum(lower, 1e-20), upper)
    assert_allclose(comparison.fitters["Weibull MLE"].params_, theirs.params_, rtol=1e-4)
    assert (
        comparison.summary.index[0] == "Turnbull" and comparison.summary.loc["Weibull MLE", "p_value"] > 0.01
    )
    assert set(comparison.summary["note"]) == {"", "Needs exact failure times."}
    assert comparison.to_html().count("<figure>") == 3


def test_the_fit_test_rejects_two_clusters_of_inspected_failures():
    fitter = lx.WeibullMLEFitter().fit_interval_censoring(
        np.arange(8), np.arange(1, 9), weights=[20, 9, 1, 0, 1, 3, 19, 8]
    )
    assert lx.goodness_of_fit(fitter, n_resamples=200).p_value < 0.01


def test_one_early_survivor_does_not_vouch_for_the_ages_before_it():
    # The 20 failures may all have come at once, so R(5) can be no surer than R(10).
    fitter = lx.ProductLimitFitter().fit_interval_censoring(
        [0] * 20 + [10] * 80 + [9], [10] * 20 + [np.inf] * 81
    )
    assert fitter.reliability(5)["lower"].item() == pytest.approx(stats.beta.ppf(0.025, 80, 21))


def test_a_lone_last_failure_does_not_show_that_all_have_failed_by_then():
    lower, upper = [0] * 30 + [10] * 70, [10] * 30 + [np.inf] * 69 + [20]
    lower[-1] = 15
    row = lx.ProductLimitFitter().fit_interval_censoring(lower, upper).reliability(20).iloc[0]
    assert row["estimate"] == 0
    assert row["upper"] > 0.7


def test_a_cell_left_with_a_rounding_error_has_limits():
    fitter = lx.ProductLimitFitter().fit_interval_censoring(
        [1, 1, 2, 2, 3, 4, 5, 7, 9], [2, 2, 6, 8] + [np.inf] * 5
    )
    rows = fitter.reliability([3, 5, 7, 9])
    assert ((rows["lower"] < rows["estimate"]) & (rows["estimate"] < rows["upper"])).all()
