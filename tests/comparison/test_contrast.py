"""One design against another."""

import pickle
import re

import lifelines
import lifelines.datasets
import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import integrate, stats

import lifelines_ext as lx
from tests.helpers import HOURS, data_for, every_fitter, fit, takes_lifetimes

OTHER = np.array([40.0, 75, 110, 160, 230, 390])


def test_two_exponentials_have_the_limits_of_the_f_distribution():
    table = lx.contrast(*(lx.ExponentialReliabilityFitter().fit(lives) for lives in (HOURS, OTHER)))
    ratio = OTHER.mean() / HOURS.mean() * np.append(1, stats.f(16, 12).ppf([0.025, 0.975]))
    assert_allclose(table.loc[["B10 ratio", "B50 ratio"]], [ratio, ratio], rtol=0.01)
    assert_allclose(table.loc["outlasts"], ratio / (1 + ratio), atol=0.003)


def test_like_samples_are_still_independent():
    table = lx.contrast(lx.WeibullMLEFitter().fit(HOURS), lx.WeibullMLEFitter().fit(HOURS), times=50)
    assert list(table.index) == ["B10 ratio", "B50 ratio", "R(50) difference", "outlasts"]
    assert_allclose(table["estimate"], [1, 1, 0, 0.5], atol=1e-6)
    assert table.loc["B10 ratio", "upper"] > 3 and table.loc["R(50) difference", "lower"] < -0.3


def test_a_small_chance_of_overload_is_right():
    scores = stats.norm.ppf((np.arange(40) + 0.5) / 40)
    load, strength = (
        lx.LogNormalMLEFitter().fit(np.exp(mu + sigma * scores)) for mu, sigma in [(0, 0.2), (1, 0.1)]
    )
    right = stats.norm.sf(1 / np.hypot(load.sigma_, strength.sigma_))
    assert 1 - lx.contrast(load, strength).loc["outlasts", "estimate"] == pytest.approx(right, rel=0.01)


def test_step_curves_outlast_as_mann_and_whitney_count():
    table = lx.contrast(lx.ProductLimitFitter().fit(HOURS), lx.ProductLimitFitter().fit(OTHER))
    assert table.loc["outlasts", "estimate"] == pytest.approx(stats.mannwhitneyu(OTHER, HOURS).statistic / 48)


def test_a_design_with_no_failure_has_only_a_lower_limit():
    new = lx.WeibullMLEFitter(rho=2).fit([300] * 10, [0] * 10)
    estimate, lower, upper = lx.contrast(lx.WeibullMLEFitter().fit(HOURS), new).loc["B10 ratio"]
    assert 1 < lower < estimate == upper == np.inf


@pytest.mark.filterwarnings("ignore:In .* of the pairs")
@pytest.mark.parametrize("template", every_fitter(takes_lifetimes))
def test_any_fit_can_be_set_against_another(template):
    first, second = lx.WeibullMLEFitter().fit(HOURS / 20), fit(template, *data_for(template))
    table = lx.contrast(first, second, percent=25, times=4)
    chance = integrate.simpson(
        second.predict(ages := np.linspace(0, 20, 4001)) * first.density_at_times(ages), x=ages
    )
    right = [second.percentile(0.75) / first.percentile(0.75), second.predict(4) - first.predict(4), chance]
    assert_allclose(table["estimate"], right, atol=2e-3)
    assert (table["lower"] < table["upper"]).all()
    assert_allclose(1 / lx.contrast(second, first, 25).iloc[0, [0, 2, 1]], table.iloc[0], rtol=1e-6)


def test_comparisons_are_set_against_each_other_by_their_answers():
    old, new = lx.compare(HOURS), lx.compare(OTHER)
    assert_allclose(lx.contrast(old, new)["estimate"][:2], new.b_lives["estimate"] / old.b_lives["estimate"])


def test_two_conditions_of_one_regression_are_not_independent():
    data = lx.datasets.load_device_a()
    model = lx.LifeRegressionFitter().fit(data, "hours", "failed", formula="celsius", weights_col="count")
    with pytest.warns(StatisticalWarning, match="acceleration_factor"):
        lx.contrast(model.at({"celsius": 60}), model.at({"celsius": 80}))


def test_results_in_different_units_are_refused():
    with pytest.raises(ValueError, match="in hours and `second` in days"):
        lx.contrast(lx.compare(HOURS, time_unit="hours"), lx.compare(HOURS / 24, time_unit="days"))


def test_a_step_curve_that_ends_early_leaves_the_race_open():
    with pytest.warns(StatisticalWarning, match="In 100% of the pairs"):
        lx.contrast(lx.ProductLimitFitter().fit(HOURS), lx.ProductLimitFitter().fit([5] * 4, [0] * 4))


@pytest.mark.parametrize(
    "other", [lifelines.NelsonAalenFitter().fit(HOURS), lx.PoissonFitter().fit([3, 4]), HOURS]
)
def test_what_is_no_fit_of_lifetimes_is_refused(other):
    with pytest.raises(ValueError, match="`second` must be a fit of lifetimes"):
        lx.contrast(lx.WeibullMLEFitter().fit(HOURS), other)


def designs(**lives):
    return pd.concat(pd.DataFrame({"hours": hours, "design": name}) for name, hours in lives.items())


def words_on(table, **options):
    return lx.analyse(table, by="design", **options).to_dict()["contrasts"]["words"]


EVEN = stats.weibull_min(3, scale=100).ppf((np.arange(20) + 0.5) / 20)


def test_two_groups_get_a_sentence_whatever_their_order():
    table = designs(new=2 * EVEN, old=EVEN)
    words = words_on(table)
    assert (
        "design = new lasts longer than design = old" in words and "B10 of design = new is 2 times" in words
    )
    assert words == words_on(table[::-1])
    assert "B10 of design = old is 0.5 times" in words_on(table, reference="new")


def test_like_groups_are_told_how_much_is_left_open():
    assert re.search(
        r"do not show.* 1.1 times \(between 0\.\d+ and [12]", words_on(designs(a=EVEN, b=1.1 * EVEN))
    )


def test_curves_that_cross_are_not_called_alike():
    assert "b has fewer early failures than design = a" in words_on(designs(a=EVEN**4 / 9e5, b=EVEN))


def test_several_groups_share_the_chance_of_a_false_alarm():
    analysis = lx.analyse(designs(a=EVEN, b=1.05 * EVEN, c=3 * EVEN), by="design", reference="a")
    alone = lx.contrast(analysis.results["a"], analysis.results["c"], alpha=0.025)
    assert_allclose(analysis.contrasts.loc["c"], alone[:2])
    words = analysis.to_dict()["contrasts"]["words"]
    assert "c lasts longer than design = a" in words and "b lasts" not in words
    assert str(pickle.loads(pickle.dumps(analysis))) == str(analysis)


@pytest.mark.parametrize("options", [{"by": "design", "reference": "z"}, {"reference": "a"}])
def test_a_reference_must_be_a_group(options):
    with pytest.raises(ValueError, match="`reference`"):
        lx.analyse(designs(a=HOURS, b=HOURS), **options)


@pytest.mark.filterwarnings("ignore:In .* of the pairs")
def test_units_censored_at_an_age_still_count_at_that_age():
    rossi = lifelines.datasets.load_rossi()
    arms = [lx.ProductLimitFitter().fit(arm["week"], arm["arrest"]) for _, arm in rossi.groupby("fin")]
    free = 1 - rossi.groupby("fin")["arrest"].mean()  # nobody is censored before week 52
    right = free[1] - free[0] + np.sqrt((free * (1 - free)).sum() / 216) * np.array([0, -1.96, 1.96])
    table = lx.contrast(*arms, times=[52, 53])
    assert_allclose(table.loc["R(52) difference"], right, atol=0.005)
    assert table.loc["R(53) difference", "lower"] < -0.7


@pytest.mark.parametrize("fitter", [lx.WeibullBayesianFitter((1.5, 3)), lx.WeibullPredictiveFitter()])
def test_a_fit_outlasts_its_twin_half_the_time(fitter):
    fitter.fit([420, 700] + [1000] * 18, [1, 1] + [0] * 18)
    estimate, lower, upper = lx.contrast(fitter, fitter).loc["outlasts"]
    assert (estimate, lower + upper) == pytest.approx((0.5, 1))


# The means and standard errors of R's survival 3.8.12.
@pytest.mark.parametrize(
    ("load", "names", "horizon", "means", "errors"),
    [
        ("load_rossi", ["fin", "week", "arrest"], 52, [44.833333, 46.875], [0.91767154, 0.7933249]),
        ("load_lung", ["sex", "time", "status"], 365, [241.49509, 297.46541], [10.358226, 10.791324]),
    ],
)
@pytest.mark.filterwarnings("ignore:In .* of the pairs")
def test_restricted_means_are_those_of_r_with_limits_at_most_a_tenth_wider(
    load, names, horizon, means, errors
):
    arms = getattr(lifelines.datasets, load)().groupby(names[0])
    fitters = [lx.ProductLimitFitter().fit(arm[names[1]], arm[names[2]]) for _, arm in arms]
    difference = lx.contrast(*fitters, horizon=horizon).loc[f"RMST({horizon}) difference"]
    rows = np.vstack([*(fitter.restricted_mean(horizon) for fitter in fitters), difference])
    assert_allclose(rows[:, 0], [*means, means[1] - means[0]], rtol=1e-6)
    widths = (rows[:, 2] - rows[:, 1]) / (2 * 1.96 * np.append(errors, np.hypot(*errors)))
    assert ((widths > 1) & (widths < 1.1)).all()


def test_each_horizon_adds_a_row_that_changes_sign_with_the_order():
    fitters = lx.WeibullMLEFitter().fit(HOURS), lx.ProductLimitFitter().fit(OTHER)
    table, swapped = (lx.contrast(*pair, None, horizon=[50, 120.5]) for pair in (fitters, fitters[::-1]))
    assert list(table.index) == ["RMST(50) difference", "RMST(120.5) difference", "outlasts"]
    assert_allclose(table.iloc[:2], -swapped.iloc[:2, [0, 2, 1]])
    with pytest.raises(ValueError, match="horizon"):
        lx.contrast(*fitters, horizon=np.inf)


@pytest.mark.parametrize(("made", "fitted"), [({"alpha": 0.2}, {}), ({}, {"alpha": 0.2})])
def test_lifelines_kaplan_meier_keeps_its_weights_entry_and_alpha(made, fitted):
    data = {
        "event_observed": [1, 0, 1, 1, 0, 1, 1, 1],
        "entry": [0, 0, 0, 12, 0, 44, 0, 60],
        "weights": [2, 1, 3, 1, 1, 2, 1, 4],
    }
    theirs = lifelines.KaplanMeierFitter(**made).fit(HOURS, **data, **fitted)
    ours, other = (
        lx.ProductLimitFitter(alpha=0.2).fit(HOURS, **data),
        lx.WeibullMLEFitter(alpha=0.2).fit(OTHER),
    )
    table = lx.contrast(theirs, other, times=70, horizon=100)
    assert table.equals(lx.contrast(ours, other, times=70, horizon=100))
    assert table["estimate"]["R(70) difference"] == pytest.approx(other.predict(70) - theirs.predict(70))


def test_lifelines_kaplan_meier_must_be_fitted_to_right_censored_data():
    make, ours = lifelines.KaplanMeierFitter, lx.ProductLimitFitter().fit(OTHER)
    for theirs, words in [
        (make(), "not been fitted"),
        (make().fit_left_censoring(HOURS, HOURS > 40), "fit_left_censoring"),
        (make().fit_interval_censoring(HOURS, HOURS + 20), "fit_interval_censoring"),
    ]:
        with pytest.raises(ValueError, match=words):
            lx.contrast(theirs, ours)
