"""The Weibull maximum-likelihood fitter."""

from __future__ import annotations

from typing import Any

from lifelines_ext.core.fitters.state import Setting, not_alpha
from lifelines_ext.core.fitters.summary import parameter
from lifelines_ext.core.model import Model
from lifelines_ext.core.samples import settings
from lifelines_ext.lifetimes.smooth.parametric import ParametricFitter
from lifelines_ext.lifetimes.weibull.models import WEIBULL, known_shape_model

SCALE = parameter("lambda_", "The scale: the age by which 63.2% have failed.")
SHAPE = parameter("rho_", "The shape: below 1 the failure rate falls with age, above 1 it rises.")


class WeibullMLEFitter(ParametricFitter):
    """Weibull fit by maximum likelihood, with limits that hold in small samples.

    Takes right, left and interval censoring, late entry, and whole or fractional weights.

    Parameters
    ----------
    rho : float, optional
        A known shape. One failure is then enough for a fit, and none for a lower bound on life.
    interval : {"auto", "exact", "likelihood", "wald", "bootstrap"}
        "exact" is Lawless's conditional method, or chi-square limits if the shape is known. It needs
        right-censored data with whole weights and, unless the shape is known, two distinct failure
        times and no late entry. "auto" takes it for complete and Type-II data, reweighs it for
        other right censoring, and else takes the likelihood ratio, corrected for the sample size.
        "likelihood" (uncorrected) and "wald" (on the log scale) are too narrow with few failures.
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional
        The name in frames and legends.
    n_resamples : int, default 2000
        For ``interval="bootstrap"``.
    random_state : int, numpy.random.Generator or None, default 0

    Attributes
    ----------
    lambda_, rho_ : float
        Scale and shape, as in lifelines: R(t) = exp(-(t / lambda_) ** rho_).

    Examples
    --------
    >>> from lifelines_ext import WeibullMLEFitter
    >>> fitter = WeibullMLEFitter().fit([3, 5, 8, 13], [1, 1, 0, 1])
    >>> round(fitter.lambda_, 3), round(fitter.rho_, 3)
    (9.399, 1.876)
    """

    _family = WEIBULL
    lambda_, rho_ = SCALE, SHAPE
    rho = Setting(settings.optional(settings.positive))

    @not_alpha
    def __init__(
        self,
        rho: float | None = None,
        interval: str = "auto",
        *,
        alpha: float = 0.05,
        label: str | None = None,
        n_resamples: int = 2000,
        random_state: Any = 0,
    ) -> None:
        self._configure(
            alpha, label, rho=rho, interval=interval, n_resamples=n_resamples, random_state=random_state
        )

    def _model(self) -> Model:
        if self.rho is None:
            return self._mle_model()
        return known_shape_model(
            self.rho, interval=self.interval, n_resamples=self.n_resamples, seed=self.random_state
        )
