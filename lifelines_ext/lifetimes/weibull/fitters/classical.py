"""Weibull fitters by moments, rank regression and least squares."""

from __future__ import annotations

from typing import Any

from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fitters.state import Setting
from lifelines_ext.core.model import Model, labelled, no_data
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.lifetimes.kaplan_meier.estimators.ranks import POSITIONS
from lifelines_ext.lifetimes.smooth.parametric import ParametricFitter
from lifelines_ext.lifetimes.weibull.estimators.least_squares import (
    WEIGHTINGS,
    weibull_least_squares,
    weibull_rank_regression,
)
from lifelines_ext.lifetimes.weibull.estimators.moments import CENSORED, weibull_moments
from lifelines_ext.lifetimes.weibull.fitters.mle import SCALE, SHAPE
from lifelines_ext.lifetimes.weibull.limits import OTHER_LIMITS
from lifelines_ext.lifetimes.weibull.models import WEIBULL


def _has_survivors(batch: Batch) -> bool:
    return bool(batch.survivors.any())


class WeibullMomentFitter(ParametricFitter):
    """Weibull fit by the method of moments.

    Parameters
    ----------
    censored : {"restrict", "drop"}
        What to do with survivors. "restrict" matches the moments of the life cut off at the last
        observed time to those of Kaplan-Meier. "drop" leaves the survivors out, as Kadhim (2018) does;
        it understates life however large the sample, and is here to reproduce that thesis.
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional
    n_resamples : int, default 2000
        The size of the bootstrap behind the limits. Under censoring by time they are widened to those of
        `WeibullMLEFitter`.
    random_state : int, numpy.random.Generator or None, default 0

    Attributes
    ----------
    lambda_, rho_ : float
        Scale and shape.

    Examples
    --------
    >>> from lifelines_ext import WeibullMomentFitter
    >>> fitter = WeibullMomentFitter().fit([12, 31, 44, 58, 67, 83, 101, 140])
    >>> round(fitter.rho_, 2)
    1.69
    """

    _family = WEIBULL
    lambda_, rho_ = SCALE, SHAPE
    censored = Setting(settings.choice, CENSORED)

    def __init__(
        self,
        censored: str = "restrict",
        *,
        alpha: float = 0.05,
        label: str | None = None,
        n_resamples: int = 2000,
        random_state: Any = 0,
    ) -> None:
        self._configure(alpha, label, censored=censored, n_resamples=n_resamples, random_state=random_state)

    def _model(self) -> Model:
        drops = self.censored == "drop"
        label = labelled("Weibull moments", drops and "survivors dropped")
        return self._other_model(
            label,
            Method(weibull_moments, (self.censored,)),
            OTHER_LIMITS,
            is_biased=_has_survivors if drops else no_data,
        )


class WeibullRankRegressionFitter(ParametricFitter):
    """Weibull fit by a straight line through the probability plot.

    Parameters
    ----------
    regress : {"y", "x"}
        "y" (RRY) regresses log(-log(1 - F)) on log time; "x" (RRX) the reverse.
    positions : {"benard", "median", "hazen", "mean"}
        How Johnson's adjusted ranks become estimates of F.
    weighting : {None, "binomial", "bergman"}
        "binomial" weighs a point by 1 / sqrt(F (1 - F)), as Fadaam and Mohammed (2011) do;
        "bergman" by ((1 - F) log(1 - F))^2.
    alpha, label, n_resamples, random_state
        As for `WeibullMomentFitter`.

    Attributes
    ----------
    lambda_, rho_ : float
        Scale and shape.
    r_squared_ : float
        The squared (weighted) correlation of the points.

    Examples
    --------
    >>> from lifelines_ext import WeibullRankRegressionFitter
    >>> fitter = WeibullRankRegressionFitter().fit([12, 31, 44, 58, 67, 83, 101, 140])
    >>> round(fitter.lambda_, 1), round(fitter.rho_, 3)
    (78.1, 1.408)
    """

    _family = WEIBULL
    lambda_, rho_ = SCALE, SHAPE
    regress = Setting(settings.choice, ("y", "x"))
    positions = Setting(settings.choice, POSITIONS)
    weighting = Setting(settings.choice, WEIGHTINGS)

    def __init__(
        self,
        regress: str = "y",
        positions: str = "benard",
        weighting: str | None = None,
        *,
        alpha: float = 0.05,
        label: str | None = None,
        n_resamples: int = 2000,
        random_state: Any = 0,
    ) -> None:
        self._configure(alpha, label, n_resamples=n_resamples, random_state=random_state)
        self.regress, self.positions, self.weighting = regress, positions, weighting

    def _model(self) -> Model:
        label = labelled(
            f"Weibull RR{self.regress.upper()}", self.positions != "benard" and self.positions, self.weighting
        )
        method = Method(weibull_rank_regression, (self.regress, self.positions, self.weighting))
        return self._other_model(label, method, OTHER_LIMITS, positions=self.positions)

    @property
    def r_squared_(self) -> float:
        """The squared correlation of the points on the probability plot."""
        return float(self._fit.estimate.details["r_squared"][0])


class WeibullLeastSquaresFitter(ParametricFitter):
    """Weibull fit by least squares between the CDF and the plotting positions (Kadhim 2018).

    Parameters
    ----------
    positions : {"mean", "benard", "median", "hazen", "empirical"}
        The estimates of F at the failures; "mean" is i / (n + 1), with n counting survivors too.
    alpha, label, n_resamples, random_state
        As for `WeibullMomentFitter`.

    Attributes
    ----------
    lambda_, rho_ : float
        Scale and shape.

    Examples
    --------
    >>> from lifelines_ext import WeibullLeastSquaresFitter
    >>> fitter = WeibullLeastSquaresFitter().fit([12, 31, 44, 58, 67, 83, 101, 140])
    >>> round(fitter.rho_, 1)
    1.5
    """

    _family = WEIBULL
    lambda_, rho_ = SCALE, SHAPE
    positions = Setting(settings.choice, (*POSITIONS, "empirical"))

    def __init__(
        self,
        positions: str = "mean",
        *,
        alpha: float = 0.05,
        label: str | None = None,
        n_resamples: int = 2000,
        random_state: Any = 0,
    ) -> None:
        self._configure(alpha, label, positions=positions, n_resamples=n_resamples, random_state=random_state)

    def _model(self) -> Model:
        label = labelled("Weibull least squares", self.positions != "mean" and self.positions)
        return self._other_model(
            label, Method(weibull_least_squares, (self.positions,)), OTHER_LIMITS, positions=self.positions
        )
