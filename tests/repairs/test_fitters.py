from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import ConvergenceError, StatisticalWarning
from numpy.testing import assert_allclose
from scipy import integrate, stats

import lifelines_ext as lx
from tests.calibration.repairs import fleet, uneven_fleet
from tests.helpers import reopened

SEATS = pd.read_csv(Path(__file__).parents[1] / "data" / "valve_seats.csv")
# The reliability growth test of the NIST/SEMATECH e-Handbook, section 8.4.5.2.
GROWTH = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478, 1500], [1] * 10 + [0]
both = pytest.mark.parametrize("kind", [lx.MeanCumulativeFitter, lx.PowerLawFitter])


def test_the_valve_seats_have_nelsons_figures():
    fitter, days = (
        lx.MeanCumulativeFitter().fit(SEATS["days"], SEATS["event"], SEATS["id"]),
        [61, 298, 586, 653],
    )
    assert_allclose(fitter.mean_cumulative_.loc[days].squeeze(), [0.024, 0.463, 1.014, 1.543], atol=5e-4)
    assert_allclose(fitter.standard_error_.loc[days].squeeze(), [0.024, 0.110, 0.174, 0.312], atol=5e-4)
    assert fitter.event_table.loc[days, "at_risk"].tolist() == [41, 41, 34, 9]
    ax = fitter.plot(at_risk_counts=True)
    assert ax.lines[0].get_drawstyle() == "steps-post" and ax.collections


def test_windows_ties_and_costs_follow_the_definition():
    rng = np.random.default_rng(0)
    windows = [(unit, start, start + 4 + unit % 2) for unit in range(6) for start in (unit % 3, 8)]
    repairs = [
        (unit, age, rng.uniform(1, 9))
        for unit, start, end in windows
        for age in rng.integers(start + 1, end + 1, 3)
    ]
    rows = [(age, 1, unit, 0, cost) for unit, age, cost in repairs] + [
        (end, 0, unit, start, 0) for unit, start, end in windows
    ]
    with pytest.warns(StatisticalWarning, match="No machine was watched just before age 8"):
        fitter = lx.MeanCumulativeFitter().fit(*zip(*rows, strict=True))
    watched, costs = np.zeros((2, 6, 14))
    for unit, start, end in windows:
        watched[unit, start + 1 : end + 1] = 1
    for unit, age, cost in repairs:
        costs[unit, age] += cost
    count = np.maximum(watched.sum(axis=0), 1)
    scores = (watched * (costs - costs.sum(axis=0) / count) / count).cumsum(axis=1)
    ages = fitter.timeline.astype(int)
    assert_allclose(fitter.mean_cumulative_.squeeze(), (costs.sum(axis=0) / count).cumsum()[ages])
    assert_allclose(fitter.standard_error_.squeeze(), np.sqrt((scores**2).sum(axis=0))[ages], atol=1e-7)


def test_one_machine_has_the_exact_poisson_limits():
    assert_allclose(
        lx.MeanCumulativeFitter().fit(*GROWTH).mean_cumulative([1, 1500]).iloc[:, 1:],
        [[0, 3.6889], [4.7954, 18.3904]],
        atol=1e-4,
    )
    assert_allclose(
        lx.PowerLawFitter().fit(*GROWTH).mean_cumulative(1500).iloc[0], [10, 4.7954, 18.3904], atol=1e-4
    )


def test_a_timed_test_has_the_chi_square_limits_and_crows():
    fitter = lx.PowerLawFitter().fit(*GROWTH)
    assert fitter.rho_ * 9 / 10 == pytest.approx(0.483506, abs=1e-6)  # the handbook's unbiased shape
    assert_allclose(
        fitter.summary.loc["rho_"].iloc[2:4], fitter.rho_ * stats.chi2.ppf([0.025, 0.975], 20) / 20, rtol=1e-5
    )
    assert_allclose(
        lx.PowerLawFitter(0.2).fit(*GROWTH).mtbf(1500).iloc[0], [279.2106, 153.3157, 596.2738], rtol=1e-6
    )
    lower, upper = fitter.summary.loc["lambda_"].iloc[2:4]
    assert_allclose(np.diag(fitter.mean_cumulative([upper, lower]).iloc[:, 1:]), 1, rtol=1e-6)


def test_a_test_stopped_at_a_failure_has_exact_limits():
    hours = [2.7, 10.3, 12.5, 30.6, 57, 61.3, 80, 109.5, 125, 128.6, 143.8, 167.9, 229.2, 296.7, 320.6, 328.2]
    hours += [366.2, 396.7, 421.1, 438.2, 501.2, 620]  # ReliaSoft's Crow-AMSAA example
    fitter = lx.PowerLawFitter(alpha=0.1).fit(hours)
    assert_allclose([fitter.rho_, fitter.lambda_**-fitter.rho_], [0.6142, 0.4239], atol=5e-5)
    assert_allclose(
        fitter.summary.loc["rho_"].iloc[2:4], fitter.rho_ * stats.chi2.ppf([0.05, 0.95], 42) / 44, rtol=1e-5
    )
    assert_allclose(fitter.mtbf(620).iloc[0], [45.8830, 30.7445, 84.7972], rtol=1e-5)


def test_a_fleet_is_a_weibull_with_each_gap_entered_late():
    log = pd.DataFrame(fleet(np.random.default_rng(1), 8)[0]).sort_values(["units", "ages"])
    entry = log.groupby("units")["ages"].shift(fill_value=0)
    weibull = lx.WeibullMLEFitter().fit(log["ages"], log["event_observed"], entry=entry)
    for fitter in (lx.PowerLawFitter().fit(**log), lx.PowerLawFitter().fit(**log, entry=entry)):
        assert_allclose(
            [*fitter.params_, fitter.log_likelihood_], [*weibull.params_, weibull.log_likelihood_]
        )
        assert_allclose(fitter.summary["se(coef)"], weibull.summary["se(coef)"], rtol=1e-5)


def test_machines_that_differ_are_reported_and_widen_the_limits():
    log = fleet(np.random.default_rng(0), 12, mean=20, frailty_variance=0.5)[0]
    with pytest.warns(lx.OverdispersionWarning, match="machines differ"):
        _, lower, upper = lx.PowerLawFitter().fit(**log).mean_cumulative(0.7).iloc[0]
    assert np.log(upper / lower) > 2 * (2 * 1.96 / np.sqrt(log["event_observed"].sum()))


def test_the_forecast_counts_the_error_of_the_estimate():
    fitter, rng = lx.PowerLawFitter().fit(*GROWTH), np.random.default_rng(0)
    shapes = fitter.rho_ * rng.gamma(10, 1 / 10, 400_000)
    counts = rng.poisson(rng.gamma(10.5, size=400_000) * (3**shapes - 1))
    assert fitter.forecast(3000).iloc[0].tolist() == [
        pytest.approx(10 * (3**fitter.rho_ - 1)),
        *np.quantile(counts, [0.025, 0.975]),
    ]


def test_the_fit_test_accepts_a_power_law_and_rejects_a_bathtub():
    shares = (np.arange(40) + 0.5) / 40
    for ages, is_rejected in ((shares**0.5, False), (stats.beta(0.3, 0.3).ppf(shares), True)):
        fitter = lx.PowerLawFitter().fit([*ages, 1], [1] * 40 + [0])
        assert (lx.goodness_of_fit(fitter, n_resamples=300).p_value < 0.01) == is_rejected
    assert fitter.plot_loglog().get_yscale() == "log"


@both
@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_order_unit_and_a_pickle_change_nothing(kind, unit):
    log = pd.DataFrame(fleet(np.random.default_rng(1), 8)[0])
    other = reopened(
        kind(label="pumps").fit(
            **log.sample(frac=1, random_state=0).assign(ages=lambda rows: rows["ages"] * unit)
        )
    )
    assert_allclose(
        other.mean_cumulative([0, 0.3 * unit, 0.9 * unit]),
        kind().fit(**log).mean_cumulative([0, 0.3, 0.9]),
        rtol=1e-7,
    )
    assert list(other.mean_cumulative_) == ["pumps"]


@both
def test_whole_weights_are_repeated_rows(kind):
    weighted = kind().fit([3, 5, 9, 4, 9], [1, 1, 0, 1, 0], list("aaabb"), weights=[2, 1, 0, 3, 1])
    repeated = kind().fit([3, 3, 5, 9, 4, 4, 4, 9], [1, 1, 1, 0, 1, 1, 1, 0], list("aaaabbbb"))
    assert_allclose(weighted.mean_cumulative([4, 8]), repeated.mean_cumulative([4, 8]))


@both
@pytest.mark.parametrize(
    ("ages", "events", "entry", "words"),
    [
        ([5, 7], [0, 1], None, "repair at 7, after its watch ended at 5"),
        ([5, 7], [0, 0], [0, 4], "two watches that overlap"),
        ([4, 7], [1, 0], [4, 4], "repair at 4, when it was not watched"),
        ([5, 7], [1, 0], [4, 0], "disagree on when its watch began"),
        ([2, 3], [1, 0], [0, 4], "before it begins"),
    ],
)
def test_an_impossible_log_names_the_machine(kind, ages, events, entry, words):
    with pytest.raises(ValueError, match=f"Machine 'P7' .*{words}"):
        kind().fit(ages, events, ["P7"] * 2, entry)


def test_a_machine_with_no_end_row_is_watched_to_its_last_repair():
    with pytest.warns(StatisticalWarning, match="1 of the 2 machines have no row"):
        fitter = lx.MeanCumulativeFitter().fit([2, 3, 9], [1, 1, 0], ["a", "b", "b"])
    assert fitter.predict(3) == 1 / 2 + 1


@pytest.mark.parametrize(("ages", "events"), [([5], [0]), ([5], [1])])
def test_a_power_law_needs_a_repair_before_the_end(ages, events):
    with pytest.raises(ConvergenceError, match="MeanCumulativeFitter"):
        lx.PowerLawFitter().fit(ages, events)


def test_a_machine_that_has_hardly_run_does_not_make_like_machines_differ():
    ages, repaired, units = [20, 50, 70, 90, 100] * 3, [1, 1, 1, 1, 0] * 3, list("aaaaabbbbbccccc")
    without = lx.PowerLawFitter().fit(ages, repaired, units)
    with_it = lx.PowerLawFitter().fit([*ages, 0.05], [*repaired, 0], [*units, "new"])
    assert_allclose(with_it.summary["se(coef)"], without.summary["se(coef)"], rtol=1e-3)


def test_a_lone_repair_at_the_very_end_leaves_the_forecast_unbounded():
    with pytest.warns(StatisticalWarning, match="Do not trust the forecast"):
        assert lx.PowerLawFitter().fit([0.999, 1], [1, 0]).forecast(0.1)["upper"].item() == np.inf


def test_the_forecast_warns_from_where_the_rate_has_risen_a_thousand_times():
    ages = np.array([997, 998, 999, 999.5])
    fitter, shape = lx.PowerLawFitter().fit([*ages, 1000], [1, 1, 1, 1, 0]), 4 / np.log(1000 / ages).sum()
    reach = 1000 * (1000 ** (1 / (shape - 1)) - 1)
    fitter.forecast(0.99 * reach)
    for horizon in (1.01 * reach, 200):
        with pytest.warns(StatisticalWarning, match=f"horizon of {horizon:g} or more.*1,000 times"):
            assert len(fitter.forecast([1, horizon])) == 2


def test_one_repair_in_a_short_watch_leaves_limits_of_use():
    fitter = lx.PowerLawFitter().fit([19.9, 300, 700, 20, 1000], [1, 1, 1, 0, 0], list("ABBAB"))
    _, lower, upper = fitter.mean_cumulative(1000).iloc[0]
    # Near Garwood's limits for three repairs, as nearly all the exposure is one machine's.
    assert_allclose([lower, upper], stats.chi2.ppf([0.025, 0.975], [6, 8]) / 2, rtol=0.25)


def test_two_machines_that_look_alike_have_the_poisson_limits():
    fitter = lx.MeanCumulativeFitter().fit([300, 800, 600, 800], [1, 0, 1, 0], list("AABB"))
    garwood = stats.chi2.ppf([0.025, 0.975], [[2, 4], [4, 6]]) / 2
    assert_allclose(fitter.mean_cumulative([400, 600]).iloc[:, 1:], garwood / 2)


@both
@pytest.mark.filterwarnings("ignore::lifelines_ext.OverdispersionWarning")
def test_two_machines_that_differ_have_limits_of_use(kind):
    fitter = kind().fit([*np.linspace(0.05, 0.95, 12), 0.5, 1, 1], [1] * 13 + [0, 0], [0] * 12 + [1, 0, 1])
    _, lower, upper = fitter.mean_cumulative(1).iloc[0]
    least, most = stats.chi2.ppf([0.025, 0.975], [26, 28]) / 4
    assert least / 20 < lower < least and most < upper < 20 * most


@both
@pytest.mark.filterwarnings("ignore::lifelines.exceptions.StatisticalWarning")
@pytest.mark.parametrize("machines", [2, 3, 5, 12])
def test_the_limits_of_a_cumulative_count_never_fall(kind, machines):
    rng, ages = np.random.default_rng(machines), np.geomspace(1e-4, 100, 150)
    for latest_entry in (0, 0.5) * 5:
        ends, units = rng.uniform(0.6, 1, machines), rng.integers(0, machines, rng.integers(3, 9))
        starts = latest_entry * rng.random(machines)
        repairs = starts[units] + (ends - starts)[units] * rng.beta(2, 3, len(units))
        rows = np.append(repairs, ends), [1] * len(units) + [0] * machines, [*units, *range(machines)]
        try:
            table = kind().fit(*rows, np.append(starts[units], starts)).mean_cumulative(ages).to_numpy()
        except ConvergenceError:
            continue
        assert (table[1:] >= table[:-1] * (1 - 1e-9)).all()


def test_a_lone_early_entrant_does_not_widen_the_later_limits():
    # Fifty repairs at age 5 among fifty machines; for a moment, only one was watched.
    entry = [0] + [0.01] * 49
    fitter = lx.MeanCumulativeFitter().fit(
        [5] * 50 + [9] * 50, [1] * 50 + [0] * 50, [*range(50)] * 2, entry * 2
    )
    assert fitter.mean_cumulative(6)["upper"].item() == pytest.approx(
        np.exp(stats.t.isf(0.025, 49) / 50**0.5)
    )


@pytest.mark.filterwarnings("ignore::lifelines_ext.OverdispersionWarning")
@pytest.mark.slow
def test_the_forecast_covers_where_the_worst_machines_are_watched_least():
    rng, held = np.random.default_rng(0), []
    for _ in range(150):
        rows, ahead = uneven_fleet(rng, 12, 0.7)
        _, lower, upper = lx.PowerLawFitter().fit(*rows).forecast(0.2).iloc[0]
        held.append([stats.poisson.sf(lower - 1, ahead), stats.poisson.cdf(upper, ahead)])
    assert np.mean(held, axis=0).min() > 0.93


def test_the_limits_hold_the_plain_mean_of_rates_that_go_with_the_watch():
    # Steady rates of 10 and of 2, ten machines each. Pooling them gives 2.7.
    ends, counts = np.repeat([1.0, 10], 10), np.repeat([10, 20], 10)
    ages = np.concatenate([end * (np.arange(n) + 0.5) / n for end, n in zip(ends, counts, strict=True)])
    with pytest.warns(lx.OverdispersionWarning):
        fitter = lx.PowerLawFitter().fit(
            [*ages, *ends], [1] * 300 + [0] * 20, [*np.arange(20).repeat(counts), *range(20)]
        )
    assert fitter.mean_cumulative(1)["lower"].item() < 6 < fitter.mean_cumulative(1)["upper"].item() < 12
    assert fitter.mtbf(1)["lower"].item() < 1 / 6


def test_after_a_late_entry_the_shape_has_jeffreys_limits():
    ages, width = np.array([0.45, 0.6, 0.7, 0.85, 0.9, 0.97]), -np.log(0.3)
    fitter = lx.PowerLawFitter().fit([*ages, 1], [1] * 6 + [0], entry=[0.3] * 7)

    def density(shape):
        # Given their number, the repairs' -log ages are exponential of rate `shape`, cut off at `width`.
        law = stats.truncexpon(shape * width, scale=1 / shape)
        return law.pdf(-np.log(ages)).prod() * law.std()

    shapes = np.linspace(1e-3, 15, 300)
    cdf = integrate.cumulative_trapezoid([density(shape) for shape in shapes], shapes, initial=0)
    assert_allclose(
        fitter.summary.loc["rho_"].iloc[2:4], np.interp([0.025, 0.975], cdf / cdf[-1], shapes), rtol=0.02
    )
