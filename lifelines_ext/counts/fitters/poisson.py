"""The univariate Poisson fitters (Al-Baqer and Al-Tai 2017)."""

from __future__ import annotations

from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fitters.state import Setting, not_alpha
from lifelines_ext.core.fitters.summary import Rows, parameter
from lifelines_ext.core.model import Model, labelled
from lifelines_ext.core.samples import settings
from lifelines_ext.counts.estimators.poisson import poisson_shrinkage
from lifelines_ext.counts.fitters.base import CountFitter
from lifelines_ext.counts.limits import INTERVALS, SHRUNK_LIMITS
from lifelines_ext.counts.models import POISSON, POISSON_TREND, count_model


class PoissonFitter(CountFitter):
    """A constant failure rate from counts, with exact limits.

    `survival_function_` is P(X > k), the chance of *more than* k failures in a mission. The chance
    that k spares are enough is `cumulative_density_`; see also `spares`.

    Parameters
    ----------
    method : {"mle", "umvue"}
        "mle" is the Poisson curve at failures / exposure; it takes censored counts, and then gives
        likelihood-ratio limits. "umvue" is unbiased, and needs a mission within the total exposure.
    mission : float, default 1
        The exposure that the curve refers to.
    interval : {"auto", "robust"}
        "auto" takes the rate as steady. With "robust", the limits and the predictive `spares` also allow for
        as much variation of the rate between periods as the counts could hide. That needs 2 to 1,000
        rows, no censoring, and two failures in one of them; otherwise it is the same as "auto".
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional

    Attributes
    ----------
    rate_ : float
        Failures in one unit of exposure.
    dispersion_ : float

    Examples
    --------
    >>> from lifelines_ext import PoissonFitter
    >>> fitter = PoissonFitter(mission=50).fit([4, 7, 5, 4], exposure=50)
    >>> fitter.rate_, round(float(fitter.predict(5)), 3)
    (0.1, 0.384)
    """

    method = Setting(settings.choice, ("mle", "umvue"))
    interval = Setting(settings.choice, INTERVALS, default="auto")

    def __init__(
        self,
        method: str = "mle",
        mission: float = 1.0,
        *,
        interval: str = "auto",
        alpha: float = 0.05,
        label: str | None = None,
    ) -> None:
        self._configure(alpha, label, method=method, mission=mission, interval=interval)

    def _model(self) -> Model:
        if self.method == "mle":
            return count_model(POISSON, self.mission, interval=self.interval)
        method = Method(poisson_shrinkage, (self.mission, 0.0, 1.0))
        return count_model(
            POISSON,
            self.mission,
            label="Poisson UMVUE",
            method=method,
            is_mle=False,
            widens=True,
            interval=self.interval,
        )


class PoissonShrinkageFitter(CountFitter):
    """Thompson's shrinkage of the unbiased P(X > k) towards that of a prior rate.

    The curve is w R + (1 - w) R0. It beats the MLE when the prior is about right, and is worse when it
    is moderately wrong. The limits are the exact ones from the data alone, which hold whatever the
    prior, widened to include the estimate.

    Parameters
    ----------
    prior_rate : float
        The rate expected before the data were seen, in failures a unit of exposure.
    shrinkage : float, optional
        A fixed w, the weight *on the data*. By default it is D / (D + MSE), D being the squared distance
        between the two curves. With no failure the estimated MSE is 0, so the prior gets no weight.
    mission, interval, alpha, label
        As for `PoissonFitter`.

    Attributes
    ----------
    rate_ : float
        The mean of the shrunk distribution, in failures a unit of exposure.
    shrinkage_ : float
        The w in use.

    Examples
    --------
    >>> from lifelines_ext import PoissonShrinkageFitter
    >>> PoissonShrinkageFitter(prior_rate=3, shrinkage=0.5).fit([4, 7, 5, 4]).rate_
    4.0
    """

    prior_rate = Setting(settings.positive)
    shrinkage = Setting(settings.optional(settings.fraction), True)
    interval = Setting(settings.choice, INTERVALS, default="auto")

    def __init__(
        self,
        prior_rate: float,
        shrinkage: float | None = None,
        mission: float = 1.0,
        *,
        interval: str = "auto",
        alpha: float = 0.05,
        label: str | None = None,
    ) -> None:
        self._configure(
            alpha, label, prior_rate=prior_rate, shrinkage=shrinkage, mission=mission, interval=interval
        )

    def _model(self) -> Model:
        label = labelled(
            "Poisson shrinkage",
            f"prior {self.prior_rate:g}",
            self.shrinkage is not None and f"w={self.shrinkage:g}",
        )
        method = Method(poisson_shrinkage, (self.mission, self.prior_rate, self.shrinkage))
        return count_model(
            POISSON,
            self.mission,
            label=label,
            method=method,
            limits=SHRUNK_LIMITS,
            is_mle=False,
            widens=True,
            interval=self.interval,
        )

    @property
    def shrinkage_(self) -> float:
        """The weight on the data."""
        return float(self._curves.weight[0])

    def _summary_notes(self) -> Rows:
        return [*super()._summary_notes(), ("weight on the data", f"{self.shrinkage_:.3f}")]


class PoissonTrendFitter(CountFitter):
    """A rate that changes by a constant factor each period, and the curve for the next period.

    The counts must be in time order; a row of weight w stands for w successive periods. The estimates
    and their Wald limits are those of a Poisson GLM on the period's number.

    Parameters
    ----------
    mission, alpha, label
        As for `PoissonFitter`.

    Attributes
    ----------
    rate_ : float
        The rate in the period after the last.
    trend_ : float
        The change in the log rate a period; ``exp(trend_)`` is the factor.

    Examples
    --------
    >>> from lifelines_ext import PoissonTrendFitter
    >>> round(PoissonTrendFitter().fit([1, 2, 4, 8]).rate_, 6)
    16.0
    """

    trend_ = parameter("trend_", "The change in the log rate a period.")

    @not_alpha
    def __init__(self, mission: float = 1.0, *, alpha: float = 0.05, label: str | None = None) -> None:
        self._configure(alpha, label, mission=mission)

    def _model(self) -> Model:
        return count_model(POISSON_TREND, self.mission, label="Poisson trend", is_mle=False)
