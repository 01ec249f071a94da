"""The model of a unit with several causes of failure."""

from __future__ import annotations

from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.limits.base import Limits
from lifelines_ext.core.model import AUTO, LimitMethod, Model
from lifelines_ext.lifetimes.modes.cause_fits import independent_parts, part_fit
from lifelines_ext.lifetimes.modes.estimators import one_mode
from lifelines_ext.lifetimes.modes.limits import CauseDraws, series_limits
from lifelines_ext.lifetimes.smooth.models import SmoothModel


def _draws(fit: Fit, part: list[int]) -> CauseDraws:
    """They are kept with the batch, which all the fits `without` some cause share."""
    key = ("cause draws", *fit.estimate.details["counted"][0, part].tolist())
    if key not in fit.batch.results:
        own = part_fit(fit, part)
        fit.batch.results[key] = CauseDraws.of(own.limits.draws, own.batch)
    return fit.batch.results[key]


def _limits(fit: Fit) -> Limits:
    parts = independent_parts(fit)
    if len(parts) == 1:
        return part_fit(fit, parts[0]).limits
    return series_limits([_draws(fit, part) for part in parts])


def series_model(member: Model) -> Model:
    # The limits pool the causes' shapes and the estimate does not, so they could leave it out.
    method = Method(one_mode, (member,))
    return SmoothModel(
        "Failure modes", method, (LimitMethod(AUTO, _limits),), takes_logs=member.takes_logs, widens=True
    )
