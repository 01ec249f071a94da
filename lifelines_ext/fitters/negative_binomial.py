"""The negative binomial fitter."""

from __future__ import annotations

from lifelines_ext.fitters.counts import CountFitter
from lifelines_ext.fitters.state import not_alpha
from lifelines_ext.fitters.summary import parameter
from lifelines_ext.models.counts import NEGATIVE_BINOMIAL
from lifelines_ext.models.model import Model


class NegativeBinomialFitter(CountFitter):
    """Failure counts that vary more than Poisson counts, because the rate differs from period to period.

    A count of mean m = `rate_` x exposure has the variance m + `dispersion_` x m^2. The limits are
    likelihood-ratio limits, and allow for not knowing the dispersion. If nothing has failed they are the
    Poisson's. Censored counts are not taken.

    Parameters
    ----------
    mission, alpha, label
        As for `PoissonFitter`.

    Attributes
    ----------
    rate_ : float
        The mean number of failures in one unit of exposure.
    dispersion_ : float
        statsmodels' ``alpha``. It is exactly 0, and the curve the Poisson's, where the counts are no more
        varied than that. (The Poisson fitters' `dispersion_` is Pearson's ratio, which is then near 1.)

    Examples
    --------
    >>> from lifelines_ext import NegativeBinomialFitter
    >>> fitter = NegativeBinomialFitter().fit([0, 1, 0, 14, 2, 19, 0, 0, 25, 1])
    >>> round(fitter.rate_, 2), round(fitter.dispersion_, 1)
    (6.2, 3.5)
    """

    dispersion_ = parameter("dispersion_", "The squared coefficient of variation of the periods' rates.")

    @not_alpha
    def __init__(self, mission: float = 1.0, *, alpha: float = 0.05, label: str | None = None) -> None:
        self._configure(alpha, label, mission=mission)

    def _model(self) -> Model:
        return self._count_model(NEGATIVE_BINOMIAL, label="Negative binomial", reviews=())
