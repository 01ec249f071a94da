"""Censoring designs, truths and times, against closed forms."""

import lifelines
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx

TRUTH, MEAN = stats.expon(scale=3), {"MLE": lx.ExponentialReliabilityFitter()}


def assert_mean(statistic, censoring, expected, n=10):
    """Of a statistic of each sample, as a user's function is given it."""
    scenario = lx.Scenario(TRUTH, n, censoring, parameters={"statistic": expected})
    own = {"own": lambda t, e: (lambda times: 0 * times, {"statistic": statistic(t, e)})}
    row = lx.simulate(own, scenario, [1], 3000).parameters.iloc[0]
    assert abs(row["bias"]) <= 4 * row["bias_se"]


def test_under_progressive_censoring_the_mean_is_unbiased_with_variance_theta_squared_over_m():
    scenario = lx.Scenario(TRUTH, 12, lx.ProgressiveTypeII([3, 0, 2, 0, 2]))
    row = lx.simulate(MEAN, scenario, replications=40_000).parameters.iloc[0]
    assert abs(row["bias"]) < 4 * row["bias_se"] and abs(row["mse"] - 9 / 5) < 4 * row["mse_se"]


def test_progressive_failures_come_at_the_sums_of_their_spacings():
    design = lx.ProgressiveTypeII([3, 0, 2, 1])
    assert_mean(lambda t, e: t[e][-1], design, 3 * (1 / 10 + 1 / 6 + 1 / 5 + 1 / 2))
    assert_mean(lambda t, e: (t == t[0]).sum(), design, 4)


def test_progressive_censoring_at_the_end_alone_is_type_two():
    designs = lx.ProgressiveTypeII([0, 0, 0, 6]), lx.TypeII(4)
    one, other = (lx.simulate(MEAN, lx.Scenario(TRUTH, 10, design), replications=50) for design in designs)
    assert_allclose(one.pointwise[["time", "mse"]], other.pointwise[["time", "mse"]])


@pytest.mark.parametrize(("stop", "either"), [("first", np.minimum), ("last", np.maximum)])
def test_a_hybrid_test_has_the_binomial_number_of_failures_cut_at_r(stop, either):
    by_then = stats.binom(10, TRUTH.cdf(1.5))
    design = lx.Hybrid(4, 1.5, stop)
    assert_mean(lambda t, e: e.sum(), design, by_then.expect(lambda failures: either(failures, 4)))
    # For exponential lives, the total time on test less the mean times the failures is a martingale.
    assert_mean(lambda t, e: t.sum() - 3 * e.sum(), design, 0)


def test_a_users_own_censoring_sees_lives_in_random_order_and_may_drop_units():
    def rule(lives, rng):
        watched = rng.exponential(6, 8)
        return np.minimum(lives[:8], watched), lives[:8] <= watched

    assert_mean(lambda t, e: e.sum(), lx.CustomCensoring(rule), 8 * 2 / 3)
    assert_mean(lambda t, e: t.sum(), lx.CustomCensoring(rule), 8 * 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lx.Scenario(TRUTH, 10, lx.ProgressiveTypeII([1, 1])), "make 4 units"),
        (lambda: lx.ProgressiveTypeII([1, -1]), "whole number"),
        (lambda: lx.Scenario(TRUTH, 3, lx.Hybrid(4, 1)), "cannot stop"),
        (lambda: lx.Hybrid(4, 1, "both"), "`stop`"),
        (lambda: lx.Scenario(TRUTH, 5, lx.CustomCensoring(lambda t, rng: t)).default_times(), "must return"),
        (lambda: lx.Scenario(lx.WeibullMLEFitter(), 5), "not fitted"),
        (lambda: lx.Scenario(lifelines.KaplanMeierFitter().fit([1, 2], [1, 0]), 5), "does not fall to 0"),
        (lambda: lx.simulate(MEAN, lx.Scenario(stats.poisson(2), 5), "failures"), "no failure times"),
    ],
)
def test_an_impossible_design_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("kind", [lx.WeibullMLEFitter, lifelines.WeibullFitter])
def test_a_fitted_fitter_is_the_truth_that_its_parameters_give(kind):
    fitted, fitters = kind().fit([12, 31, 44, 58, 67, 83, 101, 140]), {"MLE": lx.WeibullMLEFitter()}
    truths = fitted, stats.weibull_min(fitted.rho_, scale=fitted.lambda_)
    scenarios = [lx.Scenario(truth, 9) for truth in truths]
    fitted.fit([1, 2, 4])
    ours, scipys = (lx.simulate(fitters, scenario, replications=20) for scenario in scenarios)
    assert_allclose(ours.pointwise[["time", "mse"]], scipys.pointwise[["time", "mse"]], rtol=1e-6)
    assert_allclose(ours.parameters[["truth", "mse"]], scipys.parameters[["truth", "mse"]], rtol=1e-6)


def test_a_fitted_poisson_gives_counts():
    truth = lx.PoissonFitter().fit([4, 7, 5, 4])
    row = lx.simulate({"MLE": lx.PoissonFitter()}, lx.Scenario(truth, 10), replications=4000).parameters.iloc[
        0
    ]
    assert row["truth"] == 5 and abs(row["mse"] - 5 / 10) < 4 * row["mse_se"]


def test_at_its_own_failures_kaplan_meier_meets_uniform_order_statistics():
    n, order = 9, np.arange(1, 5)
    study = lx.simulate(
        {"KM": lx.ProductLimitFitter()}, lx.Scenario(TRUTH, n, lx.TypeII(4)), "failures", 20_000
    )
    # F at the i-th failure is Beta(i, n + 1 - i), and the estimate there is i / n.
    exact = stats.beta(order, n + 1 - order)
    mse, table = exact.var() + (exact.mean() - order / n) ** 2, study.pointwise
    assert list(table["failure"]) == list(order) and (abs(table["mse"] - mse) < 4 * table["mse_se"]).all()
    assert abs(study.summary["imse"].item() - mse.mean()) < 4 * study.summary["imse_se"].item()


def test_a_sample_with_no_failure_has_no_score_at_its_failures():
    study = lx.simulate({"KM": lx.ProductLimitFitter()}, lx.Scenario(TRUTH, 3, lx.TypeI(1)), "failures", 1000)
    assert study.summary["failed"].item() == study.failures["count"].item() == pytest.approx(368, abs=61)


def test_fitters_and_times_may_depend_on_the_scenario():
    study = lx.simulate(
        lambda scenario: {"told the truth": lambda t, e: scenario.truth},
        lx.Scenario.grid([stats.expon(), stats.expon(scale=5)], 4),
        lambda scenario: [scenario.truth.median()],
        replications=3,
    )
    assert_allclose(study.pointwise[["time", "mse"]], [[np.log(2), 0], [5 * np.log(2), 0]])
