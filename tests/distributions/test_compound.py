import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from lifelines_ext.distributions.bent import DefectiveCurves, MixtureCurves
from lifelines_ext.distributions.series import SeriesCurves

LEVELS = np.array([1, 1 - 1e-9, 0.9, 0.5, 1e-9, 0])


@pytest.mark.parametrize("rows", [slice(None), [0], [2]])
def test_two_like_populations_have_the_weibulls_lives_in_any_unit(rows):
    scale, shape = np.array([1e-12, 3, 1e12]), np.array([0.3, 1, 40])
    curves = MixtureCurves(np.full(3, 0.4), np.log(scale), shape, np.log(scale), shape).take(rows)
    expected = stats.weibull_min(shape[rows, None], scale=scale[rows, None]).isf(LEVELS)
    assert_allclose(curves.percentile(LEVELS), expected, rtol=1e-9)


def test_a_level_that_the_curve_never_reaches_has_an_infinite_life():
    curves = SeriesCurves.of([DefectiveCurves(np.zeros(1), np.ones(1), np.array([0.2]))])
    assert_allclose(curves.percentile(np.array([0.9, 0.7]))[0], [np.log(2), np.inf])
