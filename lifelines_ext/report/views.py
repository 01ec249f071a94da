"""The one place where a report asks what kind of data it has."""

from __future__ import annotations

from lifelines_ext.report.counts import CountView
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.lifetimes.view import LifetimeView
from lifelines_ext.report.view import View


def view_for(is_counts: bool, time_unit: str | None = None, terms: str = "reliability") -> View:
    return CountView(time_unit) if is_counts else LifetimeView(time_unit, terms)


def view_of(comparison: Findings) -> View:
    return view_for(comparison.mission is not None, comparison.time_unit, comparison.terms)
