"""The model of an average over families."""

from __future__ import annotations

from collections.abc import Sequence

from lifelines_ext.core.estimate import Method
from lifelines_ext.core.model import AUTO, LimitMethod, Model
from lifelines_ext.lifetimes.average.estimators import model_average
from lifelines_ext.lifetimes.average.limits import average_limits
from lifelines_ext.lifetimes.smooth.models import SmoothModel


def average_model(members: Sequence[Model]) -> Model:
    return SmoothModel(
        "Model average",
        Method(model_average, (tuple(members),)),
        (LimitMethod(AUTO, average_limits),),
        widens=True,
        takes_logs=any(member.takes_logs for member in members),
        takes_intervals=True,
    )
