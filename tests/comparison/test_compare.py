import pickle

import lifelines
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.report.lifetimes.source import source_of_answer
from tests.helpers import randomly_censored, stopped_at, wool_factory_cut

THREE_CLUSTERS = np.add.outer([1, 30, 90], np.linspace(0, 1, 25)).ravel()


def typical(truth, n):
    return truth.ppf((np.arange(n) + 0.5) / n)


def family_of(comparison):
    return comparison.summary.loc[comparison.recommended_name, "family"]


@pytest.fixture(scope="module")
def wool():
    return lx.compare(*wool_factory_cut(), times=[4, 12])


@pytest.mark.parametrize(
    ("lives", "family"),
    [
        (typical(stats.expon(), 40), "Exponential"),
        (typical(stats.weibull_min(4), 60), "Weibull"),
        (typical(lx.glfr(0.1, 1, 0.3), 80), "GLFR"),
        (THREE_CLUSTERS, ""),
    ],
)
def test_picks_the_family_and_simulates_only_within_it(lives, family):
    comparison = lx.compare(lives)
    summary = comparison.summary
    assert (
        family_of(comparison) == family
        and comparison.recommended is comparison.fitters[comparison.recommended_name]
    )
    assert (summary["imse"].notna() == (summary["family"] == family) & bool(family)).all()
    assert family or (
        comparison.recommended_name == "Kaplan-Meier" and "No model tried fits" in comparison.reason
    )


def test_rows_hold_each_methods_own_figures(wool):
    row, theirs = wool.summary.loc["Weibull MLE"], lifelines.WeibullFitter().fit(*wool_factory_cut())
    steps = lifelines.KaplanMeierFitter().fit(*wool_factory_cut())
    times = np.append(steps.timeline, steps.timeline[1:] - 1e-9)
    assert row["parameters"] == "scale 13.61, shape 1.538"
    assert row["AICc"] == pytest.approx(theirs.AIC_ + 12 / 97)
    assert row["km_distance"] == pytest.approx(
        np.abs(theirs.predict(times) - steps.predict(times)).max(), abs=1e-5
    )
    assert wool.summary.filter(like="KM", axis=0)["note"].str.contains("never recommended").sum() == 5
    assert wool.reliability.equals(lx.ModelAverageFitter().fit(*wool_factory_cut()).reliability([4, 12]))


def test_imse_is_simulated_at_the_datas_own_design_and_times():
    data = stopped_at(typical(stats.weibull_min(3), 25), 8)
    comparison = lx.compare(*data, fitters=[lx.WeibullMLEFitter()], times=[1.2])
    fitted, row = comparison.recommended, comparison.summary.loc["Weibull MLE"]
    scenario = lx.Scenario(stats.weibull_min(fitted.rho_, scale=fitted.lambda_), 25, lx.TypeII(8))
    study = lx.simulate({"MLE": fitted}, scenario, [1.2], 20_000).summary.iloc[0]
    assert row["imse"] == pytest.approx(study["imse"], abs=4 * np.hypot(row["imse_se"], study["imse_se"]))


def test_the_mle_stands_unless_another_is_clearly_better():
    fitters = [
        lx.WeibullMLEFitter(),
        lx.WeibullMomentFitter(),
        lx.WeibullPredictiveFitter(),
        lx.WeibullMomentFitter("drop"),
    ]
    lives = typical(stats.weibull_min(3), 100)
    assert lx.compare(lives, fitters=fitters).recommended_name == "Weibull MLE"
    few = lx.compare(*stopped_at(lives[::4], 8), fitters=fitters[::2], times=[1.0])
    assert few.recommended_name == "Weibull predictive" and "less than maximum likelihood" in few.reason


def test_cautions_name_extrapolation_and_few_failures(wool):
    assert wool.cautions[0].startswith("The ages are in steps of 1") and wool.cautions[1:] == [
        "The data end at time 7. For R(12), B50, the model extrapolates, which the data cannot check."
    ]
    assert "only 3 failures" in lx.compare([3, 5, 8, 13], [1, 1, 0, 1]).cautions[0]


def test_no_failures_still_give_a_lower_bound():
    comparison = lx.compare([3, 5, 8, 13], [0, 0, 0, 0], times=[2.9])
    assert comparison.summary.loc["Weibull MLE", "note"] == "Not fitted. No failure was observed."
    assert comparison.reliability["lower"].item() == pytest.approx(0.025 ** (1 / 4))


@pytest.mark.parametrize("options", [{"entry": np.full(30, 0.01)}, {"weights": np.full(30, 1.5)}])
def test_a_method_that_cannot_be_fitted_gets_a_note_and_stops_nothing(options):
    comparison = lx.compare(typical(stats.weibull_min(3), 30), **options)
    assert f"`{next(iter(options))}`" in comparison.summary.loc["Weibull RRY", "note"]
    assert "Weibull RRY" not in comparison.fitters and family_of(comparison) == "Weibull"


def test_large_data_skip_resampling_and_say_so():
    comparison = lx.compare(*randomly_censored(np.random.default_rng(0), 30_000, shape=3))
    assert (
        comparison.recommended_name == "Weibull MLE"
        and comparison.summary[["imse", "p_value"]].isna().all().all()
    )
    assert "skipped" in str(comparison) and "Skipped" in comparison.summary.loc["Weibull mixed", "note"]
    assert lx.compare(typical(stats.lognorm(1), 30_000)).recommended_name == "Log-normal MLE"
    assert lx.compare(typical(stats.uniform(1, 1), 30_000)).recommended_name == "Kaplan-Meier"


def test_other_fitters_are_shown_but_not_recommended_nor_changed():
    theirs = lifelines.LogNormalFitter()
    comparison = lx.compare(typical(stats.lognorm(1), 30), fitters={"log-normal": theirs}, alpha=0.1)
    assert comparison.recommended_name == "Kaplan-Meier" and not hasattr(theirs, "mu_")
    assert comparison.summary.loc["log-normal", "parameters"].startswith("mu ") and "Lower 90%" in str(
        comparison
    )


def test_text_leads_with_the_verdict_and_fits_a_terminal(wool):
    text = str(wool)
    assert max(map(len, text.splitlines())) <= 80
    assert text.index("B10") < text.index("Recommended:") < text.index("Caution:") < text.index("All methods")


def test_figure_names_every_method_asked_for(wool):
    legend = wool.plot(methods=list(wool.fitters)).get_legend()
    labels = [text.get_text().removesuffix(" (recommended)") for text in legend.get_texts()]
    assert sorted(labels) == sorted([*wool.fitters, "Model average"])


def test_same_call_same_answer_and_it_pickles(wool):
    again = pickle.loads(pickle.dumps(lx.compare(*wool_factory_cut(), times=[4, 12])))
    pd.testing.assert_frame_equal(again.summary, wool.summary, check_exact=True)
    assert str(again) == str(wool)


def test_counts_are_set_beside_kaplan_meier():
    counts = np.random.default_rng(0).poisson(5, 30)
    comparison = lx.compare(counts, kind="counts", exposure=50, prior_rate=0.2, times=[3])
    assert list(comparison.fitters) == [
        "Kaplan-Meier",
        "Poisson MLE",
        "Poisson UMVUE",
        "Poisson shrinkage (prior 0.2)",
        "Poisson trend",
        "Negative binomial",
    ]
    assert comparison.reliability["estimate"].item() == pytest.approx(stats.poisson.sf(3, counts.mean()))
    assert len(comparison.plot().lines) == 5


def test_overdispersed_counts_get_the_negative_binomial():
    for exposure in (None, np.linspace(1, 2, 10)):
        comparison = lx.compare([0, 1, 0, 14, 2, 19, 0, 0, 25, 1], kind="counts", exposure=exposure)
        assert comparison.recommended_name == "Negative binomial"


def test_counts_that_no_model_fits_fall_back_on_kaplan_meier_or_a_caution():
    counts = [1, 30, 2, 31, 1, 29] * 6
    assert lx.compare(counts, kind="counts").recommended_name == "Kaplan-Meier"
    unequal = lx.compare(counts, kind="counts", exposure=np.linspace(1, 1.1, 36))
    assert "Kaplan-Meier" not in unequal.fitters and "not Poisson" in unequal.cautions[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exposure": 2}, 'kind="counts"'),
        ({"kind": "count"}, "'lifetimes', 'counts'"),
        ({"fitters": [lx.WeibullMLEFitter()] * 2}, "named"),
    ],
)
def test_arguments_that_do_not_apply_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        lx.compare([3, 5, 8], **options)


EIGHT = [310, 480, 620, 790, 950, 1000, 1000, 1000], [1, 1, 1, 1, 1, 0, 0, 0]


def test_few_failures_get_a_weibull_with_parameters_and_the_averages_limits():
    comparison = lx.compare(*EIGHT, times=[100])
    assert comparison.recommended.rho_ > 1 and comparison.reliability["upper"].item() > 0.996
    assert comparison.reason.startswith(
        "These data cannot tell"
    ) and "log-normal and the like " in source_of_answer(comparison)


def test_without_the_average_the_answer_is_the_recommended_methods_own():
    comparison = lx.compare(*EIGHT, times=[100], average=False)
    assert comparison.average is None and comparison.reliability.equals(
        comparison.recommended.reliability([100])
    )


def test_only_the_families_listed_are_weighed():
    comparison = lx.compare(*EIGHT, fitters=[lx.WeibullMomentFitter(), lx.LogNormalMLEFitter()])
    assert list(comparison.average.model_weights_.index) == ["Weibull MLE", "Log-normal MLE"]


@pytest.mark.parametrize(
    ("truth", "words"),
    [
        (stats.weibull_min(3), "rises with age"),
        (stats.weibull_min(0.5), "falls with age"),
        (stats.expon(), "about constant"),
        (lx.glfr(0.1, 1, 0.3), "falls at first, then rises"),
        (stats.lognorm(0.8), "rises at first, then falls"),
    ],
)
def test_the_verdict_opens_with_the_course_of_the_failure_rate(truth, words):
    assert words in lx.compare(typical(truth, 500)).failure_rate


def test_if_no_family_fits_the_limits_are_beta_products():
    comparison = lx.compare(THREE_CLUSTERS, times=[10])
    assert comparison.average is None
    assert_allclose(comparison.reliability.iloc[0, 1:], stats.binomtest(50, 75).proportion_ci())


@pytest.mark.parametrize(
    ("spread", "survivors", "chosen"),
    [(0.04, 70, "Weibull MLE"), (0.04, 20, "Kaplan-Meier"), (0.001, 70, "Kaplan-Meier")],
)
def test_where_most_survive_only_the_worst_fit_rules_a_model_out(spread, survivors, chosen):
    per_bunch = 10 if spread > 0.01 else 15
    failures = np.outer([10, 20, 30], typical(stats.lognorm(spread), per_bunch)).ravel()
    time = np.append(failures, np.full(survivors, failures.max()))
    comparison = lx.compare(time, np.arange(len(time)) < len(failures), fitters=[lx.WeibullMLEFitter()])
    assert comparison.summary.loc["Weibull MLE", "p_value"] < 0.01 and comparison.recommended_name == chosen
    is_doubted = "fails the fit test" in comparison.reason and "doubt" in " ".join(comparison.cautions)
    assert is_doubted == (chosen == "Weibull MLE")


def test_one_failure_names_the_assumption():
    comparison = lx.compare([3, 5, 8, 13], [0, 1, 0, 0])
    assert comparison.average is None and "If the failure rate is constant" in " ".join(comparison.cautions)


def test_default_times_span_the_failures():
    times = lx.compare([41, 42, 43, 44, 47, 48], weights=[10, 40, 8, 3, 30, 9]).reliability.index
    assert 38 <= times[0] <= 41 and 47 <= times[-1] <= 48 and len(times) >= 4
