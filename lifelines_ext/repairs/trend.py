"""Whether repairs come faster or slower with age."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.repairs.samples import RepairLog


class TrendTest(NamedTuple):
    """`score` is standard normal if there is no trend, and positive if repairs come faster."""

    score: float
    p_value: float

    @classmethod
    def of(cls, score: float) -> TrendTest:
        return cls(float(score), float(2 * special.ndtr(-abs(score))))


def gap_order_test(watch: Array, lengths: Array) -> TrendTest:
    """Spearman's test of the completed gaps against their order, summed over the watches.

    If repairs are as good as new, every order of one watch's gaps is as likely, whatever their distribution.
    So neither regular gaps nor machines that differ can pass for a trend.
    """
    gaps = pd.Series(lengths).groupby(watch)
    size = gaps.transform("size").to_numpy()
    place = gaps.cumcount().to_numpy() - (size - 1) / 2
    rank = gaps.rank().to_numpy() - (size + 1) / 2
    # A watch of m gaps has the weight 1 / m^2, and its sum of place x rank the variance (m + 1) m / 12 x sum
    # of rank^2.
    total = np.sum(place * rank / size**2)
    variance = np.sum(rank**2 * (size + 1) / (12 * size**3))
    return TrendTest.of(-total / np.sqrt(variance) if variance else 0.0)


def completed_gaps(log: RepairLog) -> tuple[Array, Array]:
    """Their watches and lengths. Twelve digits are kept, so that regular gaps are tied in any unit."""
    gaps = log.gaps()
    watch, lengths, failed = gaps.watch, gaps.length, gaps.failed
    return watch[failed], np.round(lengths[failed] / log.watches.end.max(), 12)


def laplace_terms(log: RepairLog) -> tuple[Array, Array]:
    """By machine: the sum of its repairs' distances from the middle of the time watched, and its Poisson
    variance.
    """
    start, end = log.watches.start, log.watches.end
    weight = log.repairs.weight.copy()
    is_last = np.append(np.diff(log.repairs.watch) > 0, True)[: len(weight)]
    weight[is_last & log.watches.ends_at_repair[log.repairs.watch]] -= 1
    watched = np.maximum(log.by_machine(end - start), 1e-300)
    middle = log.by_machine((end**2 - start**2) / 2) / watched
    spread = log.by_machine((end**3 - start**3) / 3) / watched - middle**2
    machine, count = log.repaired_machine, len(log.names)
    distance = np.bincount(machine, weight * (log.repairs.age - middle[machine]), count)
    return distance, np.bincount(machine, weight, count) * spread


@quiet()
def trend_tests(log: RepairLog) -> dict[str, tuple[float, float]]:
    """The statistic and two-sided p-value of each test, by name. The first is the one to go by.

    Where most repairs lie in watches that begin late, few gaps are whole. But such watches do not start at a
    renewal, so Laplace's test has no bias there, and it comes first.
    """
    watch, lengths = completed_gaps(log)
    distance, variance = laplace_terms(log)
    laplace = distance.sum() / np.sqrt(variance.sum())
    variation = lengths.std(ddof=1) / lengths.mean() if len(lengths) > 2 else np.nan
    tests: dict[str, tuple[float, float]] = {
        "order of the gaps": gap_order_test(watch, lengths),
        "Laplace": TrendTest.of(laplace),
        "Lewis-Robinson": TrendTest.of(laplace / variation),
    }
    starts = log.watches.start[log.repairs.watch]
    if not starts.any():
        ends = log.watches.end[log.repairs.watch]
        statistic = 2 * log.repairs.weight @ np.log(ends / log.repairs.age)
        freedom = 2 * (log.n_repairs - log.watches.ends_at_repair.sum())
        tests["MIL-HDBK-189"] = (
            statistic,
            2 * min(special.chdtr(freedom, statistic), special.chdtrc(freedom, statistic)),
        )
    elif np.mean(starts > 0) > 0.5:
        # Short watches hide the long gaps, so the gaps' variation may only widen the test.
        tests = {
            "Laplace, allowing for irregular gaps": TrendTest.of(laplace / np.fmax(variation, 1.0))
        } | tests
    return tests
