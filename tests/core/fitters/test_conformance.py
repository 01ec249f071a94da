"""What every univariate fitter promises. A new one joins by being exported."""

import copy
import io
import pickle
import warnings

import joblib
import lifelines
import numpy as np
import pandas as pd
import pytest
from lifelines import plotting, utils
from lifelines.fitters import ParametricUnivariateFitter
from lifelines.statistics import survival_difference_at_fixed_point_in_time_test
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import integrate

import lifelines_ext as lx
from lifelines_ext.core.fitters.access import fit_of, model_of
from tests.helpers import (
    PublicNamesOnly,
    data_for,
    every_fitter,
    fit,
    reopened,
    takes_counts,
    takes_lifetimes,
)

each = pytest.mark.parametrize("template", every_fitter())
TIMES = [1.0, 4.0, 7.0]


def is_parametric(fitter):
    return isinstance(fitter, ParametricUnivariateFitter)


def is_smooth(fitter):
    return not takes_counts(fitter) and not isinstance(fitter, lifelines.KaplanMeierFitter)


def is_known_to_lifelines(fitter):
    weibull_or_exponential = type(fitter).__name__.startswith(("Weibull", "Exponential", "Log"))
    bends = type(fitter).__name__.endswith(
        ("ThresholdFitter", "DefectiveFitter", "MixtureFitter", "CompetingFitter", "BackgroundFitter")
    )
    return (
        is_parametric(fitter)
        and weibull_or_exponential
        and not bends
        and not isinstance(fitter, lx.WeibullBayesianFitter)
        and getattr(fitter, "method", "mle") == "mle"
    )


@each
def test_frames_agree_with_each_other_and_with_lookups(template):
    fitter = fit(template, *data_for(template))
    survival = fitter.survival_function_[fitter.label]
    assert survival.is_monotonic_decreasing and survival.between(0, 1).all()
    assert_allclose(survival, fitter.survival_function_at_times(fitter.timeline))
    assert_allclose(survival, fitter.predict(fitter.timeline))
    assert_allclose(survival, 1 - fitter.cumulative_density_[fitter.label], atol=1e-12)
    assert_allclose(survival, np.exp(-fitter.cumulative_hazard_[fitter.label]), atol=1e-12)
    assert fitter.predict(4.0) == fitter.reliability(4.0)["estimate"].item()
    assert (fitter.conditional_time_to_event_[survival > 0] >= 0).all().item()


@each
def test_bands_are_ordered_probabilities_and_the_same_everywhere(template):
    fitter = fit(template, *data_for(template), timeline=[0, *TIMES])
    table = fitter.reliability([0, *TIMES])
    assert list(table) == ["estimate", "lower", "upper"]
    assert (np.diff(table[["lower", "estimate", "upper"]].assign(top=1), prepend=0) >= -1e-12).all()
    band = fitter.confidence_interval_survival_function_.to_numpy()
    if isinstance(fitter, lifelines.KaplanMeierFitter) and getattr(fitter, "interval", None) != "beta":
        # The frames keep lifelines' band, which is too narrow where few have failed or few are left.
        assert (table["lower"] <= band[:, 0] + 1e-12).all() and (band[:, 1] <= table["upper"] + 1e-12).all()
    else:
        assert_allclose(band, table[["lower", "upper"]])
    assert_allclose(fitter.confidence_interval_cumulative_density_, 1 - band[:, ::-1], atol=1e-12)
    main = "cumulative_hazard_" if is_parametric(fitter) else "survival_function_"
    assert fitter.confidence_interval_.equals(getattr(fitter, f"confidence_interval_{main}"))


@each
def test_one_sided_bound_is_the_two_sided_limit_at_twice_alpha(template):
    one, two = (fit(template, *data_for(template), alpha=alpha) for alpha in (0.05, 0.1))
    assert_allclose(one.reliability(TIMES, bound="lower")["lower"], two.reliability(TIMES)["lower"])
    assert_allclose(one.b_life(10, bound="lower")["lower"], two.b_life(10)["lower"])
    assert (one.reliability(TIMES, bound="lower")["upper"] == 1).all()
    assert one.b_life(10, bound="lower")["upper"].item() == np.inf


@each
def test_lives_invert_the_curve(template):
    fitter = fit(template, *data_for(template))
    estimate, lower, upper = fitter.b_life(25).iloc[0]
    assert lower <= estimate <= upper and estimate == fitter.percentile(0.75)
    assert fitter.predict(estimate) <= 0.75 + 1e-9 and fitter.predict(estimate * (1 - 1e-6)) > 0.75
    assert utils.median_survival_times(fitter) == fitter.median_survival_time_ == fitter.percentile(0.5)


@each
def test_conditional_reliability_counts_from_the_given_age(template):
    fitter = fit(template, *data_for(template))
    estimate, lower, upper = fitter.reliability(3, given=2).iloc[0]
    # These two average their curves' ratios, which test_mean_life checks exactly.
    is_mean = isinstance(fitter, lx.ModelAverageFitter | lx.WeibullPredictiveFitter)
    assert estimate == pytest.approx(fitter.predict(5) / fitter.predict(2), rel=0.01 if is_mean else 1e-6)
    assert 0 <= lower <= estimate <= upper <= 1


@pytest.mark.parametrize("template", every_fitter(is_smooth))
def test_hazard_and_density_are_the_slopes_of_the_curve(template):
    fitter = fit(template, *data_for(template), timeline=TIMES)
    times = np.array(TIMES)
    slope = (fitter.predict(times - 1e-5).to_numpy() - fitter.predict(times + 1e-5).to_numpy()) / 2e-5
    assert_allclose(fitter.density_[fitter.label], slope, rtol=1e-6)
    assert_allclose(fitter.hazard_[fitter.label], slope / fitter.predict(times), rtol=1e-6)
    for band in (fitter.confidence_interval_hazard_, fitter.confidence_interval_density_):
        assert (np.diff(band, prepend=0) > 0).all()


@pytest.mark.parametrize("template", every_fitter(is_parametric))
def test_mean_is_the_area_under_the_curve(template):
    fitter = fit(template, *data_for(template))
    has_no_mean = isinstance(fitter, lx.FrechetMLEFitter) and fitter.rho_ <= 1
    area = np.inf if has_no_mean else integrate.quad(fitter.predict, 0, np.inf)[0]
    # The median of the posterior's means is only near the mean of its median curve.
    tolerance = 0.02 if isinstance(fitter, lx.WeibullBayesianFitter) else 1e-6
    assert fitter.mean_survival_time_ == pytest.approx(area, rel=tolerance)


@pytest.mark.parametrize("template", every_fitter(lambda fitter: hasattr(type(fitter), "summary")))
def test_summary_has_lifelines_columns_and_names_its_interval(template, capsys):
    fitter = fit(template, *data_for(template), alpha=0.025)
    summary = fitter.summary
    assert list(summary) == [
        "coef",
        "se(coef)",
        "coef lower 97.5%",
        "coef upper 97.5%",
        "cmp to",
        "z",
        "p",
        "-log2(p)",
    ]
    assert (summary["coef lower 97.5%"] <= summary["coef"]).all() and (
        summary["coef"] <= summary["coef upper 97.5%"]
    ).all()
    assert_allclose(summary["se(coef)"] ** 2, np.diag(fitter.variance_matrix_))
    assert [getattr(fitter, name) for name in summary.index] == list(fitter.params_)
    assert pytest.approx(2 * len(summary) - 2 * fitter.log_likelihood_) == fitter.AIC_
    for style in (None, "ascii", "html", "latex"):
        fitter.print_summary(style=style)
        printed = capsys.readouterr().out
        assert "coef upper 97.5" in printed and (style == "latex" or "intervals" in printed)


@each
def test_plots_beside_kaplan_meier_with_at_risk_counts(template):
    data = data_for(template)
    fitter, reference = fit(template, *data), lifelines.KaplanMeierFitter().fit(*data)
    ax = reference.plot_survival_function()
    assert fitter.plot_survival_function(ax=ax, show_censors=True) is ax
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["KM_estimate", fitter.label]
    assert_allclose(ax.lines[-1].get_ydata(), fitter.survival_function_[fitter.label])
    plotting.add_at_risk_counts(reference, fitter, ax=ax)
    assert fitter.label in ax.figure.axes[1].get_xticklabels()[0].get_text()
    pd.testing.assert_frame_equal(fitter.event_table, reference.event_table)
    for name in ["plot", "plot_cumulative_density", "plot_cumulative_hazard"] + [
        "plot_hazard",
        "plot_density",
        "plot_probability",
    ] * is_smooth(fitter):
        assert getattr(fitter, name)(ax=pyplot.figure().gca()).lines


def test_default_labels_tell_the_methods_apart():
    templates = [case.values[0] for case in every_fitter()]
    methods = [
        template for template in templates if getattr(template, "interval", "auto") in ("auto", "log-log")
    ]
    assert len({fit(template, *data_for(template)).label for template in methods}) == len(methods)


@pytest.mark.parametrize("template", every_fitter(takes_lifetimes))
def test_restricted_mean_is_the_area_under_the_curve_with_limits_inside_the_horizon(template):
    fitter = fit(template, *data_for(template))
    table = fitter.restricted_mean([8, 0, 4])
    heights = fitter.predict((np.arange(8000) + 0.5) / 1000).to_numpy()
    assert_allclose(table["estimate"], [heights.mean() * 8, 0, heights[:4000].mean() * 4], rtol=2e-4)
    assert table.index.name == "time" and table.loc[0].tolist() == [0, 0, 0]
    estimate, lower, upper = table.loc[8]
    assert 0 < lower <= estimate <= upper < 8
    assert lower < estimate < upper or not fit_of(fitter).is_consistent
    assert reopened(fitter).restricted_mean([8, 0, 4]).equals(table)
    one_sided = fitter.restricted_mean([8, 4], bound="lower")
    fitter.alpha = 0.1
    assert_allclose(one_sided["lower"], fitter.restricted_mean([8, 4])["lower"])
    assert one_sided["upper"].tolist() == [8, 4]


@each
def test_restricted_mean_and_its_plot(template):
    fitter = fit(template, *data_for(template))
    area = fitter.predict((np.arange(80_000) + 0.5) / 10_000).mean() * 8
    assert utils.restricted_mean_survival_time(fitter, t=8) == pytest.approx(area, rel=1e-4)
    assert plotting.rmst_plot(fitter, t=8).texts[0].get_text().startswith(f"RMST={area:.3f}"[:-2])


@each
def test_lifelines_distribution_plots_draw_this_fit_or_refuse(template):
    fitter = fit(template, *data_for(template))
    if is_known_to_lifelines(fitter):
        assert_allclose(
            plotting.cdf_plot(fitter).lines[-1].get_ydata(), fitter.cumulative_density_[fitter.label]
        )
        assert plotting.qq_plot(fitter, ax=pyplot.figure().gca()).collections
    else:
        # lifelines draws only its four named distributions, and refuses its own Kaplan-Meier too.
        with pytest.raises((TypeError, NotImplementedError)):
            plotting.cdf_plot(fitter)


@pytest.mark.parametrize("template", every_fitter(is_known_to_lifelines))
def test_takes_the_call_that_find_best_parametric_model_makes(template):
    durations, events = data_for(template)
    options = dict.fromkeys(["weights", "entry", "alpha", "ci_labels", "timeline"])
    fitter = copy.deepcopy(template).fit_right_censoring(durations, event_observed=events, **options)
    assert fitter.AIC_ == fit(template, durations, events).AIC_


def test_can_win_find_best_parametric_model():
    durations = np.random.default_rng(3).weibull(3, 40)
    templates = [case.values[0] for case in every_fitter(is_known_to_lifelines)]
    known_shape = type(next(t for t in templates if hasattr(t, "rho")))(rho=3)
    best, score = utils.find_best_parametric_model(durations, additional_models=[*templates, known_shape])
    assert best is known_shape and score == known_shape.AIC_


@pytest.mark.parametrize(
    "template", every_fitter(lambda f: is_parametric(f) or isinstance(f, lifelines.KaplanMeierFitter))
)
def test_lifelines_fixed_time_test_tells_two_fits_apart(template):
    durations, events = data_for(template, n=100)
    short, long = fit(template, durations, events), fit(template, 3 * durations, events)
    with warnings.catch_warnings(action="ignore", category=lifelines.exceptions.ApproximationWarning):
        assert survival_difference_at_fixed_point_in_time_test(5.0, short, long).p_value < 0.05


@each
def test_refit_forgets_everything_and_a_failed_fit_nothing(template):
    fitter, fresh = fit(template, *data_for(template, 1)), fit(template, *data_for(template, 2))
    assert not fitter.confidence_interval_.equals(fresh.confidence_interval_)
    with warnings.catch_warnings(action="ignore", category=lifelines.exceptions.StatisticalWarning):
        assert fitter.fit(*data_for(template, 2)) is fitter
    with pytest.raises(ValueError, match="timeline"):
        fitter.fit(*data_for(template, 3), label="other", alpha=0.5, timeline=[np.nan])
    for name in ("survival_function_", "confidence_interval_", "event_table"):
        pd.testing.assert_frame_equal(getattr(fitter, name), getattr(fresh, name))


@each
def test_pickles_under_its_public_name_and_copies(template, tmp_path):
    fitter = fit(
        template, *data_for(template), label="pump", alpha=0.1, ci_labels=["from", "to"], timeline=TIMES
    )
    fitter.site = "north"
    expected = fitter.confidence_interval_
    joblib.dump(fitter, tmp_path / "fitter")
    unpickled = PublicNamesOnly(io.BytesIO(pickle.dumps(fitter))).load()
    for twin in (unpickled, copy.deepcopy(fitter), joblib.load(tmp_path / "fitter")):
        pd.testing.assert_frame_equal(twin.confidence_interval_, expected)
        assert (repr(twin), twin.site, list(expected)) == (repr(fitter), "north", ["from", "to"])


@each
def test_leaves_the_callers_arrays_and_numpys_state_alone(template):
    durations, events = data_for(template)
    durations.flags.writeable = events.flags.writeable = False
    before = pickle.dumps(np.random.get_state()), np.geterr()  # noqa: NPY002
    fitter = fit(template, durations, events)
    fitter.reliability(TIMES)
    assert (pickle.dumps(np.random.get_state()), np.geterr()) == before  # noqa: NPY002
    assert not np.shares_memory(fitter.durations, durations)


@each
def test_says_what_does_not_apply(template):
    with pytest.raises(AttributeError, match="not fitted"):
        template.reliability(1)
    with pytest.warns(UserWarning, match="fit_options"):
        fit(template, *data_for(template), fit_options={"maxiter": 3})
    if not model_of(template).takes_intervals:
        with pytest.raises(NotImplementedError, match="left-censored"):
            template.fit_left_censoring([1, 2, 3])
        with pytest.raises(NotImplementedError, match="interval-censored"):
            template.fit_interval_censoring([1, 2], [2, 3])
