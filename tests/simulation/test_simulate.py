import itertools
from pathlib import Path

import lifelines
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx

WEIBULL = stats.weibull_min(2, scale=10)
MLE = {"MLE": lx.WeibullMLEFitter()}


def assert_within_four_errors(table, column, expected):
    assert (np.abs(table[column].to_numpy() - expected) < 4 * table[f"{column}_se"].to_numpy()).all()


def test_poisson_errors_match_the_exact_table():
    fitters = {method: lx.PoissonFitter(method, mission=50) for method in ("mle", "umvue")}
    study = lx.simulate(fitters, lx.Scenario.grid(stats.poisson(5), [10, 50]), [1, 5], 20_000)
    exact = [0.00085375, 0.01401141, 0.00066730, 0.01542062, 0.00012415, 0.00301867, 0.00011720, 0.00307909]
    assert_within_four_errors(study.pointwise, "mse", exact)
    assert_within_four_errors(study.parameters, "mse", [0.1 / 500] * 2 + [0.1 / 2500] * 2)


@pytest.mark.parametrize("truth", [WEIBULL, stats.poisson(5)])
def test_kaplan_meier_on_complete_data_is_binomial(truth):
    study = lx.simulate({"KM": lifelines.KaplanMeierFitter()}, lx.Scenario(truth, 30), replications=10_000)
    table = study.pointwise
    assert_within_four_errors(table, "mse", table["truth"] * (1 - table["truth"]) / 30)
    assert_within_four_errors(table, "bias", 0)
    assert_allclose(table["bias_se"], np.sqrt(table["truth"] * (1 - table["truth"]) / 30 / 10_000), rtol=0.05)
    assert study.summary["imse"].item() == pytest.approx(table["mse"].mean())


def test_default_times_span_the_observable_share():
    midpoints = (np.arange(20) + 0.5) / 20
    assert_allclose(lx.Scenario(WEIBULL, 25, lx.TypeII(8)).default_times(), WEIBULL.ppf(midpoints * 8 / 25))
    assert list(lx.Scenario(stats.poisson(5), 10).default_times()) == list(range(1, 12))


class LoopedKaplanMeier(lifelines.KaplanMeierFitter):
    pass


@pytest.mark.parametrize(
    ("truth", "censoring"),
    [
        (WEIBULL, None),
        (WEIBULL, lx.TypeII(5)),
        (WEIBULL, lx.TypeI(8)),
        (WEIBULL, lx.RandomCensoring(stats.expon(scale=20))),
        (stats.poisson(2), lx.RandomCensoring(stats.poisson(2))),
    ],
)
def test_kaplan_meier_on_the_batch_path_equals_lifelines_in_the_loop(truth, censoring):
    fitters = {"batch": lifelines.KaplanMeierFitter(), "loop": LoopedKaplanMeier()}
    study = lx.simulate(fitters, lx.Scenario(truth, 12, censoring), replications=12, intervals=True)
    batch, loop = (
        rows.drop(columns=["scenario", "estimator"]) for _, rows in study.pointwise.groupby("estimator")
    )
    assert_allclose(batch, loop, atol=1e-9)
    assert not study.summary["separated"].any()


def test_other_lifelines_fitters_are_scored_on_reliability():
    fitters = MLE | {
        "theirs": lifelines.WeibullFitter(),
        "NA": lifelines.NelsonAalenFitter(),
        "BFH": lifelines.BreslowFlemingHarringtonFitter(),
    }
    study = lx.simulate(fitters, lx.Scenario(WEIBULL, 20), replications=4, intervals=True)
    imse = study.summary["imse"]
    assert imse[1] == pytest.approx(imse[0], rel=1e-3) and imse[2] == pytest.approx(imse[3])
    assert study.summary["width"].between(0.1, 0.6).all()
    assert list(study.parameters["truth"]) == [10, 2, 10, 2]
    assert not hasattr(fitters["theirs"], "rho_")


def test_failed_fits_are_counted_with_their_reason_and_not_redrawn():
    fitters = MLE | {"UMVUE": lx.ExponentialReliabilityFitter("umvue")}
    study = lx.simulate(fitters, lx.Scenario(stats.expon(), 5, lx.TypeI(0.1)), replications=2000)
    chance = np.exp(-0.5)
    assert study.summary["failed"][0] == pytest.approx(
        2000 * chance, abs=4 * np.sqrt(2000 * chance * (1 - chance))
    )
    assert study.failures.iloc[0, 2:].tolist() == ["No failure was observed.", study.summary["failed"][0]]
    assert np.isnan(study.summary["imse"][1]) and list(study.summary["rank"]) == [1, 2]


def test_winner_is_set_against_the_runner_up_by_paired_difference():
    fitters = {"KM": lx.ProductLimitFitter()} | MLE | {"moments": lx.WeibullMomentFitter()}
    summary = lx.simulate(fitters, lx.Scenario(WEIBULL, 25), replications=4000).summary.sort_values("rank")
    best, second, last = summary["imse"]
    assert_allclose(summary["gap"], [best - second, second - best, last - best])
    assert summary["gap_se"].iloc[0] < summary["imse_se"].iloc[0] / 2 and summary["separated"].iloc[2]
    assert summary["share_best"].sum() == pytest.approx(1) and summary["share_best"].iloc[2] == 0


def test_coverage_of_an_exact_interval_is_nominal():
    study = lx.simulate(
        {"exact": lx.ExponentialReliabilityFitter(alpha=0.2)},
        lx.Scenario(stats.expon(), 10, lx.TypeII(3)),
        [0.2],
        2000,
        intervals=True,
    )
    assert_within_four_errors(study.summary, "coverage", 0.8)


def test_adding_an_estimator_leaves_the_others_figures_alone():
    scenario = lx.Scenario(WEIBULL, 25, lx.TypeII(8))
    alone = lx.simulate(MLE, scenario, replications=200).pointwise
    joined = lx.simulate(
        {"mixed": lx.WeibullMixedFitter(n_resamples=50)} | MLE, scenario, replications=200
    ).pointwise
    pd.testing.assert_frame_equal(joined[20:].reset_index(drop=True), alone, check_exact=True)
    assert not lx.simulate(MLE, scenario, replications=200, random_state=1).pointwise.equals(alone)


@pytest.mark.slow
def test_fadaams_parametric_columns_are_matched():
    printed = pd.read_csv(Path(__file__).parents[1] / "data" / "fadaam_imse.csv")
    fitters = {
        "MLM": lx.WeibullMLEFitter(),
        "MOM": lx.WeibullMomentFitter(),
        "RRYM": lx.WeibullRankRegressionFitter("y"),
        "RRXM": lx.WeibullRankRegressionFitter("x"),
        "NWLSM": lx.WeibullRankRegressionFitter(weighting="binomial"),
    }
    scenarios = [
        lx.Scenario(stats.weibull_min(row.shape, scale=row.scale), row.n) for row in printed.itertuples()
    ]
    # Ten times the paper's replications, so that nearly all of the noise is the paper's.
    rerun = lx.simulate(fitters, scenarios, np.arange(1, 11) / 10, 10_000).summary["imse"]
    ratios = rerun.to_numpy().reshape(30, 5) / printed[list(fitters)].to_numpy()
    # An independent rerun had medians within 12%, and 143 of the cells within these bounds.
    assert np.abs(np.median(ratios, axis=0) - 1).max() <= 0.12
    assert ((ratios > 0.7) & (ratios < 1.43)).sum() >= 143


@pytest.mark.parametrize(
    ("name", "scenarios"), [("weibull-type2", 18), ("weibull-complete", 90), ("glfr", 20), ("poisson", 30)]
)
def test_each_preset_has_its_papers_full_design(name, scenarios):
    summary = lx.run_study(name, replications=2).summary
    assert summary["scenario"].nunique() == scenarios and not summary["failed"].any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lx.simulate(MLE, lx.Scenario(WEIBULL, 10), replications=10**12), "limit is 100,000,000"),
        (
            lambda: lx.simulate(MLE, lx.Scenario(WEIBULL, 10**7), replications=10**7),
            "limit is 100,000,000,000",
        ),
        (lambda: lx.Scenario(WEIBULL, 10**12), "limit is 10,000,000"),
        (lambda: lx.Scenario(stats.weibull_min, 10), "frozen"),
        (lambda: lx.Scenario(stats.norm(10), 10), "negative"),
        (lambda: lx.Scenario(stats.weibull_min(-1), 10), "invalid parameters"),
        (lambda: lx.Scenario(WEIBULL, 10, lx.TypeII(11)), "cannot stop"),
        (lambda: lx.simulate({"MLE": lx.WeibullMLEFitter}, lx.Scenario(WEIBULL, 10)), "instance"),
        (lambda: lx.simulate({"rate": lx.PoissonFitter()}, lx.Scenario(WEIBULL, 10)), "takes counts"),
        (lambda: lx.simulate(MLE, [lx.Scenario(WEIBULL, 10)] * 2), "own `name`"),
    ],
)
def test_an_impossible_study_is_refused_at_once(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_progress_is_shown_only_on_request_when_not_interactive(capsys):
    lx.simulate(MLE, lx.Scenario(WEIBULL, 10), replications=10)
    assert capsys.readouterr().err == ""
    lx.simulate(MLE, lx.Scenario(WEIBULL, 10), replications=10, show_progress=True)
    assert "0/10" in capsys.readouterr().err


def test_plots_show_the_tables():
    study = lx.simulate(MLE, lx.Scenario.grid(WEIBULL, [10, 20]), replications=50)
    assert_allclose(study.plot().lines[0].get_xydata(), study.summary[["n", "imse"]])
    for kind in ("mse", "bias"):
        ax = study.plot(kind, study.summary["scenario"][1], ax=pyplot.figure().gca())
        assert_allclose(ax.lines[0].get_xydata(), study.pointwise[["time", kind]][20:])


@pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs SciPy 1.15")
def test_new_style_distributions_and_mixtures_serve_as_truths():
    weibull, fitters = stats.make_distribution(stats.weibull_min), {"KM": lx.ProductLimitFitter()}
    old, new = (
        lx.simulate(fitters, lx.Scenario(truth, 9), replications=50)
        for truth in (stats.weibull_min(2), weibull(c=2))
    )
    assert new.summary["imse"].item() == pytest.approx(old.summary["imse"].item())
    mixture = stats.Mixture([weibull(c=2), 10 * weibull(c=5)], weights=[0.3, 0.7])
    scenario = lx.Scenario(mixture, 20, lx.RandomCensoring(stats.Uniform(a=5, b=20)))
    row = lx.simulate(fitters, scenario, [3], 300).pointwise.iloc[0]
    assert row["mean"] == pytest.approx(mixture.ccdf(3), abs=4 * row["bias_se"])


def test_a_normal_cut_off_at_zero_is_a_truth():
    for mean, spread in itertools.product(np.linspace(1, 9, 12), (0.3, 0.7, 2.9)):
        assert lx.Scenario(stats.truncnorm(-mean / spread, np.inf, mean, spread), 5).default_times().min() > 0


@pytest.mark.skipif(not hasattr(stats, "truncate"), reason="needs SciPy's newer distributions")
@pytest.mark.parametrize(
    ("make", "same"),
    [
        (lambda: stats.exp(stats.Normal()), stats.lognorm(1)),
        (lambda: stats.truncate(stats.Normal(mu=1, sigma=1), lb=0), stats.truncnorm(-1, np.inf, 1)),
        (lambda: abs(stats.Normal()), stats.halfnorm()),
    ],
)
def test_transformed_distributions_serve_as_truths(make, same):
    scenario = lx.Scenario(make(), 20, lx.RandomCensoring(make()))
    study = lx.simulate({"MLE": lx.WeibullMLEFitter()}, scenario, times=[0.5, 1], replications=20)
    assert study.pointwise["truth"].tolist() == pytest.approx(same.sf([0.5, 1]))
    assert study.summary["imse"].item() < 0.05
