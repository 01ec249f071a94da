"""Fitters for data that bend on Weibull paper. Each takes any censoring, late entry and weights."""

from __future__ import annotations

from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fitters.state import Setting
from lifelines_ext.core.fitters.summary import Rows, parameter
from lifelines_ext.core.general_limits import CORRECTED_RATIO
from lifelines_ext.core.model import Model, Review
from lifelines_ext.core.samples import settings
from lifelines_ext.lifetimes.compound.estimators.threshold import weibull_threshold
from lifelines_ext.lifetimes.compound.limits import is_by_spacings
from lifelines_ext.lifetimes.compound.models import (
    COMPETING,
    DEFECTIVE,
    MIXTURE,
    THRESHOLD,
    note_one_cause,
    note_one_population,
    note_spacings,
)
from lifelines_ext.lifetimes.smooth.models import mle_model
from lifelines_ext.lifetimes.smooth.parametric import ParametricFitter
from lifelines_ext.lifetimes.weibull.fitters.mle import SHAPE


class WeibullThresholdFitter(ParametricFitter):
    """The three-parameter Weibull: no unit fails before the age `threshold_`.

    The estimate is the likelihood's highest local maximum at a threshold of 0 or more. Small samples often
    have none; it is then the maximum product of spacings, with a warning. The limits come from the ratio of
    that product. A failure-free period is a strong claim: `print_summary` says whether the data support it.

    Parameters
    ----------
    threshold : float, optional
        A known threshold.
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional

    Attributes
    ----------
    lambda_, rho_, threshold_ : float
        R(t) = exp(-((t - threshold_) / lambda_) ** rho_).
    has_failure_free_period_ : bool
        Whether the lower limit of the threshold is above 0.

    Examples
    --------
    >>> from scipy import stats
    >>> from lifelines_ext import WeibullThresholdFitter
    >>> lives = stats.weibull_min(2, loc=100, scale=50).ppf([(i + 0.5) / 200 for i in range(200)])
    >>> fitter = WeibullThresholdFitter().fit(lives)
    >>> round(fitter.threshold_, -1), fitter.has_failure_free_period_
    (100.0, True)
    """

    _family = THRESHOLD
    threshold = Setting(settings.optional(settings.positive), True)
    lambda_ = parameter("lambda_", "The scale of the life beyond the threshold.")
    rho_ = SHAPE
    threshold_ = parameter("threshold_", "The age before which no unit fails.")

    def __init__(
        self, *, threshold: float | None = None, alpha: float = 0.05, label: str | None = None
    ) -> None:
        self._configure(alpha, label, threshold=threshold)

    def _model(self) -> Model:
        if self.threshold is None:
            return mle_model(THRESHOLD, label=THRESHOLD.name, widens=True, reviews=(Review(note_spacings),))
        label, method = f"{THRESHOLD.name} ({self.threshold:g})", Method(weibull_threshold, (self.threshold,))
        return mle_model(
            THRESHOLD,
            label=label,
            method=method,
            limits=(CORRECTED_RATIO,),
            parameters=THRESHOLD.parameters[:2],
        )

    @property
    def has_failure_free_period_(self) -> bool:
        """Whether the data rule out a threshold of 0, at the fitter's `alpha`."""
        if len(self._fit.model.parameters) < 3:
            raise AttributeError("The threshold was given, so the fit says nothing of it.")
        return bool(self._fit.parameter_limits(self.alpha / 2)[0][2] > 0)

    def _summary_notes(self) -> Rows:
        if len(self._fit.model.parameters) < 3:
            return [("failure-free period", "given, not tested")]
        return [
            (
                "estimate",
                "maximum product of spacings" if is_by_spacings(self._fit) else "local maximum",
            ),
            (
                "failure-free period",
                f"{'' if self.has_failure_free_period_ else 'not '}supported by the data",
            ),
        ]


class WeibullDefectiveFitter(ParametricFitter):
    """Only a share of the units can fail, and those have a Weibull life (Meeker 1987).

    The data bound the share only if the failures have tailed off while units were still watched. Otherwise
    its upper limit is 1. The limits are likelihood-ratio limits.

    Parameters
    ----------
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional

    Attributes
    ----------
    lambda_, rho_, share_ : float
        F(t) = share_ * (1 - exp(-(t / lambda_) ** rho_)).

    Examples
    --------
    >>> from lifelines_ext import WeibullDefectiveFitter
    >>> fitter = WeibullDefectiveFitter().fit([1, 2, 4, 9, 1000], [1, 1, 1, 1, 0], weights=[5, 4, 3, 2, 986])
    >>> round(fitter.share_, 3)
    0.014
    """

    _family = DEFECTIVE
    lambda_ = parameter("lambda_", "The scale of the life of the units that can fail.")
    rho_ = SHAPE
    share_ = parameter("share_", "The share of the units that can fail.")

    def __init__(self, *, alpha: float = 0.05, label: str | None = None) -> None:
        self._configure(alpha, label)

    def _model(self) -> Model:
        return mle_model(DEFECTIVE, label=DEFECTIVE.name)


class WeibullMixtureFitter(ParametricFitter):
    """Units from *two* populations, such as weak and sound ones, each with its own Weibull life.

    `WeibullMixedFitter` is another thing: it blends two estimates of one Weibull.

    No starting values are needed. Each population must account for three failures or more, and may not be a
    spike on them. If no such fit exists, the result is one Weibull, with a warning. The limits are
    profile-likelihood limits.

    Parameters
    ----------
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional

    Attributes
    ----------
    share_ : float
        The share of the first population, which has the shorter median life.
    lambda_1_, rho_1_, lambda_2_, rho_2_ : float
        The scale and shape of each.

    Examples
    --------
    >>> from lifelines_ext import WeibullMixtureFitter
    >>> fitter = WeibullMixtureFitter().fit([2, 3, 5, 8, 70, 85, 90, 100, 110, 130])
    >>> round(fitter.share_, 2)
    0.4
    """

    _family = MIXTURE
    share_ = parameter("share_", "The share of the shorter-lived population.")
    lambda_1_ = parameter("lambda_1_", "The scale of the shorter-lived population.")
    rho_1_ = parameter("rho_1_", "Its shape.")
    lambda_2_ = parameter("lambda_2_", "The scale of the longer-lived population.")
    rho_2_ = parameter("rho_2_", "Its shape.")

    def __init__(self, *, alpha: float = 0.05, label: str | None = None) -> None:
        self._configure(alpha, label)

    def _model(self) -> Model:
        return mle_model(MIXTURE, label=MIXTURE.name, reviews=(Review(note_one_population),))


class WeibullCompetingFitter(ParametricFitter):
    """Two causes of failure that act on every unit, each with a Weibull life, where failures are not
    labelled.

    This is the usual bathtub: early or random failures, and then wear. If the causes are recorded, use
    `FailureModesFitter`.

    No starting values are needed. Each cause must account for three failures or more, and may not be a spike
    on them. If no such fit exists, the result is one Weibull, with a warning. The limits are
    profile-likelihood limits.

    Parameters
    ----------
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional

    Attributes
    ----------
    lambda_1_, rho_1_, lambda_2_, rho_2_ : float
        The scale and shape of each cause. The first has the smaller shape.

    Examples
    --------
    >>> from lifelines_ext import WeibullCompetingFitter, datasets
    >>> fitter = WeibullCompetingFitter().fit(datasets.load_aarset()["time"])
    >>> round(fitter.rho_1_, 2), round(fitter.lambda_2_, 1), round(fitter.log_likelihood_, 3)
    (0.7, 84.9, -206.096)
    """

    _family = COMPETING
    lambda_1_ = parameter("lambda_1_", "The scale of the cause with the smaller shape.")
    rho_1_ = parameter("rho_1_", "Its shape.")
    lambda_2_ = parameter("lambda_2_", "The scale of the cause with the larger shape.")
    rho_2_ = parameter("rho_2_", "Its shape.")

    def __init__(self, *, alpha: float = 0.05, label: str | None = None) -> None:
        self._configure(alpha, label)

    def _model(self) -> Model:
        return mle_model(COMPETING, label=COMPETING.name, reviews=(Review(note_one_cause),))
