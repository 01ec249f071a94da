import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from lifelines_ext.lifetimes.compound.curves import DefectiveCurves, MixtureCurves
from lifelines_ext.lifetimes.location_scale.loglogistic import LogLogisticCurves
from lifelines_ext.lifetimes.modes.curves import SeriesCurves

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


@pytest.mark.parametrize("total", [0.79, 1.0, 1.02, 1.5, 4.0])
def test_the_mean_of_log_logistic_causes_is_finite_only_if_their_shapes_add_up_to_over_one(total):
    cause = LogLogisticCurves(np.zeros(1), np.array([total / 2]))
    # The integral of (1 + t^b)^-2 is B(1/b, 2 - 1/b) / b.
    expected = special.beta(2 / total, 2 - 2 / total) * 2 / total if total > 1 else np.inf
    assert SeriesCurves.of([cause, cause]).mean()[0] == pytest.approx(expected, rel=1e-6)
