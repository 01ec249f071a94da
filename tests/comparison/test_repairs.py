import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import StatisticalWarning
from scipy import optimize, stats

import lifelines_ext as lx
from tests.calibration import repairs

SHORTENING = np.cumsum([90, 70, 75, 50, 40, 31, 20, 22, 9])


def test_a_trend_leads_and_the_gaps_are_not_taken_as_lives():
    answer = pickle.loads(pickle.dumps(lx.compare_repairs(SHORTENING, forecast=[50, 100])))
    assert (answer.trend, answer.gaps) == ("worsening", None)
    assert [sentence.split()[0] for sentence in answer.answers] == ["The", "Now,", "In"]
    assert "1 machine, with 9 repairs" in str(answer) and "early failures" not in str(answer)
    assert all(f'alt="{title}"' in answer.to_html() for title in ("Mean cumulative function", "Timelines"))
    assert lx.compare_repairs(np.cumsum(np.diff(SHORTENING, prepend=0)[::-1])).trend == "improving"


def test_the_classical_tests_follow_their_formulas():
    tests = lx.compare_repairs([*SHORTENING, 420], [1] * 9 + [0]).trend_tests["statistic"]
    laplace, gaps = (SHORTENING.sum() / 420 - 9 / 2) / np.sqrt(9 / 12), np.diff(SHORTENING, prepend=0)
    expected = [laplace, laplace * gaps.mean() / gaps.std(ddof=1), 2 * np.log(420 / SHORTENING).sum()]
    assert tests[["Laplace", "Lewis-Robinson", "MIL-HDBK-189"]].tolist() == pytest.approx(expected)


def test_new_machines_with_regular_gaps_fail_faster_at_first_and_go_on_as_lives():
    ages = (100 * np.random.default_rng(0).weibull(8, (30, 3))).cumsum(axis=1)
    answer = lx.compare_repairs(
        np.append(ages, [360] * 30), [1] * 90 + [0] * 30, np.append(np.arange(30).repeat(3), range(30))
    )
    assert "will level off" in answer.renewal and answer.trend_tests.loc["MIL-HDBK-189", "p"] < 0.05
    assert "rises with age" in answer.gaps.failure_rate and "Recommended" in answer.to_html()


def test_a_machine_with_far_more_repairs_stands_out():
    rng = np.random.default_rng(0)
    units = np.repeat(list("ABCDEF"), [4, 5, 3, 22, 4, 5])
    answer = lx.compare_repairs([*rng.random(43), *[1] * 6], [1] * 43 + [0] * 6, [*units, *"ABCDEF"])
    assert (
        answer.machines.query("stands_out").index.tolist() == ["D"] and "D has had 22" in answer.answers[-1]
    )
    assert any("machines differ" in caution for caution in answer.cautions)


def test_with_no_repair_the_mtbf_has_a_lower_limit():
    answer = lx.compare_repairs([100, 200], [0, 0], ["a", "b"])
    assert answer.mtbf["lower"].item() == pytest.approx(300 / -np.log(0.025))
    assert "Nothing has failed" in str(answer) and "Timelines" in answer.to_html()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("machines", "count", "truth"),
    [(1, 20, {"gap_shape": 0.6}), (40, 6, {"gap_shape": 3}), (5, 6, {"frailty_variance": 0.5})],
)
def test_false_trends_are_one_in_twenty(machines, count, truth):
    assert repairs.trend_rates(machines, count, 600, **truth)[0] < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 600)


@pytest.mark.slow
def test_wear_is_seen_about_as_often_as_by_laplace():
    ours, laplace = repairs.trend_rates(41, 1.2, 200, trend_shape=2)
    assert ours > laplace - 0.05


@pytest.mark.slow
def test_the_shape_is_covered_where_rates_go_with_the_watch_and_for_counts():
    floor = 0.93 - 2 * np.sqrt(0.07 * 0.93 / 200)
    assert (
        min(*repairs.uneven_coverage(20, 0.5, 200)[:2], *repairs.grouped_coverage(1, 4, 40, 0.5, 200)[:2])
        > floor
    )


@pytest.mark.slow
def test_five_machines_that_differ_are_covered_on_each_side():
    held, forecast = repairs.fleet_sides(5, 0.5, 4, 400)
    assert held.min() > 0.95 - 2 * np.sqrt(0.05 * 0.95 / 400) and forecast > 0.93 - 2 * np.sqrt(
        0.07 * 0.93 / 400
    )


def test_the_valve_seats_get_worse_and_may_still_be_renewed():
    seats = pd.read_csv(Path(__file__).parents[1] / "data" / "valve_seats.csv")
    answer = lx.compare_repairs(seats["days"], seats["event"], seats["id"])
    assert answer.trend == "worsening" and 1 < answer.shape_limits[0] < answer.power_law.rho_
    assert answer.power_law.rho_ == pytest.approx(1.3996, abs=1e-4)
    assert "may leave" in answer.renewal and "All methods" not in str(answer)


def test_where_the_worst_machines_are_watched_least_the_shape_is_found_within_each():
    ends, counts = np.array([1.0, 2, 4, 8]), np.array([30, 20, 12, 6])
    shares = [((np.arange(n) + 0.5) / n) ** (1 / 1.6) for n in counts]
    ages = np.concatenate([*(end * own for end, own in zip(ends, shares, strict=True)), ends])
    answer = lx.compare_repairs(
        ages, np.arange(72) < 68, [*np.arange(4).repeat(counts), *range(4)], forecast=0.5
    )
    shape = -68 / np.log(np.concatenate(shares)).sum()
    assert answer.trend == "worsening" and answer.power_law.rho_ == pytest.approx(shape)
    assert answer.forecast["expected"].item() == pytest.approx(
        counts @ ((1 + 0.5 / ends) ** shape - 1), rel=0.1
    )


def test_times_between_failures_are_added_up_or_get_a_caution():
    gaps = [120, 30, 200, 45, 160, 80, 20, 140, 95, 60]
    assert str(lx.compare_repairs(gaps, gaps=True)) == str(lx.compare_repairs(np.cumsum(gaps)))
    assert "`gaps`" in lx.compare_repairs(gaps).cautions[0]
    assert "`gaps`" in lx.compare_repairs(pd.Series(sorted(gaps), name="tbf")).cautions[0]


def test_counts_by_period_are_fitted_as_intervals():
    ages, counts = np.array([100, 200, 300, 400]), [20, 8, 6, 5]

    def means(shape):
        return 39 * np.diff((np.arange(5) / 4) ** shape)

    best = optimize.minimize_scalar(
        lambda shape: -stats.poisson(means(shape)).logpmf(counts).sum(), bounds=(0.1, 3)
    )
    answer = pickle.loads(pickle.dumps(lx.compare_repairs(ages, weights=counts, grouped=True)))
    assert [answer.power_law.rho_, answer.power_law.log_likelihood_] == pytest.approx(
        [best.x, -best.fun], abs=1e-4
    )
    assert (answer.trend, answer.gaps) == ("improving", None) and "Timelines" in answer.to_html()
    with pytest.warns(StatisticalWarning, match="`grouped`"):
        lx.PowerLawFitter().fit(ages, weights=counts)


@pytest.mark.slow
def test_the_words_agree_with_the_figures_beside_them():
    assert repairs.disagreements(40) == 0


def test_where_the_watch_ends_among_regular_gaps_is_no_trend():
    assert (
        lx.compare_repairs([90, 110, 100, 95, 105, 100, 98, 102, 1], [1] * 8 + [0], gaps=True).trend
        == "unclear"
    )


def test_the_present_mtbf_is_the_rate_that_the_forecast_starts_from():
    ends = np.array([1000.0] * 8 + [10_000] * 2)
    ages = np.append(np.outer(ends, (np.arange(10) + 0.5) / 10), ends)
    answer = lx.compare_repairs(ages, np.arange(110) < 100, [*np.arange(10).repeat(10), *range(10)])
    estimate, lower, upper = answer.mtbf.iloc[0]
    assert (
        estimate == pytest.approx(10 / (10 / ends).sum(), rel=0.1) and lower < estimate < upper < 2 * estimate
    )


def test_counts_that_begin_in_mid_life_get_a_caution():
    assert (
        "`entry`"
        in lx.compare_repairs(np.arange(5100, 6300, 100), weights=[5] * 12, grouped=True).cautions[0]
    )


def test_months_as_text_and_gaps_newest_first_are_read():
    months = pd.DataFrame({"month": ["2023-01", "2023-02", "2023-03"], "repairs": [3, 0, 4]})
    assert lx.analyse(months, grouped=True).result.mean_cumulative.index[-1] == 90
    days = np.array([200, 150, 160, 90, 70, 50, 40, 20, 15, 10])
    log = pd.DataFrame({"date": pd.Timestamp("2020") + pd.to_timedelta(days.cumsum(), "D"), "days": days})
    assert lx.analyse(log[::-1], gaps=True).result.trend == "worsening"


def test_a_burst_has_limits_on_both_sides_of_its_shape_and_no_wild_forecast():
    ages = np.array([997, 998, 999, 999.5])
    answer = lx.compare_repairs([*ages, 1000], [1, 1, 1, 1, 0], forecast=[1, 200])
    assert answer.shape_limits[0] < 4 / np.log(1000 / ages).sum() < answer.shape_limits[1] < np.inf
    # Laplace's own score is 1.96 at each, if the gaps are no more irregular than a Poisson process's.
    scores = [(np.sum((ages / 1000) ** shape) - 2) / np.sqrt(4 / 12) for shape in answer.shape_limits]
    assert scores == pytest.approx(stats.norm.isf([0.025, 0.975]), rel=1e-5)
    assert answer.forecast.index.tolist() == [1] and "no forecast for the next 200" in answer.cautions[0]
    assert lx.compare_repairs([*ages, 1000], [1, 1, 1, 1, 0], forecast=1e6).forecast is None


def test_a_shape_that_the_trend_test_rejects_has_the_chi_square_limit_on_that_side():
    # One very early repair pulls the likelihood's shape far below that of the regular rest.
    ages = np.array([1e-6, *np.arange(1.0, 20)])
    answer = lx.compare_repairs([*ages, 19.5], [1] * 20 + [0])
    shape = 20 / np.log(19.5 / ages).sum()
    assert answer.shape_limits[0] == pytest.approx(shape * stats.chi2.ppf(0.025, 40) / 40, rel=1e-4)
    assert answer.trend == "unclear" and answer.shape_limits[1] > 1


def test_the_answer_says_where_its_limits_cannot_be_trusted():
    def cautions(ends, counts):
        ages = [end * (np.arange(n) + 0.5) / n for end, n in zip(ends, counts, strict=True)]
        machines = np.arange(len(ends))
        rows = np.concatenate([*ages, ends]), [1] * sum(counts) + [0] * len(ends)
        return " ".join(lx.compare_repairs(*rows, [*machines.repeat(counts), *machines]).cautions)

    assert "for these 2 machines" in cautions([1, 1], [4, 5])
    assert "Do not trust their limits" in cautions([1, 2, 3, 4, 5], [9, 8, 7, 6, 5])
    assert "trust" not in cautions([1, 5, 5, 5, 5, 5], [2, 10, 10, 10, 10, 10])
    # These counts show no link, so the caution rests on the watches: five machines, and half of them.
    for machines, age in ((3, 1), (5, 1), (6, 2), (14, 8)):
        ends = list(range(1, machines + 1))
        words = cautions(ends, [2 * end for end in ends])
        assert f"Beyond age {age}, too few" in words
        assert ("with or without the power law" in words) == (machines < 5)


@pytest.mark.parametrize(("entry", "repairs"), [(0.6, 6), (0.3, 6), (0.3, 8), (0.3, 9), (0.1, 6), (0.6, 60)])
def test_a_short_late_watch_cannot_tell_the_repairs_since_new(entry, repairs):
    ages = entry + (1 - entry) * (np.arange(repairs) + 0.5) / repairs
    answer = lx.compare_repairs([*ages, 1], [1] * repairs + [0], entry=[entry] * (repairs + 1))
    # At a steady rate, -log age is a truncated exponential, whose variance is one repair's information.
    information = repairs * stats.truncexpon(-np.log(entry)).var()
    assert any("too short and late" in caution for caution in answer.cautions) == (information < 1)
