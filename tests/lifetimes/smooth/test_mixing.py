import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifelines_ext as lx
from tests.helpers import stopped_at

DATA = stopped_at(10 * np.random.default_rng(0).weibull(1.7, 25), 8)
PAIR = (lx.WeibullMLEFitter(), lx.WeibullRankRegressionFitter())


@pytest.fixture(scope="module")
def slow_bootstrap():
    """The MLE of the data, and (scale, shape) of both components over 3,000 plainly drawn resamples."""
    population, rng = lx.WeibullMLEFitter().fit(*DATA), np.random.default_rng(1)
    samples = [stopped_at(population.lambda_ * rng.weibull(population.rho_, 25), 8) for _ in range(3000)]
    return population, *(np.array([(f.fit(*sample).lambda_, f.rho_) for sample in samples]) for f in PAIR)


def test_a_fixed_weight_mixes_the_lines_or_the_parameters():
    line = lx.WeibullMixedFitter(mixing_weight=0.3).fit(*DATA)
    first, second = line.components_
    heights = [np.log(fitter.cumulative_hazard_at_times([1, 9])) for fitter in (line, first, second)]
    assert_allclose(heights[0], 0.3 * heights[1] + 0.7 * heights[2])
    by_parameter = lx.WeibullMixedFitter(target="parameters", mixing_weight=0.3).fit(*DATA)
    assert_allclose(by_parameter.params_, 0.3 * first.params_ + 0.7 * second.params_)


@pytest.mark.parametrize("times", [None, [5.0, 10.0, 20.0]])
def test_estimated_weight_minimises_the_error_of_a_slow_bootstrap(slow_bootstrap, times):
    population, first, second = slow_bootstrap
    grid = np.array(times or population.percentile(1 - 8 / 25 * (np.arange(20) + 0.5) / 20))

    def errors(p):
        one, other = (fits[:, 1:] * np.log(grid / fits[:, :1]) for fits in (first, second))
        return ((np.exp(-np.exp(p * one + (1 - p) * other)) - population.predict(grid).to_numpy()) ** 2).mean(
            axis=1
        )

    best = min(np.linspace(0, 1, 51), key=lambda p: errors(p).mean())
    excess = errors(lx.WeibullMixedFitter(PAIR, times=times).fit(*DATA).mixing_weight_) - errors(best)
    assert excess.mean() <= 0.002 * errors(best).mean() + 4 * excess.std() / np.sqrt(len(excess))


def test_weight_of_the_shape_follows_the_papers_rule(slow_bootstrap):
    population, first, second = slow_bootstrap
    one, other = (fits[:, 1].reshape(10, -1) - population.rho_ for fits in (first, second))
    m1, m2, m12 = (product.mean(axis=1) for product in (one * one, other * other, one * other))
    weights = np.clip((m2 - m12) / (m1 + m2 - 2 * m12), 0, 1)
    ours = lx.WeibullMixedFitter(PAIR, "parameters").fit(*DATA).mixing_weight_["rho_"]
    assert ours == pytest.approx(weights.mean(), abs=4 * weights.std() * np.sqrt(1 / 10 + 300 / 2000) + 1e-9)


def test_components_must_be_two_weibull_fitters():
    with pytest.raises(ValueError, match="two instances"):
        lx.WeibullMixedFitter([lx.WeibullMLEFitter, lx.WeibullMomentFitter])
