import numpy as np
import pytest
from lifelines.statistics import multivariate_logrank_test
from scipy import stats

from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.lifetimes.kaplan_meier.log_rank import log_rank_test, risk_sets


def log_rank_p_value(time, observed, weights, group, entry=None):
    rows = Lifetimes(time, observed, weights, entry)
    return log_rank_test(risk_sets([rows.take(group == each) for each in np.unique(group)]))[0]


@pytest.mark.parametrize("groups", [2, 3, 12])
@pytest.mark.parametrize("step", [1e-9, 0.5])
def test_the_p_value_is_lifelines_with_ties_weights_and_a_group_that_leaves_early(groups, step):
    rng, group = np.random.default_rng(groups), np.arange(90) % groups
    time, observed = np.ceil(rng.weibull(1.5, 90) / step) * step, rng.random(90) < 0.7
    if groups > 3:
        time[group == 1], observed[group == 1] = 1e-12, False
    weights = rng.integers(1, 3, 90).astype(float)
    # lifelines counts a degree of freedom for the group that is at risk at no failure.
    statistic = multivariate_logrank_test(time, group, observed, weights).test_statistic
    expected = stats.chi2.sf(statistic, groups - 1 - (groups > 3))
    assert log_rank_p_value(time, observed, weights, group) == pytest.approx(expected, rel=1e-9)
    with_absent_row = map(np.append, (time, observed, weights, group), (99.0, True, 0.0, 0))
    assert log_rank_p_value(*with_absent_row) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("absent", [0, 1, 2])
def test_a_group_that_is_never_at_risk_adds_no_freedom(absent):
    first, second = sorted({0, 1, 2} - {absent})
    time, group = (
        np.array([100.0, 200, 300, 400, 500, 600, 20]),
        np.repeat([first, second, absent], [3, 3, 1]),
    )
    # R's survdiff gives 0.0246.
    assert log_rank_p_value(time, time > 20, np.ones(7), group) == pytest.approx(0.0246, abs=5e-5)


def test_groups_that_never_meet_have_no_p_value():
    time = np.array([100.0, 200, 20])
    assert np.isnan(log_rank_p_value(time, time > 20, np.ones(3), np.array([0, 0, 1])))


def test_a_life_cut_into_pieces_gives_the_same_p_value():
    rng, group = np.random.default_rng(0), np.arange(60) % 3
    time, observed = np.ceil(10 * rng.weibull(1.5, 60)) + 1, rng.random(60) < 0.7
    cut = np.ceil(time / 2)
    pieces = (
        np.r_[cut, time],
        np.r_[np.zeros(60, bool), observed],
        None,
        np.tile(group, 2),
        np.r_[0 * cut, cut],
    )
    assert log_rank_p_value(*pieces) == pytest.approx(
        multivariate_logrank_test(time, group, observed).p_value
    )
