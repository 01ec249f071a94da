"""A family that the package does not have, added as docs/architecture.md describes."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import lifelines_ext as lx
from lifelines_ext.core.fitters.summary import parameter
from lifelines_ext.core.location_scale.curves import LocationScaleCurves
from lifelines_ext.core.parameters import Parameter
from lifelines_ext.lifetimes.smooth.models import location_scale_family
from lifelines_ext.lifetimes.smooth.parametric import ParametricFitter


class FrechetCurves(LocationScaleCurves):
    kind = "a user's frechet"

    @staticmethod
    def log_density(z):
        return -z - np.exp(-z)

    @staticmethod
    def density_slopes(z):
        return np.exp(-z) - 1, -np.exp(-z)

    @staticmethod
    def log_survival(z):
        return np.log(-np.expm1(-np.exp(-z)))

    @staticmethod
    def standard_life(cumulative_hazard):
        return -np.log(-np.log(-np.expm1(-cumulative_hazard)))

    @staticmethod
    def log_moment(power):
        return np.where(power < 1, special.gammaln(1 - power), np.inf)

    @classmethod
    def from_parameters(cls, scale_, shape_):
        return cls(np.log(scale_), shape_)

    def parameters(self):
        return {"scale_": np.exp(self.log_scale), "shape_": self.shape}


FRECHET = location_scale_family(
    "Fréchet", FrechetCurves, (Parameter("scale_", "scale"), Parameter("shape_", "shape"))
)


class FrechetFitter(ParametricFitter):
    _family = FRECHET
    scale_ = parameter("scale_", "The scale.")
    shape_ = parameter("shape_", "The shape.")


LIVES = stats.invweibull(2, scale=5).rvs(80, random_state=0)


def test_its_fit_and_exact_limits_mirror_the_weibulls():
    frechet, weibull = FrechetFitter().fit(LIVES), lx.WeibullMLEFitter().fit(1 / LIVES)
    assert (frechet.scale_, frechet.shape_) == pytest.approx((1 / weibull.lambda_, weibull.rho_))
    assert_allclose(frechet.b_life(10), 1 / weibull.b_life(90).iloc[:, [0, 2, 1]], rtol=1e-5)


def test_it_runs_in_every_workflow():
    comparison = lx.compare(LIVES, fitters=[lx.WeibullMLEFitter(), FrechetFitter()])
    assert comparison.recommended_name == "Fréchet MLE" and "Fréchet probability plot" in comparison.to_html()
    fitters = {"right": FrechetFitter(), "wrong": lx.WeibullMLEFitter()}
    assert lx.simulate(fitters, lx.Scenario(stats.invweibull(2), 40), replications=200).summary[
        "rank"
    ].tolist() == [1, 2]
    table = lx.fit_groups(FrechetFitter(), pd.DataFrame({"t": LIVES, "part": [0, 1] * 40}), "part", "t")
    assert_allclose(
        table["shape_"], [stats.invweibull.fit(LIVES[at::2], floc=0)[0] for at in (0, 1)], rtol=1e-4
    )
