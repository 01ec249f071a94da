"""What keeps large or awkward tables cheap must leave their answers right."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.core.likelihood import log_likelihood
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.core.samples.lifetimes import check_intervals
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves
from tests.benchmarks.measure import inspection_table, peak_bytes

HOURS, FAILED, COUNTS = [100, 200, 300, 400], [1, 1, 1, 0], np.array([1, 2, 1, 10])


def test_memory_does_not_grow_with_weights():
    def page(factor):
        return lambda: lx.compare(HOURS, FAILED, weights=COUNTS * factor).to_html()

    page(1)()  # for the imports
    assert peak_bytes(page(10**6)) < 20e6  # a float for each failure would be 32 MB


def test_methods_that_rank_are_skipped_under_huge_weights_unless_listed():
    usual = lx.compare(HOURS, FAILED, weights=COUNTS * 10**4)
    assert "ranks the failures one by one" in usual.summary.loc["Weibull RRY", "note"]
    listed = lx.compare(HOURS, FAILED, weights=COUNTS * 10**4, fitters=[lx.WeibullRankRegressionFitter("y")])
    assert "Weibull RRY" in listed.fitters


def test_too_many_causes_are_refused_with_the_way_out():
    table = pd.DataFrame({"hours": np.arange(1.0, 202), "cause": [f"c{number}" for number in range(201)]})
    with pytest.raises(ValueError, match=r'201 different causes, and at most 200.*Pool them.*"other"'):
        lx.analyse(table, mode="cause")


def test_limits_without_a_cause_ignore_what_was_asked_before():
    hours, causes = 100 * np.random.default_rng(0).weibull(2, 30), np.resize(list("abc"), 30)
    fresh, used = (lx.FailureModesFitter().fit(hours, modes=causes) for _ in range(2))
    used.without("c").reliability(50)
    pd.testing.assert_frame_equal(used.without("a").reliability(50), fresh.without("a").reliability(50))


def test_condensed_inspections_keep_the_likelihood():
    lower, upper = inspection_table(10_000).to_numpy().T
    upper = np.where((np.arange(10_000) % 10 == 0) & (lower > 0), lower, upper)  # some exact ages too
    small = condense(check_intervals(lower, upper).to_batch(), 24)
    assert small.time.size < 1500
    for scale, shape in [(1000, 2), (950, 1.8), (1050, 2.2)]:
        law = stats.weibull_min(shape, scale=scale)
        expected = np.log(np.where(upper == lower, law.pdf(lower), law.sf(lower) - law.sf(upper))).sum()
        found = log_likelihood(WeibullCurves(np.log([scale]), np.array([shape])), small)
        assert_allclose(found, expected, atol=0.1)


@pytest.mark.parametrize(("law", "fits"), [(stats.weibull_min(2), True), (stats.lognorm(0.6), False)])
def test_many_irregular_inspections_keep_a_true_model_and_reject_a_wrong_one(law, fits):
    table = inspection_table(10_000, 900 * law.rvs(10_000, random_state=5))
    found = lx.compare(table["lower"], upper_bound=table["upper"], fitters=[lx.WeibullMLEFitter()])
    assert found.recommended_name == ("Weibull MLE" if fits else "Turnbull")


def test_a_posterior_forecast_of_many_ages_is_the_sum_over_them():
    fitter = lx.WeibullBayesianFitter((1.5, 3)).fit(HOURS, FAILED, weights=COUNTS)
    ages = np.random.default_rng(0).uniform(0, 900, 1000)
    chances = 1 - fitter.predict(ages + 200).to_numpy() / fitter.predict(ages).to_numpy()
    assert_allclose(fitter.forecast(200, ages)["expected"], chances.sum(), rtol=1e-5)
