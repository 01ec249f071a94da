"""A researcher's own estimator, as a function or an object, is scored as ours are."""

import contextlib
import math
import pickle

import lifelines
import numpy as np
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx

SCENARIO = lx.Scenario(stats.expon(scale=3), 12, lx.TypeII(6), parameters={"mean": 3})
OURS = {"ours": lx.ExponentialReliabilityFitter()}


def mean_of(durations, event_observed):
    return durations.sum() / event_observed.sum()


def frozen(durations, event_observed):
    mean = mean_of(durations, event_observed)
    return stats.expon(scale=mean), {"mean": mean}


def for_one_time(durations, event_observed):
    mean = mean_of(durations, event_observed)
    return lambda t: math.exp(-t / mean), {"mean": mean}


class Exponential:
    def fit(self, durations, event_observed):
        self.mean_ = mean_of(durations, event_observed)

    def survival_function(self, times):
        return np.exp(-times / self.mean_)


@pytest.mark.parametrize("times", [None, "failures"])
@pytest.mark.parametrize("own", [frozen, for_one_time, Exponential(), lx.CustomEstimator(frozen)])
def test_each_form_gives_the_figures_of_the_same_estimator_of_ours(own, times):
    study = lx.simulate(OURS | {"own": own}, SCENARIO, times, replications=40)
    table = study.table("mse")
    assert_allclose(table["own"], table["ours"], rtol=1e-9)
    assert list(study.parameters["parameter"]) == ["mean", "mean"]
    assert study.parameters["mse"][0] == pytest.approx(study.parameters["mse"][1])


def test_a_subclass_inherits_its_parents_parameters():
    mine = type("Mine", (lifelines.WeibullFitter,), {})()
    study = lx.simulate({"mine": mine}, lx.Scenario(stats.weibull_min(2, scale=5), 20), replications=2)
    assert dict(zip(study.parameters["parameter"], study.parameters["truth"], strict=True)) == {
        "lambda_": 5,
        "rho_": 2,
    }


@pytest.mark.parametrize(("scale", "names"), [(10, ["scale", "shape"]), (100, ["lambda_", "shape"])])
def test_a_declared_word_names_our_parameter_only_if_it_means_the_same(scale, names):
    scenario = lx.Scenario(stats.weibull_min(2, scale=10), 20, parameters={"shape": 2, "scale": scale})
    with (
        contextlib.nullcontext()
        if scale == 10
        else pytest.warns(StatisticalWarning, match="not scored as scale")
    ):
        parameters = lx.simulate({"MLE": lx.WeibullMLEFitter()}, scenario, replications=2).parameters
    assert (list(parameters["parameter"]), list(parameters["truth"])) == (names, [10, 2])


NONSENSE = {
    "NameError": lambda t, e: undefined,  # noqa: F821
    "must give a frozen": lambda t, e: 3.0,
    "is NaN": lambda t, e: stats.expon(scale=-1),
    "outside 0 to 1": lambda t, e: lambda times: 2 + 0 * times,
    "rises with t": lambda t, e: stats.expon().cdf,
    "one number for each time": lambda t, e: lambda times: [0.5, 0.4],
    "not finite": lambda t, e: (stats.expon(), {"mean": np.inf}),
}


@pytest.mark.parametrize("reason", NONSENSE)
def test_nonsense_is_a_failed_fit_whose_first_error_is_shown(reason):
    with pytest.warns(StatisticalWarning, match=f"'own' failed on every sample.*{reason}"):
        study = lx.simulate(OURS | {"own": NONSENSE[reason]}, SCENARIO, replications=5)
    assert list(study.summary["failed"]) == [0, 5] and reason in study.failures["reason"].item()
    assert study.table()["best"].item() == "ours" and "own failed on 5 of 5" in str(study)


def test_some_failures_are_counted_and_marked_and_their_reasons_are_bounded():
    def fragile(durations, event_observed):
        if durations[0] > 3 / 12 * np.log(2):  # the median of the first failure
            raise RuntimeError(f"too late at {durations[0]}")
        return stats.expon(scale=3).sf

    study = lx.simulate(OURS | {"own": fragile}, SCENARIO, replications=400)
    assert study.summary["failed"][1] == study.failures["count"].sum() == pytest.approx(200, abs=40)
    assert len(study.failures) == 21 and "% left out" in study.table()["best"].item()
    assert "dagger" in study.to_latex()


def test_an_estimator_without_limits_has_no_coverage():
    table = lx.simulate(OURS | {"own": frozen}, SCENARIO, replications=10, intervals=True).table("coverage")
    assert np.isnan(table["own"].item()) and table["best"].item() == "ours"


def test_an_estimator_that_changes_its_input_harms_no_other():
    def careless(durations, event_observed):
        durations *= 100
        return frozen(durations / 100, event_observed)

    table = lx.simulate({"first": careless, "own": frozen} | OURS, SCENARIO, replications=10).table()
    assert_allclose(table[["first", "own"]], table[["ours", "ours"]])


def test_a_setting_is_not_scored_as_an_estimate():
    started = Exponential()
    started.mean = started.start = 3
    scenario = lx.Scenario(stats.expon(scale=3), 12, parameters={"mean": 3, "start": 3, "alpha": 3})
    fitters = OURS | {"own": started, "wrapped": lambda t, e: lx.ExponentialReliabilityFitter().fit(t, e)}
    parameters = lx.simulate(fitters, scenario, replications=5).parameters
    assert list(parameters["parameter"]) == ["mean"] * 3
    assert_allclose(parameters["mse"], parameters["mse"][0])


def test_a_subclasss_own_survival_function_is_the_one_scored():
    class Halved(lx.ExponentialReliabilityFitter):
        def sf(self, times):
            return np.exp(-times / (2 * self.lambda_))

    table = lx.simulate({"subclass": Halved(), "function": doubled}, SCENARIO, replications=5).table()
    assert_allclose(table["subclass"], table["function"])


def test_failing_on_the_hard_samples_does_not_win():
    def picky(durations, event_observed):
        if event_observed.sum() < 2:
            raise ValueError("It needs two failures.")
        return frozen(durations, event_observed)

    scenario = lx.Scenario(stats.expon(scale=10), 20, lx.TypeI(1.5))
    study = lx.simulate(OURS | {"picky": picky}, scenario, [5, 12], 600)
    assert study.summary["rank"][1] == 1 and not study.summary["separated"].any()
    assert all("ours" in best for measure in ("imse", "mse") for best in study.table(measure)["best"])


def test_one_wild_estimate_does_not_tie_with_the_best():
    def wild(durations, event_observed):
        return stats.expon().sf, {
            "mean": mean_of(durations, event_observed) * (1e4 if durations[0] > 1.2 else 1)
        }

    table = lx.simulate(OURS | {"wild": wild}, SCENARIO, replications=200).table("mse", parameter="mean")
    assert table["wild"].item() > 1e4 and table["best"].item() == "ours"


def test_presets_take_more_estimators():
    mine = {"mine": lambda counts, _: lambda k: stats.poisson.sf(k, counts.mean())}
    table = lx.run_study("poisson", 3, fitters=lambda scenario: mine).table()
    assert_allclose(table["mine"], table["MLE"])
    with pytest.raises(ValueError, match="already has"):
        lx.run_study("poisson", 3, fitters={"MLE": frozen})


def doubled(durations, event_observed):
    return stats.expon(scale=2 * mean_of(durations, event_observed)).sf


def test_compare_scores_a_users_estimator_beside_the_mle():
    hours = lx.datasets.load_tyre_factory()["hours"][:20]
    found = lx.compare(
        hours, fitters=OURS | {"same": frozen, "doubled": doubled, "broken": NONSENSE["NameError"]}
    )
    imse = found.summary["imse"]
    assert imse["same"] == pytest.approx(imse["ours"]) and imse["doubled"] > 5 * imse["ours"]
    assert found.recommended_name == "ours" and "NameError" in found.summary.loc["broken", "note"]
    stored = pickle.loads(pickle.dumps(found))
    assert stored.fitters["doubled"].percentile(0.5) == pytest.approx(2 * hours.mean() * np.log(2))
    assert "doubled" in stored.to_html()


def test_compare_scores_a_users_estimator_of_counts():
    fitters = {"ours": lx.PoissonFitter(), "own": lambda counts, _: stats.poisson(counts.mean()).sf}
    imse = lx.compare([4, 7, 5, 4, 3, 8], kind="counts", fitters=fitters).summary["imse"]
    assert imse["own"] == pytest.approx(imse["ours"])


def test_weights_repeat_the_rows_and_late_entry_is_refused():
    assert lx.CustomEstimator(frozen).fit([3, 5], [1, 0], weights=[2, 4]).params_["mean"] == 13
    with pytest.raises(ValueError, match="late entry"):
        lx.CustomEstimator(frozen).fit([3, 5], entry=[1, 0])
