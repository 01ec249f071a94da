"""The failure rate with no model: constant in pieces, with a step only where the data clearly show one.

The steps are found by binary segmentation. In a piece with d failures in a time at risk E, the rate d / E has
the log-likelihood d log(d / E) - d. A piece is cut where the likelihood ratio is largest, if that is large
enough.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.inspections import shared_visits

# Twice the log of the ratio that a cut needs. The largest over all cuts exceeds it in 1 to 2% of samples with
# a constant rate.
_LEAST_DEVIANCE = 12.0
_LEAST_FAILURES = 3
_MOST_CUTS = 200


def _time_at_risk(ages: Array, weight: Array, edges: Array) -> Array:
    """The sum of weight x min(age, edge), for each edge."""
    order = np.argsort(ages)
    ages, weight = ages[order], weight[order]
    passed = np.searchsorted(ages, edges)
    spent = np.append(0.0, np.cumsum(weight * ages))[passed]
    return spent + edges * np.append(np.cumsum(weight[::-1])[::-1], 0.0)[passed]


def _running_totals(sample: Batch) -> tuple[Array, Array]:
    """The failures and the time at risk so far: at age 0, at each possible cut, and at the end."""
    found = (sample.time if sample.upper is None else sample.upper)[0]
    failures, weight = sample.failures[0], sample.weight[0]
    edges = np.unique(found[failures > 0])
    edges = np.union1d(edges[:: math.ceil(len(edges) / _MOST_CUTS)], found.max())
    order = np.argsort(found)
    failed = np.append(0.0, failures[order].cumsum())[np.searchsorted(found[order], edges, side="right")]
    # A unit found failed at an inspection was at risk for half of its interval.
    at_risk = _time_at_risk(sample.typical_time[0], weight, edges)
    if sample.entry is not None:
        at_risk -= _time_at_risk(sample.entry[0], weight, edges)
    return np.append(0.0, failed), np.append(0.0, at_risk)


@quiet()
def _pieces(failed: Array, at_risk: Array) -> list[tuple[float, float]]:
    """The rate and the failures in each piece, from running totals."""
    failures, exposure = failed[-1] - failed[0], at_risk[-1] - at_risk[0]
    before, exposure_before = failed[1:-1] - failed[0], at_risk[1:-1] - at_risk[0]
    after, exposure_after = failures - before, exposure - exposure_before
    deviance = 2 * (
        special.xlogy(before, before / exposure_before)
        + special.xlogy(after, after / exposure_after)
        - special.xlogy(failures, failures / exposure)
    )
    is_allowed = (np.minimum(before, after) >= _LEAST_FAILURES) & np.isfinite(deviance)
    deviance = np.where(is_allowed, deviance, 0.0)
    if deviance.max(initial=0.0) < _LEAST_DEVIANCE:
        return [(failures / exposure, failures)]
    cut = 1 + int(deviance.argmax())
    return _pieces(failed[: cut + 1], at_risk[: cut + 1]) + _pieces(failed[cut:], at_risk[cut:])


def piecewise_rates(sample: Batch) -> Array:
    """One sample's rates and their failures, as (2, pieces). None are found if its intervals overlap."""
    if not sample.n_failures[0]:
        return np.empty((2, 0))
    if sample.upper is not None:
        is_interval = (sample.upper > sample.time) & (sample.failures > 0)
        if shared_visits(sample.time[is_interval], sample.upper[is_interval]) is None:
            return np.empty((2, 0))
    return np.transpose(_pieces(*_running_totals(sample)))
