"""A script written for lifelines' AFT fitters runs with the one name changed, and gets their figures."""

import functools
import warnings

import lifelines
import numpy as np
import pandas as pd
import pytest
from lifelines.calibration import survival_probability_calibration
from lifelines.datasets import load_rossi
from lifelines.fitters import RegressionFitter
from lifelines.utils import concordance_index, k_fold_cross_validation
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import integrate, stats

import lifelines_ext as lx
from tests.helpers import reopened

THEIRS = {
    "weibull": lifelines.WeibullAFTFitter,
    "lognormal": lifelines.LogNormalAFTFitter,
    "loglogistic": lifelines.LogLogisticAFTFitter,
}
ROSSI = load_rossi()
DEVICE = lx.datasets.load_device_a().assign(x=lambda df: lx.arrhenius(df.pop("celsius")) - 35)
DATA = {
    "rossi": (ROSSI, "week", "arrest", {}),
    "Device-A": (DEVICE, "hours", "failed", {"weights_col": "count"}),
}
SMALL = ROSSI[["week", "arrest", "fin", "prio"]][::3]
every_family = pytest.mark.parametrize("family", [*THEIRS, "average"])


def theirs_fitted(family, *data, method="fit", **options):
    """With lifelines' optimiser run to the end, which by default stops at about four digits."""
    with warnings.catch_warnings(action="ignore"):
        return getattr(THEIRS[family](), method)(
            *data, **options, fit_options={"ftol": 1e-15, "gtol": 1e-9, "maxiter": 500}
        )


@functools.cache
def small_fit(family):
    return lx.LifeRegressionFitter(family).fit(SMALL, "week", "arrest")


def shared_figures(fitter, df, duration):
    rows, times = df[::7], df[duration].quantile([0.1, 0.5]).to_numpy()
    ages, test = np.linspace(1, times[0], len(rows)), fitter.log_likelihood_ratio_test()
    yield fitter.log_likelihood_, fitter.AIC_, fitter.score(rows)
    yield test.test_statistic, test.degrees_freedom, np.log(test.p_value)
    yield fitter.mean_survival_time_, fitter.median_survival_time_
    yield fitter.predict_expectation(rows)
    yield fitter.predict_survival_function(rows.iloc[0])
    for after in (None, ages):
        yield fitter.predict_median(rows, conditional_after=after)
        yield fitter.predict_percentile(rows, p=0.9, conditional_after=after)
        for predict in (
            fitter.predict_survival_function,
            fitter.predict_cumulative_hazard,
            fitter.predict_hazard,
        ):
            yield predict(rows, times=times, conditional_after=after)


@pytest.mark.parametrize("family", THEIRS)
@pytest.mark.parametrize("name", DATA)
def test_the_shared_figures_are_lifelines(family, name):
    *data, options = DATA[name]
    ours, theirs = (
        lx.LifeRegressionFitter(family).fit(*data, **options),
        theirs_fitted(family, *data, **options),
    )
    for own, right in zip(*(shared_figures(each, *data[:2]) for each in (ours, theirs)), strict=True):
        assert_allclose(own, right, rtol=1e-4, atol=1e-12)
    # lifelines' own figure varies with rounding, which can break the ties between like rows.
    concordance = concordance_index(
        data[0][data[1]], theirs.predict_median(data[0]).round(4), data[0][data[2]]
    )
    assert_allclose(
        [ours.concordance_index_, ours.score(data[0], "concordance_index")], concordance, rtol=1e-4
    )
    scale, terms = theirs.params_.index[0][0], ours.params_.index
    assert_allclose(ours.params_, theirs.params_[scale][terms], atol=1e-4)
    assert_allclose(ours.standard_errors_, theirs.standard_errors_[scale][terms], rtol=1e-4)
    assert (
        pytest.approx(len(theirs.params_) * np.log(theirs.weights.sum()) - 2 * theirs.log_likelihood_)
        == ours.BIC_
    )


@pytest.mark.parametrize("method", ["fit_left_censoring", "fit_interval_censoring"])
def test_other_censoring_scores_as_in_lifelines(method):
    df = SMALL.assign(arrest=1 * (np.arange(len(SMALL)) % 4 > 0))
    data = df, "week", "arrest"
    if method == "fit_interval_censoring":
        data = (
            SMALL.assign(found=np.where(SMALL["arrest"], SMALL["week"] + 3, np.inf)).drop(columns="arrest"),
            "week",
            "found",
        )
    ours = reopened(getattr(lx.LifeRegressionFitter(), method)(*data))
    assert ours.score(data[0]) == pytest.approx(theirs_fitted("weibull", *data, method=method).score(data[0]))
    assert ours.compute_residuals(data[0], "martingale")["martingale"].sum() == pytest.approx(0, abs=1e-4)


@every_family
def test_lifelines_workflows_run(family, capsys):
    fitter = small_fit(family)
    assert isinstance(fitter, RegressionFitter)
    state = np.random.get_state()  # noqa: NPY002
    scores = k_fold_cross_validation(lx.LifeRegressionFitter(family), SMALL, "week", "arrest", k=3, seed=0)
    np.random.set_state(state)  # noqa: NPY002
    assert np.mean(scores) == pytest.approx(fitter.score(SMALL), abs=0.1)
    assert survival_probability_calibration(fitter, SMALL, t0=25)[1] < 0.05
    ax = fitter.plot_partial_effects_on_outcome("prio", [0, 5, 10], cmap="coolwarm", ax=pyplot.subplots()[1])
    assert len(ax.lines) == 4 and len(ax.collections) == 3
    assert_allclose(
        ax.lines[1].get_ydata(), fitter.at(fin=int(SMALL["fin"].median()), prio=5).predict(fitter.timeline)
    )


@every_family
def test_the_limits_of_many_rows_are_those_of_each(family):
    fitter, rows = small_fit(family), SMALL[:3]
    lives = fitter.predict_percentile(rows, p=0.9, conditional_after=[0, 10, 20], limits=True)
    chances = fitter.predict_survival_function(rows, [15, 30], 10, limits=True)
    for (label, row), age in zip(rows.iterrows(), [0, 10, 20], strict=True):
        life = fitter.at(row)
        assert_allclose(lives.loc[label], life.b_life(10, given=age).iloc[0], rtol=1e-6)
        assert_allclose(chances.xs(label, axis=1, level=1), life.reliability([15, 30], given=10), rtol=1e-3)
    if family == "weibull":
        area = integrate.quad(life.predict, 20, np.inf)[0] / life.predict(20)
        assert fitter.predict_expectation(rows, conditional_after=20).iloc[-1] == pytest.approx(
            area, rel=1e-4
        )


def test_wald_limits_of_many_rows_are_the_delta_method_s():
    fitter = lx.LifeRegressionFitter("lognormal", interval="wald").fit(ROSSI, "week", "arrest")
    terms = np.column_stack([np.ones(len(ROSSI)), ROSSI[fitter.params_.index[1:]]])
    error = np.sqrt(np.einsum("ri,ij,rj->r", terms, fitter.variance_matrix_.iloc[:-1, :-1], terms))
    found = np.log(fitter.predict_median(ROSSI, limits=True))
    assert_allclose(found["upper"] - found["estimate"], 1.96 * error, rtol=0.05)


def test_residuals_follow_their_definitions():
    fitter = small_fit("lognormal")
    z = (
        np.log(SMALL["week"]) - fitter.params_ @ np.array([np.ones(len(SMALL)), SMALL["fin"], SMALL["prio"]])
    ) / fitter.sigma_
    hazard, failed = -stats.norm.logsf(z), SMALL["arrest"]
    deviance = np.sign(failed - hazard) * np.sqrt(-2 * (failed - hazard + failed * np.log(hazard)))
    for kind, right in {
        "standardized": z,
        "cox_snell": hazard,
        "martingale": failed - hazard,
        "deviance": deviance,
    }.items():
        assert_allclose(fitter.compute_residuals(SMALL, kind)[kind], right)
    assert_allclose(
        np.unique(fitter.plot_residuals().lines[-1].get_xdata().round(9)),
        np.unique(np.exp(fitter.sigma_ * z[failed == 1]).round(9)),
    )


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: lx.LifeRegressionFitter(penalizer=0.1),
        lambda: lx.LifeRegressionFitter().fit(SMALL, "week", "arrest", ancillary=True),
        lambda: lx.LifeRegressionFitter().fit(SMALL, "week", "arrest", strata="fin"),
        lambda: small_fit("weibull").predict_median(SMALL, ancillary=pd.DataFrame(SMALL)),
    ],
)
def test_what_only_lifelines_does_names_its_fitter(attempt):
    with pytest.raises(ValueError, match="use lifelines' (WeibullAFT|CoxPH)Fitter"):
        attempt()


def small_test(units=15):
    rng = np.random.default_rng(4)
    x = rng.normal(size=units)
    return pd.DataFrame(
        {"x": x, "T": 20 * np.exp(x / 2) * rng.weibull(2, units), "E": np.arange(units) % 4 > 0}
    )


@pytest.mark.parametrize("interval", ["auto", "likelihood", "wald"])
def test_a_few_rows_have_the_limits_of_at(interval):
    table = small_test()
    fitter = lx.LifeRegressionFitter(interval=interval).fit(table, "T", "E")
    life = fitter.at(x=table["x"][0])
    assert_allclose(fitter.predict_median(table[:2], limits=True)[:1], life.b_life(50), rtol=1e-4)
    later = fitter.predict_survival_function(table[:1], [5, 10], conditional_after=3, limits=True)
    assert_allclose(later, life.reliability([5, 10], given=3), rtol=1e-4)


def test_a_left_censored_residual_is_bounded_by_the_hazard_at_its_age():
    table = small_test()
    fitter = lx.LifeRegressionFitter().fit_left_censoring(table, "T", "E")
    theirs = lifelines.WeibullAFTFitter().fit_left_censoring(table, "T", "E")
    found = fitter.compute_residuals(table, "cox_snell")
    expected = np.diag(theirs.predict_cumulative_hazard(table, times=table["T"]))
    assert_allclose(found["cox_snell upper"], expected, rtol=2e-3)
    assert (found["cox_snell lower"][~table["E"]] == 0).all()
