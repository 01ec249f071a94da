import numpy as np
import pytest
from lifelines.statistics import multivariate_logrank_test

from lifelines_ext.inference.log_rank import log_rank_p_value


@pytest.mark.parametrize("groups", [2, 3, 12])
@pytest.mark.parametrize("step", [1e-9, 0.5])
def test_the_p_value_is_lifelines_with_ties_weights_and_a_group_that_leaves_early(groups, step):
    rng, group = np.random.default_rng(groups), np.arange(90) % groups
    time, observed = np.ceil(rng.weibull(1.5, 90) / step) * step, rng.random(90) < 0.7
    if groups > 3:
        time[group == 1], observed[group == 1] = 1e-12, False
    weights = rng.integers(1, 3, 90).astype(float)
    expected = multivariate_logrank_test(time, group, observed, weights).p_value
    assert log_rank_p_value(time, observed, weights, group) == pytest.approx(expected, rel=1e-9)
    with_absent_row = map(np.append, (time, observed, weights, group), (99.0, True, 0.0, 0))
    assert log_rank_p_value(*with_absent_row) == pytest.approx(expected, rel=1e-9)
