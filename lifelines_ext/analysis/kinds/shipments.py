"""Shipments and their returns."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.analysis.kinds.lives import Lives
from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.core.samples.data import Data
from lifelines_ext.lifetimes.warranty.outlook import Waiting, returns_by_horizon, returns_by_period
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.lifetimes.warranty import beyond_the_data, describe_shipments
from lifelines_ext.tables.load.samples import Group
from lifelines_ext.tables.options import Options


def _add_share(found: Findings, cover: float, last_seen: float) -> None:
    # A step curve says nothing beyond the data, except that the share cannot fall.
    is_unknown = cover > last_seen and not hasattr(found.answer, "forecast")
    estimate, upper, lower = 1 - found.answer.reliability(last_seen if is_unknown else cover).iloc[0, :3]
    if is_unknown:
        estimate, upper = np.nan, 1.0
    elif cover > last_seen:
        found.cautions.append(beyond_the_data(last_seen, found.time_unit))
    found.within_cover = pd.Series({"cover": cover, "estimate": estimate, "lower": lower, "upper": upper})


def _add_returns(found: Findings, waiting: Waiting, cover: float) -> None:
    model = found.answer if hasattr(found.answer, "forecast") else found.fitters["Exponential MLE"]
    fit, tail, horizons = fit_of(model), model.alpha / 2, found.forecast.index.to_numpy()
    if waiting.shipped or len(waiting.to_ship):
        shipped, to_ship, lower, upper = returns_by_horizon(fit, waiting, horizons, tail, cover)
        found.forecast = found.forecast.assign(expected=shipped + to_ship, lower=lower, upper=upper)
        found.cautions = [each for each in found.cautions if "none is forecast to fail" not in each]
    if len(waiting.to_ship):
        found.cautions.append("The forecast takes the units still to ship to be like those shipped so far.")
    found.forecast_by_period = returns_by_period(fit, waiting, horizons.max(), tail, cover)


class Shipments(Lives):
    # The table does not say whether a replacement has cover of its own, nor count its returns apart.
    settings = tuple(name for name in Lives.settings if name != "renew")

    def analyse(self, group: Group, options: Options, doubt: str) -> Any:
        data, cover = Data(group.sample), group.sample.warranty or np.inf
        # A group that an earlier release stored has none.
        waiting = group.waiting or Waiting(0, np.zeros(0), np.zeros(0), ())
        found = replace(super().analyse(group, options, doubt), description=describe_shipments(data, waiting))
        if cover < np.inf:
            _add_share(found, cover, data.last_seen)
        if found.forecast is not None:
            _add_returns(found, waiting, cover)
        return found
