"""The batch estimator of a series. Labelled causes are fitted one by one, in `cause_fits`."""

from __future__ import annotations

from lifelines_ext.core.estimate import Estimate
from lifelines_ext.core.model import Model
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.lifetimes.modes.curves import SeriesCurves


def one_mode(batch: Batch, member: Model) -> Estimate[SeriesCurves]:
    """Samples whose failures have no labels, and so one cause."""
    estimate = member.method(batch)
    return Estimate(SeriesCurves.of([estimate.curves]), estimate.status)
