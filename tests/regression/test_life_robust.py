"""Robust and clustered errors of the life regression, its printed summary, and the index of its copies."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullAFTFitter
from lifelines.datasets import load_lung, load_rossi
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import stats

from lifelines_ext import LifeRegressionFitter

LUNG = load_lung().dropna(subset="inst")[["time", "status", "age", "sex", "inst"]]
ROSSI = load_rossi().assign(w=lambda rows: 1 + rows["age"] % 5 / 2)
ROW = {"age": 60, "sex": 1}


def by_hospital(family="weibull", rows=LUNG, **options):
    return LifeRegressionFitter(family).fit(rows, "time", "status", cluster_col="inst", **options)


def all_limits(fitter):
    figures = [
        fitter.summary,
        fitter.variance_matrix_,
        fitter.sigma_interval_,
        fitter.model_weights_,
        fitter.at(ROW).b_life([10, 50]),
        fitter.at(ROW).reliability(300),
        fitter.predict_median(LUNG[:3], limits=True),
        fitter.acceleration_factor(ROW, {"age": 70, "sex": 2}),
    ]
    return np.concatenate([np.ravel(each) for each in figures])


def test_plain_errors_are_those_of_survreg_in_r():
    clustered = by_hospital(small_sample=False)
    assert list(clustered.params_.index) == ["Intercept", "age", "sex"]
    assert_allclose(clustered.standard_errors_, [0.4150856741, 0.0059693351, 0.1111614192], rtol=1e-6)
    assert_allclose(clustered.summary["p"], 2 * stats.norm.sf(clustered.summary["z"].abs()))
    weighted = LifeRegressionFitter().fit(
        ROSSI, "week", "arrest", formula="fin + prio", weights_col="w", robust=True, small_sample=False
    )
    assert_allclose(weighted.params_, [4.881890471, 0.300230743, -0.080364327], rtol=1e-6)
    assert_allclose(weighted.standard_errors_, [0.135142071, 0.147994486, 0.019515101], rtol=1e-6)


def test_plain_predictions_are_the_delta_method_on_the_robust_covariance():
    fitter = by_hospital(small_sample=False)
    slopes = np.array([1, 60, 1, np.log(-np.log(0.9))])
    centre = slopes @ np.append(fitter.params_, fitter.sigma_)
    margin = stats.norm.isf(0.025) * np.sqrt(slopes @ fitter.variance_matrix_.to_numpy() @ slopes)
    assert_allclose(fitter.at(ROW).b_life(10).iloc[0, :3], np.exp(centre + margin * np.array([0, -1, 1])))


def test_the_jackknife_is_a_newton_step_without_each_cluster_for_every_kind_of_row():
    rng = np.random.default_rng(0)
    x, cluster, weight = rng.normal(size=90), rng.integers(8, size=90), rng.uniform(0.5, 2, 90)
    life, kind = np.exp(0.5 * x + 0.6 * rng.normal(size=90)), np.arange(90) % 4
    lower = life * np.array([1, 0.7, 0.8, 0])[kind]
    upper = life * np.array([1, 1.4, np.inf, 1.5])[kind]
    entry = lower * 0.3 * (np.arange(90) % 3 == 0)
    rows = pd.DataFrame({"x": x, "g": cluster, "w": weight, "lower": lower, "upper": upper, "entry": entry})
    fitter = LifeRegressionFitter("lognormal").fit_interval_censoring(
        rows, "lower", "upper", weights_col="w", entry_col="entry", cluster_col="g"
    )

    def by_cluster(point):  # in beta / sigma and 1 / sigma
        law = stats.lognorm(1 / point[2], scale=np.exp((point[0] + point[1] * x) / point[2]))
        chance = np.where(kind == 0, law.pdf(life), law.sf(lower) - law.sf(upper))
        return np.bincount(cluster, weight * np.log(chance / law.sf(entry)))

    def slopes(function):
        return lambda at: np.stack([function(at + h) - function(at - h) for h in 1e-4 * np.eye(3)], -1) / 2e-4

    point = np.append(fitter.params_, 1) / fitter.sigma_
    scores, hessians = slopes(by_cluster)(point), slopes(slopes(by_cluster))(point)
    moves = np.linalg.solve(hessians.sum(axis=0) - hessians, scores[..., None])[..., 0]
    moves = moves @ slopes(lambda at: np.append(at[:2], 1) / at[2])(point).T
    assert_allclose(fitter.variance_matrix_, moves.T @ moves, rtol=1e-4)


def test_like_clusters_have_one_degree_of_freedom_fewer_than_their_number():
    effects = np.array([0.1, 0.5, -0.2, 0.3, 0.9, 0.0])
    noise = np.tile([-30.0, 30.0], 12)  # so wide that all clusters hold the same information
    rows = pd.DataFrame({"g": np.arange(6).repeat(4), "x": np.tile([-1, -1, 1, 1], 6)})
    rows["t"] = np.exp(rows["x"] * effects[rows["g"]] + effects[::-1][rows["g"]] + noise)
    slope = LifeRegressionFitter("lognormal").fit(rows, "t", cluster_col="g").summary.loc["x"]
    assert (slope["coef upper 95%"] - slope["coef"]) / slope["se(coef)"] == pytest.approx(2.5706, rel=1e-3)
    assert slope["p"] == pytest.approx(2 * stats.t.sf(slope["z"], 5), rel=1e-3)


@pytest.mark.parametrize("family", ["weibull", "average"])
@pytest.mark.parametrize("errors", [{"robust": True}, {"cluster_col": "inst"}])
def test_limits_ignore_the_scale_of_weights_the_order_of_rows_and_a_pickle(family, errors):
    def fit(rows):
        return LifeRegressionFitter(family).fit(
            rows, "time", "status", formula="age + sex", weights_col="w", **errors
        )

    rows = LUNG.assign(w=1 + LUNG["age"] % 3)
    fitter = fit(rows)
    respelled = rows.assign(inst=rows["inst"].astype(str)).sample(frac=1, random_state=0)
    for other in (
        fit(rows.assign(w=rows["w"] * 1e4)),
        fit(respelled.assign(w=respelled["w"] / 7e3)),
        pickle.loads(pickle.dumps(fitter)),
    ):
        assert_allclose(all_limits(other), all_limits(fitter), rtol=1e-5)


@pytest.mark.parametrize("family", ["weibull", "average"])
def test_copies_of_a_row_within_its_cluster_add_no_evidence(family):
    rows = LUNG.assign(inst=np.arange(len(LUNG)))
    once, often = (by_hospital(family, pd.concat([rows] * times), small_sample=False) for times in (2, 10))
    assert_allclose(all_limits(often), all_limits(once), rtol=1e-5)


@pytest.mark.parametrize("family", ["weibull", "average"])
def test_every_way_to_a_figure_gives_the_same_limits(family):
    fitter = by_hospital(family)
    many = fitter.predict_percentile(LUNG, p=0.1, limits=True)
    assert_allclose(many.iloc[0], fitter.at(LUNG.iloc[0]).b_life(90).iloc[0, :3], rtol=1e-6)
    factor = fitter.acceleration_factor(ROW, ROW | {"sex": 2})
    assert_allclose(factor.iloc[0, 1:], np.exp(fitter.confidence_intervals_.loc["sex"]))
    assert_allclose(fitter.acceleration_factor(ROW, ROW), 1)
    fitter.alpha = fitter.summary.loc["sex", "p"]
    assert fitter.confidence_intervals_.loc["sex"].iloc[0] == pytest.approx(0, abs=1e-8)


def test_left_censoring_takes_clusters():
    left = LifeRegressionFitter().fit_left_censoring(LUNG, "time", "status", cluster_col="inst")
    bounds = LUNG.assign(lower=LUNG["time"] * LUNG["status"]).drop(columns="status")
    same = LifeRegressionFitter().fit_interval_censoring(bounds, "lower", "time", cluster_col="inst")
    assert_allclose(left.summary, same.summary)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (LUNG.assign(inst=1), "at least two clusters"),
        (LUNG.assign(inst=LUNG["inst"].where(LUNG["age"] != 60)), "is missing"),
        (LUNG.drop(columns="inst"), "inst"),
        (LUNG.assign(own=LUNG["inst"] == 1), "rests on a single cluster"),
    ],
)
def test_unusable_clusters_are_refused(rows, message):
    with pytest.raises(ValueError, match=message):
        by_hospital(rows=rows)


def test_likelihood_ratios_are_refused_with_robust_errors(capsys):
    with pytest.raises(ValueError, match="independent"):
        LifeRegressionFitter(interval="likelihood").fit(LUNG, "time", "status", robust=True)
    with pytest.raises(ValueError, match="does not hold"):
        by_hospital().log_likelihood_ratio_test()
    by_hospital().print_summary()
    printed = capsys.readouterr().out
    assert "ratio test" not in printed and "Concordance" in printed and "clusters = 18, by 'inst'" in printed


def test_fractional_weights_warn_unless_the_errors_are_robust():
    with pytest.warns(StatisticalWarning, match="robust=True"):
        counted = LifeRegressionFitter().fit(ROSSI, "week", "arrest", weights_col="w")
    robust = LifeRegressionFitter().fit(ROSSI, "week", "arrest", weights_col="w", robust=True)
    assert robust.log_likelihood_ == pytest.approx(counted.log_likelihood_)


def test_the_printed_summary_ends_as_that_of_lifelines(capsys):
    endings = []
    for fitter in (LifeRegressionFitter(), WeibullAFTFitter()):
        fitter.fit(load_rossi(), "week", "arrest").print_summary()
        endings.append(capsys.readouterr().out.strip().splitlines()[-4:])
    assert endings[0] == endings[1]


def test_the_printed_summary_leaves_out_what_is_not_defined(capsys):
    LifeRegressionFitter().fit_left_censoring(LUNG, "time", "status", formula="1").print_summary()
    printed = capsys.readouterr().out
    assert "AIC" in printed and "Concordance" not in printed and "ratio test" not in printed


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(100, 100 + len(LUNG)),
        pd.Index([f"p{at}" for at in range(len(LUNG))], name="patient"),
        pd.date_range("2020", periods=len(LUNG), tz="UTC"),
        pd.MultiIndex.from_frame(LUNG[["inst", "age"]]),
    ],
)
def test_a_copy_keeps_the_index(index):
    fitter = LifeRegressionFitter().fit(LUNG.set_axis(index), "time", "status")
    pd.testing.assert_index_equal(copy.deepcopy(fitter).durations.index, index)
