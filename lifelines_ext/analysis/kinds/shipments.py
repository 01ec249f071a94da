"""Shipments and their returns."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from lifelines_ext.analysis.kinds.lives import Lives
from lifelines_ext.core.samples.data import Data
from lifelines_ext.report.lifetimes.wording import describe_returns
from lifelines_ext.tables.load.samples import Group
from lifelines_ext.tables.options import Options


class Shipments(Lives):
    def analyse(self, group: Group, options: Options, doubt: str) -> Any:
        return replace(
            super().analyse(group, options, doubt), description=describe_returns(Data(group.sample))
        )
