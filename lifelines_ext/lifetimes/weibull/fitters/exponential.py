"""The exponential fitter."""

from __future__ import annotations

from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fitters.state import Setting
from lifelines_ext.core.fitters.summary import parameter
from lifelines_ext.core.model import Model
from lifelines_ext.core.samples import settings
from lifelines_ext.lifetimes.smooth.models import SmoothModel, mle_model
from lifelines_ext.lifetimes.smooth.parametric import ParametricFitter
from lifelines_ext.lifetimes.weibull.estimators.exponential import exponential_umvue
from lifelines_ext.lifetimes.weibull.models import EXPONENTIAL


class ExponentialReliabilityFitter(ParametricFitter):
    """A constant failure rate, with exact limits (Saffawy and Al-Jammal 2006).

    The limits are chi-square limits, exact for complete and Type-II data and conservative when the
    test stopped on time. If nothing has failed, `lambda_` is infinite and the lower limits still hold.
    Fractional weights and left or interval censoring get likelihood-ratio limits.

    Parameters
    ----------
    method : {"mle", "umvue"}
        "mle" gives R(t) = exp(-t / lambda_). "umvue" gives the unbiased (1 - t / T)^(r - 1), for
        r failures in a total time on test T; it needs complete or Type-II data.
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional

    Attributes
    ----------
    lambda_ : float
        The mean life T / r, as in lifelines; the failure rate is its inverse.

    Examples
    --------
    >>> from lifelines_ext import ExponentialReliabilityFitter
    >>> nothing_failed = ExponentialReliabilityFitter().fit([1000] * 3, [0, 0, 0])
    >>> nothing_failed.reliability(100, bound="lower")["lower"].round(3).item()
    0.905
    """

    _family = EXPONENTIAL
    method = Setting(settings.choice, ("mle", "umvue"))
    lambda_ = parameter("lambda_", "The mean life.")

    def __init__(self, method: str = "mle", *, alpha: float = 0.05, label: str | None = None) -> None:
        self._configure(alpha, label, method=method)

    def _model(self) -> Model:
        if self.method == "mle":
            return mle_model(EXPONENTIAL, takes_logs=False)
        method, parameters = Method(exponential_umvue), EXPONENTIAL.parameters
        return SmoothModel(
            "Exponential UMVUE",
            method,
            EXPONENTIAL.limits,
            EXPONENTIAL,
            parameters,
            widens=True,
            takes_logs=False,
        )
