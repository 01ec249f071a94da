import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.core.samples.lifetimes import check_lifetimes
from lifelines_ext.core.samples.plans import plan_of
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves
from tests.helpers import randomly_censored, wool_factory_cut

UNIT_EXPONENTIAL = WeibullCurves(np.zeros(1), np.ones(1))


def assert_mean(values, expected):
    assert abs(values.mean() - expected) < 4 * values.std() / np.sqrt(len(values))


def resample(*data, samples=2000, **options):
    plan = plan_of(check_lifetimes(*data, **options).to_batch())
    return plan.draw(UNIT_EXPONENTIAL, samples, np.random.default_rng(0))


def test_type_two_draws_the_first_order_statistics():
    batch = lx.TypeII(8).draw(UNIT_EXPONENTIAL, 25, 4000, np.random.default_rng(0))
    assert stats.kstest(-np.expm1(-batch.time[:, -1]), stats.beta(8, 18).cdf).pvalue > 0.001
    assert set(batch.n_units) == {25}


@pytest.mark.parametrize(
    ("design", "share"), [(lx.TypeI(0.5), -np.expm1(-0.5)), (lx.RandomCensoring(stats.expon(scale=2)), 2 / 3)]
)
def test_designs_fail_their_expected_share(design, share):
    assert_mean(design.draw(UNIT_EXPONENTIAL, 20, 4000, np.random.default_rng(0)).n_failures, 20 * share)
    assert design.observed_share(UNIT_EXPONENTIAL, 20) == pytest.approx(share, abs=1e-4)


def test_a_type_two_sample_in_whole_days_is_repeated_as_such():
    batch = resample(*wool_factory_cut())
    assert set(batch.n_failures) == {30} and batch.stopped_at_failure.all()
    assert (batch.time % 1 == 0).all() and batch.time.min() == 1


@pytest.mark.parametrize("survivors", [10, 10_000])
def test_a_type_one_sample_is_repeated_with_its_stopping_time(survivors):
    batch = resample([0.011, 0.023, 0.05], [1, 1, 0], weights=[1, 1, survivors], samples=500)
    assert set(batch.time[batch.survivors > 0]) == {0.05}
    assert_mean(batch.n_failures, (survivors + 2) * -np.expm1(-0.05))


@pytest.mark.parametrize("n", [1500, 20_000])
def test_random_censoring_is_repeated_from_the_reverse_kaplan_meier(n):
    batch = resample(*randomly_censored(np.random.default_rng(1), n, shape=1, scale=1), samples=50)
    assert (batch.n_failures / batch.n_units).mean() == pytest.approx(2 / 3, abs=4 * np.sqrt(2 / 9 / 1500))


def test_resamples_keep_the_entry_times():
    entry = [0, 0.2, 0.5, 0.5, 1.0]
    batch = resample([0.4, 1.1, 0.9, 2.3, 1.7], [1, 0, 1, 1, 0], entry=entry)
    assert_allclose(np.sort(batch.entry), np.tile(entry, (2000, 1)))
    assert (batch.time > batch.entry).all()


def test_stopping_at_a_failure_splits_a_weighted_row():
    rows = check_lifetimes([9, 2, 5, 3], [1, 1, 1, 0], None, [1, 1, 4, 2]).stopped_at_failure(3)
    units = np.repeat(np.column_stack([rows.time, rows.observed]), rows.weights.astype(int), axis=0)
    assert sorted(units.tolist()) == [[2, 1], [3, 0], [3, 0], [5, 0], [5, 0], [5, 0], [5, 1], [5, 1]]
