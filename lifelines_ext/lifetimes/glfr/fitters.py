"""The generalized linear failure rate fitter."""

from __future__ import annotations

from typing import Any

from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fitters.state import Setting, not_alpha
from lifelines_ext.core.fitters.summary import parameter
from lifelines_ext.core.model import Model, Review, labelled
from lifelines_ext.core.samples import settings
from lifelines_ext.lifetimes.glfr.curves import GLFRCurves
from lifelines_ext.lifetimes.glfr.estimators import glfr_least_squares, glfr_mle
from lifelines_ext.lifetimes.glfr.limits import limits_beside
from lifelines_ext.lifetimes.glfr.models import GLFR, note_overflow
from lifelines_ext.lifetimes.smooth.mixing import TARGETS, Mixture, mixed
from lifelines_ext.lifetimes.smooth.parametric import ParametricFitter, fitted_mixing_weight

_METHOD_NAMES = {"mle": "MLE", "ols": "least squares", "mixed": "mixed"}


class GLFRFitter(ParametricFitter):
    """The generalized linear failure rate model, which can follow a bathtub (Atta and Abbas 2014).

    F(t) = (1 - exp(-(a t + b t^2 / 2)))^theta. No starting values are needed, in any unit of time.
    An optimum on a = 0 or b = 0 is returned as exactly 0; that parameter then has limits from 0,
    but no standard error.

    Parameters
    ----------
    theta : float, optional
        A known theta, as in the paper. By default it is estimated.
    method : {"mle", "ols", "mixed"}
        Maximum likelihood; least squares on the plotting positions, with a, b >= 0 and theta from
        the MLE; or a weighted mean of the two. Only "mle" takes fractional weights and left or
        interval censoring.
    target : {"reliability", "parameters"}
        For "mixed": one weight that minimises the error of R(t), or the paper's weight each for a and b.
    interval : {"auto", "likelihood", "bootstrap"}
        "auto" is the likelihood ratio, corrected for the sample size, and widened where another method's
        estimate lies outside it. "likelihood" (for the MLE) is uncorrected; "bootstrap" takes percentiles.
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional
    n_resamples : int, default 500
    random_state : int, numpy.random.Generator or None, default 0

    Attributes
    ----------
    a_, b_, theta_ : float
    log_theta_ : float
        Finite even where very tight data make `theta_` overflow.
    mixing_weight_ : float or Series
        For "mixed": the weight on the MLE.

    Examples
    --------
    >>> from lifelines_ext import GLFRFitter, datasets
    >>> fitter = GLFRFitter().fit(datasets.load_aarset()["time"])
    >>> round(fitter.theta_, 4), round(fitter.log_likelihood_, 3)
    (0.5327, -233.145)
    """

    _family = GLFR
    theta = Setting(settings.optional(settings.positive))
    method = Setting(settings.choice, _METHOD_NAMES)
    target = Setting(settings.choice, TARGETS)
    interval = Setting(settings.choice, ("auto", "bootstrap", "likelihood"))
    a_ = parameter("a_", "The constant part of the baseline failure rate.")
    b_ = parameter("b_", "The slope of the baseline failure rate.")
    mixing_weight_ = property(fitted_mixing_weight)

    @not_alpha
    def __init__(
        self,
        theta: float | None = None,
        method: str = "mle",
        *,
        target: str = "reliability",
        interval: str = "auto",
        alpha: float = 0.05,
        label: str | None = None,
        n_resamples: int = 500,
        random_state: Any = 0,
    ) -> None:
        self._configure(alpha, label, interval=interval, n_resamples=n_resamples, random_state=random_state)
        self.theta, self.method, self.target = theta, method, target
        self._model()

    def _model(self) -> Model:
        settings.choice("target", self.target, TARGETS if self.method == "mixed" else TARGETS[:1])
        label = labelled(
            f"GLFR {_METHOD_NAMES[self.method]}",
            self.theta and f"theta {self.theta:g}",
            self.target == "parameters" and self.target,
        )
        shared: dict[str, Any] = {
            "label": label,
            "parameters": GLFR.parameters[: 2 if self.theta else 3],
            "reviews": (Review(note_overflow),),
        }
        mle, method = Method(glfr_mle, (self.theta,)), Method(glfr_least_squares, (self.theta,))
        if self.method == "mle":
            return self._mle_model(method=mle, widens=self.interval == "bootstrap", **shared)
        settings.choice("interval", self.interval, ("auto", "bootstrap"))
        if self.method == "mixed":
            standardise = GLFRCurves.standardised if self.theta else None
            mixture = Mixture(
                mle, method, self.target, None, None, self.n_resamples, self.random_state, standardise
            )
            method, shared["mixture"] = Method(mixed, (mixture,)), mixture
        return self._other_model(
            method=method,
            limits=limits_beside(mle),
            interval=self.interval,
            widens=True,
            **shared,
        )

    @property
    def theta_(self) -> float:
        """The power to which the CDF is raised."""
        estimate = float(self._curves.parameters()["theta_"][0])
        return self._fit_settings["theta"] or estimate

    @property
    def log_theta_(self) -> float:
        """The log of `theta_`."""
        return float(self._curves.log_theta[0])
