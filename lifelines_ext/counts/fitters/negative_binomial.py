"""The negative binomial fitter."""

from __future__ import annotations

import functools

from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fitters.state import Setting, not_alpha
from lifelines_ext.core.fitters.summary import Rows, parameter
from lifelines_ext.core.model import Model, Review, labelled
from lifelines_ext.core.samples import settings
from lifelines_ext.counts.estimators.negative_binomial import negative_binomial_mle
from lifelines_ext.counts.fitters.base import CountFitter
from lifelines_ext.counts.limits import INTERVALS
from lifelines_ext.counts.models import NEGATIVE_BINOMIAL, count_model, note_long_mission, spans_periods


class NegativeBinomialFitter(CountFitter):
    """Failure counts that vary more than Poisson counts, because the rate differs from row to row.

    A count of mean m = `rate_` x exposure has the variance m + `dispersion_` x m^2. The limits are
    likelihood-ratio limits, and allow for not knowing the dispersion. If nothing has failed they are the
    Poisson's. Censored counts are not taken.

    Parameters
    ----------
    mission, alpha, label
        As for `PoissonFitter`.
    independent_periods : bool, optional
        For a mission longer than the data's average period. False takes one rate to hold for the whole
        mission, as when the rows are different machines. True draws a new rate each period, as when they
        are one machine's months; fewer spares are then enough. The default is False, with a warning
        where the choice changes the spares by more than a tenth.
    interval : {"auto", "robust"}
        "auto" is the likelihood ratio. "robust" is as for `PoissonFitter`: it puts a wide prior on the
        dispersion, and so gives limits of a useful size even where all the failures came in one period.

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

    independent_periods = Setting(settings.optional(settings.flag), default=None)
    interval = Setting(settings.choice, INTERVALS, default="auto")

    @not_alpha
    def __init__(
        self,
        mission: float = 1.0,
        *,
        independent_periods: bool | None = None,
        interval: str = "auto",
        alpha: float = 0.05,
        label: str | None = None,
    ) -> None:
        self._configure(
            alpha, label, mission=mission, independent_periods=independent_periods, interval=interval
        )

    def _model(self) -> Model:
        reviews = []
        if self.independent_periods is None:
            reviews.append(Review(note_long_mission, functools.partial(spans_periods, self.mission)))
        return count_model(
            NEGATIVE_BINOMIAL,
            self.mission,
            label=labelled("Negative binomial", self.independent_periods and "independent periods"),
            method=Method(negative_binomial_mle, (self.mission, bool(self.independent_periods))),
            reviews=tuple(reviews),
            interval=self.interval,
        )

    def _summary_notes(self) -> Rows:
        assumed = "changes each period" if self._curves.periods[0] > 1 else "holds for the whole mission"
        return [*super()._summary_notes(), ("rate", assumed)]
