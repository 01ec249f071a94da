"""Pointwise limits for a step curve: on the log(-log R) scale as in lifelines, or by beta products."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.limits.base import Draws, Limits, Pair
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.exceptions import warn
from lifelines_ext.lifetimes.kaplan_meier.curves import StepCurves
from lifelines_ext.lifetimes.kaplan_meier.limits.area import Spans, area_limits

VARIANCES = ("greenwood", "peto", "robust")
_MOST_STEPS = 2000
# The usual least count of each outcome for a normal approximation. Below it a log-log limit misses up to 13%.
_ENOUGH = 10


def still_at_risk(sample: Batch, ages: Array) -> Array:
    """The weight that is known to have been watched up to each age, and to have outlived it."""
    time, weight = sample.time[0], sample.weight[0]
    later, leaving = (
        np.append(w[::-1].cumsum()[::-1], 0.0) for w in (sample.failures[0], sample.survivors[0])
    )
    at_risk = later[np.searchsorted(time, ages, side="right")] + leaving[np.searchsorted(time, ages)]
    if sample.entry is not None:
        order = np.argsort(sample.entry[0])
        waiting = np.append(weight[order][::-1].cumsum()[::-1], 0.0)
        at_risk = at_risk - waiting[np.searchsorted(sample.entry[0, order], np.maximum(ages, 5e-324))]
    return np.where(at_risk > 1e-12 * weight.min(), at_risk, 0.0)


def _beta_hazard(moments: Array, share: float) -> Array:
    """-log of a quantile of the beta distribution with these log(E[X]) and log(E[X^2] / E[X]^2)."""
    log_mean, log_excess = moments
    mean, rest = np.exp(log_mean), -np.expm1(log_mean)
    size = rest / (mean * np.expm1(log_excess)) - 1
    hazard = -np.log1p(-special.betaincinv(rest * size, mean * size, 1 - share))
    return np.where(log_mean == 0, 0.0, np.where(mean > 0, hazard, np.inf))


@quiet()
def beta_product(sample: Batch, times: Array, given: float, tail: float) -> Pair:
    """Limits of -log R by Fay, Brittain and Proschan (2013), with a beta matched to two moments.

    The upper limit of R is a quantile of the product of Beta(n - d + 1, d) over the failure times so far.
    The lower has one more factor, Beta(m, 1), for the m still at risk.
    """
    time, at_risk, failures, _ = (column[0] for column in sample.risk_table())
    used, ages = (failures > 0) & ((time > given) | (given == 0)), given + times

    def moments(a: Array, b: Array | float) -> Array:
        return np.array([-np.log1p(b / a), np.log1p(b / (a * (a + b + 1)))])

    factors = moments(at_risk[used] - failures[used] + 1, failures[used])
    product = np.pad(factors.cumsum(axis=1), ((0, 0), (1, 0)))[:, np.searchsorted(time[used], ages, "right")]
    least = _beta_hazard(product, 1 - tail)
    most = _beta_hazard(product + moments(still_at_risk(sample, ages), 1.0), tail)
    return least, np.where((times == 0) & (least == 0), 0.0, most)


class BetaProductLimits(Limits):
    """They hold at any sample size, and on complete data are Clopper and Pearson's."""

    name = "beta product"
    # The rows, if their weights are sampling weights.
    sampled: Lifetimes | None = None

    def __init__(self, sample: Batch) -> None:
        self.sample = sample

    @property
    def edges(self) -> Array:
        """The times at which the limits can change."""
        return np.append(0.0, self.sample.time[0])

    def mission_hazard(self, times: Array, given: float, tail: float) -> Pair:
        # Like the curve, and as in R's bpcp, the limits at a time hold until the next; but the last survivors
        # count at theirs.
        inside = (times > 0) & (given + times < self.sample.time[0, -1])
        just_after = np.where(inside, np.nextafter(times, np.inf), times)
        least, most = beta_product(self.sample, just_after, given, tail)
        if self.sample.entry is not None:  # anything may have happened while no unit was watched
            exits = self.sample.time[0, self.sample.time[0] > given]
            emptied = exits[still_at_risk(self.sample, np.nextafter(exits, np.inf)) == 0]
            most = np.where(given + times > emptied.min(initial=np.inf), np.inf, most)
        return least, most

    def percentile(self, survival: Array, tail: float) -> Pair:
        return self.remaining_life(survival, 0.0, tail)

    def remaining_life(self, survival: Array, given: float, tail: float) -> Pair:
        """Where the two limits of R come down to the level (Brookmeyer and Crowley)."""
        ages = np.append(given, self.edges[self.edges >= given]) if given else self.edges
        least, most = self.mission_hazard(np.nextafter(ages, np.inf) - given, given, tail)
        lower, upper = (
            StepCurves(ages[None] - given, np.exp(-edge)[None]).percentile(survival)[0]
            for edge in (most, least)
        )
        return lower, upper

    def _spans(self, given: float, end: float) -> Spans:
        sample = self.sample
        time, at_risk, failures, _ = (column[0] for column in sample.risk_table())
        ages = time if sample.entry is None else np.append(time, sample.entry[0])
        start = np.union1d(given, ages[(ages > given) & (ages < end)])
        used = (failures > 0) & ((time > given) | (given == 0)) & (time < end)
        counts = np.zeros((2, len(start)))
        counts[:, np.searchsorted(start, time[used])] = at_risk[used], failures[used]
        watched = still_at_risk(sample, np.nextafter(start, np.inf))
        return Spans(start, np.diff(start, append=end), counts[0], counts[1], watched)

    def area(self, given: float, end: float, tail: float) -> tuple[float, float]:
        """The limits of the area under R(t) / R(given), between those two ages."""
        return area_limits(self._spans(given, end), tail, given, self.sampled)

    def restricted_mean(self, horizons: Array, tail: float) -> Pair:
        """Beyond the data, the lower limit gains nothing more, and the upper loses no more units."""
        last, limits = self.edges[-1], np.zeros((2, len(horizons)))
        for at in np.flatnonzero(horizons):
            limits[:, at] = self.area(0.0, horizons[at], tail)
        if (horizons > last).any():
            limits[0, horizons > last] = self.area(0.0, last, tail)[0] if last else 0.0
        return limits[0], limits[1]

    def warn_of_unseen_ages(self, curves: Curves, horizon: float) -> None:
        last = self.edges[-1]
        if horizon > last and curves.survival(np.array([last]))[0, 0] > 0:
            warn(
                f"The data end at {last:g}, before the horizon {horizon:g}. The restricted mean takes it "
                "that no more units fail, and so may be too high. Go by the limits, or choose an earlier "
                "horizon."
            )
        if self.sample.entry is not None and horizon > 0:
            starts = np.append(0.0, self.sample.time[0])
            starts = starts[starts < min(horizon, last)]
            unwatched = starts[still_at_risk(self.sample, np.nextafter(starts, np.inf)) == 0]
            if len(unwatched):
                warn(
                    f"No unit was watched just after the age {unwatched[0]:g}. The restricted mean and its "
                    "limits take it that none fails while none is watched."
                )

    @functools.cached_property
    def sides(self) -> tuple[Sequence[Draws], Sequence[Draws]]:
        """The lower and the upper edge of the band, at a ladder of levels.

        Very many steps are merged, each side keeping the more cautious value.
        """
        # A unit censored at t is still at risk at t, so that age is a step of its own.
        leaving = self.sample.time[(self.sample.survivors > 0) & (self.sample.time > 0)]
        edges = np.union1d(self.edges, np.nextafter(leaving, np.inf))
        middles = np.append((edges[:-1] + edges[1:]) / 2, np.nextafter(edges[-1], np.inf))
        middles = np.where(np.isin(edges, leaving), edges, middles)
        first = np.union1d(np.arange(0, len(edges), math.ceil(len(edges) / _MOST_STEPS)), len(edges) - 1)
        last = np.append(first[1:] - 1, first[-1])
        probes, slot = np.unique([first, last], return_inverse=True)
        scores = np.linspace(-3.6, 3.6, 37)
        bands = np.exp(
            -np.array([self.mission_hazard(middles[probes], 0.0, tail) for tail in special.ndtr(scores)])
        )
        time, weight = np.tile(edges[first], (len(scores), 1)), special.softmax(-(scores**2) / 2)
        at_first, at_last = slot.reshape(2, -1)
        shorter, longer = StepCurves(time, bands[:, 1, at_last]), StepCurves(time, bands[:, 0, at_first])
        return [Draws(shorter, weight)], [Draws(longer, weight)]


class StepLimits(BetaProductLimits):
    """Greenwood's variance R^2 sum d / (n (n - d)), Peto's R^2 (1 - R) / n, or the robust one of `rows`."""

    @quiet()
    def __init__(self, sample: Batch, curves: StepCurves, variance: str, rows: Lifetimes) -> None:
        time, at_risk, failures, _ = (column[0] for column in sample.risk_table())
        failed = failures > 0
        self.name, self.curves, self.variance, self.rows = variance.capitalize(), curves, variance, rows
        self.time, self.at_risk = time[failed], np.append(np.inf, at_risk[failed])
        at_risk, failures = self.at_risk, np.append(0.0, failures[failed])
        self.share_of_one = np.where(at_risk > failures, 1 / (at_risk - failures), 0.0)
        self.failed, self.emptied = failures.cumsum(), (at_risk <= failures).cumsum()
        self.greenwood = np.cumsum(self.share_of_one * failures / at_risk, out=failures)
        if variance == "robust":
            # Sampling weights count for Kish's effective number of units.
            factor = rows.case_weights.sum() / (rows.case_weights @ rows.case_weights)
            sample = replace(sample, failures=sample.failures * factor, survivors=sample.survivors * factor)
            self.sampled = rows
        super().__init__(sample)

    def _step(self, ages: Array | float) -> Array:
        return np.where(ages > 0, np.searchsorted(self.time, ages, side="right"), 0)

    def _robust(self, given: float) -> Array:
        """At each step, the sum over rows of (weight x the derivative of log R in that weight)^2."""
        rows = self.rows.take(self.rows.time > given) if given else self.rows
        first = self._step(np.maximum(np.zeros(len(rows.time)) if rows.entry is None else rows.entry, given))
        last, squares = np.searchsorted(self.time, rows.time, side="right"), rows.case_weights**2
        before = self.greenwood[first]
        settled = self.greenwood[last] - before - rows.observed * self.share_of_one[last]

        def so_far(step: Array, values: Array) -> Array:
            return np.bincount(step, squares * values, len(self.greenwood)).cumsum()

        # While a row is at risk, its derivative is the growth of Greenwood's sum since it entered.
        count, total, total_square = (so_far(first, before**k) - so_far(last, before**k) for k in range(3))
        at_risk = count * self.greenwood**2 - 2 * total * self.greenwood + total_square
        return np.maximum(so_far(last, settled**2) + at_risk, 0.0)

    def log_variance(self, times: Array, given: float = 0.0) -> Array:
        """The variance of log R."""
        step = np.searchsorted(self.time, given + times, side="right")
        if self.variance == "peto":
            return -np.expm1(-self.curves.mission_hazard(times, given)[0]) / self.at_risk[step]
        if self.variance == "robust":
            return self._robust(given)[step]
        return self.greenwood[step] - self.greenwood[self._step(given)]

    @quiet()
    def band(self, times: Array, tail: float, given: float = 0.0) -> Pair:
        """lifelines' limits, which have no width where the curve is 1 or 0."""
        hazard = self.curves.mission_hazard(times, given)[0]
        spread = np.where(hazard > 0, np.sqrt(self.log_variance(times, given)) / hazard, 0.0)
        factor = np.exp(-special.ndtri(tail) * spread)
        return hazard / factor, hazard * factor

    def _scarce(self, ages: Array, given: float) -> Pair:
        """Whether, at each age, too few have failed for the band to hold, and whether too few are left."""
        step, start = np.searchsorted(self.time, ages, side="right"), self._step(given)
        enough = 0 if self.variance == "robust" else _ENOUGH  # sampling weights are no counts
        left = still_at_risk(replace(self.sample, entry=None), ages)
        is_emptied = self.emptied[step] > self.emptied[start]
        return self.failed[step] - self.failed[start] < enough, (left < enough) | is_emptied

    @quiet()
    def mission_hazard(self, times: Array, given: float, tail: float) -> Pair:
        """The band, widened to the beta-product limits where it claims certainty or rests on few units."""
        least, most = self.band(times, tail, given)
        few_failed, few_left = self._scarce(given + times, given)
        none_failed = most == 0
        if (rough := none_failed | few_failed | few_left).any():
            exact = np.zeros((2, len(times)))
            exact[:, rough] = beta_product(self.sample, times[rough], given, tail)
            least = np.where(rough, np.fmin(least, exact[0]), least)
            most = np.where(none_failed | few_left, np.fmax(most, exact[1]), most)
        if few_left.any():  # the upper limit of R must not rise where the widening begins
            steps = self.time[self.time > given]
            before = self.band(steps[~np.logical_or(*self._scarce(steps, given))] - given, tail, given)[0]
            least[few_left] = np.maximum(least[few_left], before.max(initial=0.0, where=before < np.inf))
        return least, np.where(given + times > self.sample.time[0, -1], np.inf, most)
