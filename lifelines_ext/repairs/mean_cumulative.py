"""The mean cumulative function: the repairs that a machine has had, on average, by each age.

With d(s) repairs among the Y(s) machines watched at age s, Nelson's estimate is M(t) = sum of d(s) / Y(s)
over s <= t.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.limits.base import Pair
from lifelines_ext.core.quiet import quiet
from lifelines_ext.repairs.samples import RepairLog

# From this many machines on, their scatter is a usable measure of how much they differ.
LEAST_FLEET = 5


def well_watched_to(log: RepairLog) -> float:
    """The last age that half of the machines reached, and at least five; or all, if there are fewer."""
    ends = np.sort(log.last_ages[log.last_ages > 0])[::-1]
    return float(ends[: max(LEAST_FLEET, (len(ends) + 1) // 2)].min(initial=log.last_ages.max()))


class MeanCumulative:
    """The estimate and its variances, at each of the distinct repair `ages`."""

    def __init__(self, log: RepairLog) -> None:
        self.log = log
        self.ages, self._step = np.unique(log.repairs.age, return_inverse=True)
        self.watched = log.watched(self.ages)
        self.repairs = np.bincount(self._step, log.repairs.weight, len(self.ages))
        self.mean = np.cumsum(self.repairs / self.watched)

    def at(self, values: Array, times: Array) -> Array:
        """A step function of the repair ages, which is 0 before the first."""
        return np.append(0.0, values)[np.searchsorted(self.ages, times, side="right")]

    @cached_property
    def variance(self) -> Array:
        """Lawless and Nadeau's (1995): the sum over machines of U^2, where U(t) = sum of Y_i (d_i - d / Y) /
        Y.

        With B(t) the sum of d / Y^2, a machine's U is c - Y_i B(t), and c and Y_i change only when its watch
        starts or ends, or it is repaired. So the sums of c^2, Y_i c and Y_i over the machines are running
        totals of those changes, and the work grows as n log n.
        """
        watches, repairs = self.log.watches, self.log.repairs
        b = np.append(0.0, np.cumsum(self.repairs / self.watched**2))
        started = np.where(watches.start > 0, np.searchsorted(self.ages, watches.start, side="right"), 0)
        ended = np.searchsorted(self.ages, watches.end, side="right")

        # The changes in order: each watch's start, its repairs, and its end.
        numbers = np.arange(len(started))
        order = np.argsort(np.concatenate([numbers, repairs.watch, numbers]), kind="stable")
        step = np.concatenate([started, self._step, ended])[order]
        machine = np.concatenate([watches.machine, self.log.repaired_machine, watches.machine])[order]
        c_change = np.concatenate([b[started], repairs.weight / self.watched[self._step], -b[ended]])[order]
        y_change = np.repeat([1.0, 0.0, -1.0], [len(started), len(self._step), len(ended)])[order]

        c, y = pd.Series(c_change).groupby(machine).cumsum().to_numpy(), np.cumsum(y_change)
        c_before, y_before = c - c_change, y - y_change

        def running_total(changes: Array) -> Array:
            return np.bincount(step, changes, len(b)).cumsum()[:-1]

        squares = running_total(c**2 - c_before**2)
        products = running_total(y * c - y_before * c_before)
        variance = squares - 2 * b[1:] * products + b[1:] ** 2 * self.watched
        return np.where(variance > 1e-12 * squares, variance, 0.0)

    @cached_property
    def poisson_variance(self) -> Array:
        """Were the machines alike, and their repairs a Poisson process. Fractional weights are costs."""
        weight = self.log.repairs.weight
        squares = weight**2 if (weight % 1).any() else weight
        return np.cumsum(np.bincount(self._step, squares, len(self.ages)) / self.watched**2)

    @quiet()
    def _pointwise_limits(self, times: Array, tail: float) -> Pair:
        """V is the larger of the Poisson variance, and k / (k - 1) times Lawless and Nadeau's for k machines.

        From five machines on, the limits are M exp(-+ t sqrt(V) / M) with Student's t. Fewer cannot show how
        their kind varies, and have Garwood's limits, taking M as a count of steps of the size V / M. Those
        also serve before the first repair, when a step is one over the machines watched. The rule is ours.
        """
        watches = self.log.watches
        first_starts = np.sort(watches.start[np.diff(watches.machine, prepend=-1) > 0])
        k = np.searchsorted(first_starts, np.maximum(times, 5e-324))
        mean, poisson = self.at(self.mean, times), self.at(self.poisson_variance, times)
        variance = np.fmax(self.at(self.variance, times) * k / np.maximum(k - 1, 1), poisson)
        distinct, slot = np.unique(k, return_inverse=True)
        factor = np.exp(-special.stdtrit(distinct - 1, tail)[slot] * np.sqrt(variance) / mean)
        lower, upper = mean / factor, mean * factor

        few = (k < LEAST_FLEET) | (mean == 0)
        step = np.where(mean > 0, variance / mean, 1 / self.log.watched(times))[few]
        count = mean[few] / step
        lower[few] = np.where(count > 0, step * special.gammaincinv(count, tail), 0.0)
        upper[few] = step * special.gammainccinv(count + 1, tail)
        return lower, upper

    def limits(self, times: Array, tail: float) -> Pair:
        """M cannot fall, so each limit is the highest that it has been at any age so far.

        Before the first repair the upper one is instead the least still to come: machines that enter late
        would otherwise leave the doubt of the first one on all later ages.
        """
        # The pointwise limits change only at these ages, or just after them.
        watches = self.log.watches
        changes = np.unique(np.concatenate([[0.0], watches.start, watches.end]))
        ages = np.unique(np.concatenate([self.ages, changes, np.nextafter(changes, np.inf)]))
        ages = ages[ages <= watches.end.max()]
        lower, upper = self._pointwise_limits(ages, tail)
        first = np.searchsorted(ages, self.ages[0]) if len(self.ages) else len(ages)
        upper[: first + 1] = np.minimum.accumulate(upper[: first + 1][::-1])[::-1]
        if first:
            upper[0] = 0.0
        step = np.searchsorted(ages, times, side="right") - 1
        lower, upper = np.maximum.accumulate(lower)[step], np.maximum.accumulate(upper)[step]
        return lower, np.where(times > ages[-1], np.inf, upper)
