"""Pointwise limits for Turnbull's estimate."""

from __future__ import annotations

import numpy as np
from scipy import sparse, special

from lifelines_ext._types import Array
from lifelines_ext.core.limits.base import Pair, in_blocks
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, row_dot
from lifelines_ext.lifetimes.kaplan_meier.curves import StepCurves
from lifelines_ext.lifetimes.kaplan_meier.estimators.turnbull import Cells, cell_hazards
from lifelines_ext.lifetimes.kaplan_meier.limits.product_limit import BetaProductLimits, still_at_risk

# With more steps than this, the variance is found at some of them and interpolated.
_MOST_KNOTS = 600
# With more bounds than this, the limits are smooth enough to be kept from rising at some of them only.
_MOST_EDGES = 200


def _clopper_pearson(hazard: Array, size: Array, tail: float) -> Pair:
    """As limits of -log R, from its estimate among so many units."""
    survived, failed = size * np.exp(-hazard), size * -np.expm1(-hazard)
    least = np.where(failed > 0, -np.log1p(-special.betaincinv(failed, survived + 1, tail)), 0.0)
    most = np.where(survived > 0, -np.log1p(-special.betaincinv(failed + 1, survived, 1 - tail)), np.inf)
    return least, most


def _weight_spanning(ages: Array, starts: Array, ends: Array, weight: Array) -> Array:
    """That of the rows with start <= age < end."""
    kept = starts < ends
    edges, changes = np.append(starts[kept], ends[kept]), np.append(weight[kept], -weight[kept])
    order = np.argsort(edges)
    spanning = np.append(0.0, changes[order].cumsum())[np.searchsorted(edges[order], ages, side="right")]
    return np.where(spanning > 1e-12 * weight.sum(), spanning, 0.0)


class TurnbullLimits(BetaProductLimits):
    """Clopper and Pearson's limits, for as many units as would give the estimate's variance.

    That variance is from the inverse information on the cells in use, and on exact data is Greenwood's.
    """

    name = "binomial, at the effective sample size"

    @quiet()
    def __init__(self, sample: Batch, curves: StepCurves) -> None:
        super().__init__(sample)
        self.curves, cells = curves, Cells(sample)
        hazards = cell_hazards(cells)
        assert hazards is not None
        used = hazards > 1e-12 * hazards.sum()  # the search can leave a cell a mere rounding error
        self.steps = cells.closes[used]
        self.opens = cells.opens[used | cells.fatal]
        self.closes = cells.closes[used | cells.fatal]
        self.fatal_opens, self.fatal_closes = cells.opens[cells.fatal], cells.closes[cells.fatal]
        total = np.append(0.0, hazards[used].cumsum())
        knots = total[np.unique(np.linspace(0, len(total) - 1, _MOST_KNOTS).astype(int))]
        below, part = np.divmod(np.interp(total, knots, np.arange(len(knots))), 1)
        places = np.tile(np.arange(len(total)), 2), np.append(below, below + 1).astype(int)
        self.hat_functions = sparse.csr_array((np.append(1 - part, part), places))[:, 1:-1]
        first, last, curvature = cells.links(cells.evaluate(hazards)[1], used)
        spans = self.hat_functions[last] - self.hat_functions[first]
        information = spans.T @ (spans * curvature[:, None])
        self.covariance = np.linalg.inv(information.toarray()) if used.any() else np.zeros((0, 0))

    @property
    def edges(self) -> Array:
        assert self.sample.upper is not None
        return np.unique([0.0, *self.sample.time[0], *self.sample.upper[0]])

    def log_variance(self, times: Array, given: float = 0.0) -> Array:
        """The variance of log R."""
        steps, slot = np.unique(np.searchsorted(self.steps, given + times, side="right"), return_inverse=True)
        start = self.hat_functions[
            [np.searchsorted(self.steps, given, side="right") if given else 0]
        ].toarray()

        def variances(block: Array) -> Pair:
            spans = self.hat_functions[block].toarray() - start
            return (row_dot(spans @ self.covariance, spans),) * 2

        return in_blocks(variances, steps, len(self.covariance))[0][slot]

    def _known_to_outlive(self, ages: Array) -> Array:
        sample = self.sample
        inside = sample.upper > sample.time
        seen = Batch(
            sample.time, sample.failures * ~inside, sample.survivors + sample.failures * inside, sample.entry
        )
        return still_at_risk(seen, ages)

    def _effective_size(self, hazard: Array, times: Array, given: float) -> Array:
        """The number of units whose binomial variance is that of the estimate."""
        survival, failed = np.exp(-hazard), -np.expm1(-hazard)
        size = failed / (survival * self.log_variance(times, given))
        # Where the curve is 1 or 0 it has no variance. At 0, the last to fail stand for all who got so far.
        size = np.where(hazard == 0, self._known_to_outlive(given + times), size)
        if (survival == 0).any():
            before = np.maximum(self.fatal_opens[self.fatal_closes > given][:1], given)
            reached = np.exp(-self.curves.mission_hazard(before - given, given)[0])
            size = np.where(survival == 0, (self._known_to_outlive(before) / reached).sum(), size)
        return size

    def _movable(self, ages: Array) -> Pair:
        """At most so much hazard may pass from the last step to beyond each age, and from the next step to
        before it: that of the failures whose intervals hold both the age and the step.
        """
        sample = self.sample
        assert sample.upper is not None
        inside = (sample.upper > sample.time) & (sample.failures > 0)
        lower, upper, weight = (each[inside] for each in (sample.time, sample.upper, sample.failures))
        first_step = np.append(self.closes, np.inf)[np.searchsorted(self.closes, lower, side="right")]
        last_step = np.append(0.0, self.closes)[np.searchsorted(self.closes, upper, side="right")]
        later, earlier = (
            _weight_spanning(ages, starts, ends, weight)
            for starts, ends in ((first_step, upper), (np.nextafter(lower, np.inf), last_step))
        )
        counts = np.array([later, earlier])
        less, more = np.where(counts > 0, np.log1p(counts / self._known_to_outlive(ages)), 0)
        return less, more

    def mission_hazard(self, times: Array, given: float, tail: float) -> Pair:
        """R cannot rise, so each limit keeps the lowest value it has had. The B-lives read them so too."""
        edges = self.edges[self.edges >= given]
        edges = edges[:: len(edges) // _MOST_EDGES + 1]
        earlier = np.append(edges, np.nextafter(edges, np.inf)) - given
        points = np.union1d(times, earlier[earlier < times.max(initial=0.0)])
        least, most = np.fmax.accumulate(self._pointwise(points, given, tail), axis=1)
        at = np.searchsorted(points, times)
        return least[at], most[at]

    @quiet()
    def _pointwise(self, times: Array, given: float, tail: float) -> Pair:
        """Failures whose intervals span an age may lie on its other side. So each limit moves towards that of
        the neighbouring step, as far as those failures could take it. That rule is ours.
        """
        ages = given + times
        taken = np.searchsorted(self.closes, ages, side="right")
        closes = np.concatenate([[0.0, 0.0], self.closes, [np.inf]])
        step_before, next_step = closes[taken], closes[taken + 2]
        neighbours = (
            np.maximum(step_before - given, 0.0),
            np.where(next_step < np.inf, next_step - given, times),
        )
        points = np.concatenate([times, *neighbours])
        hazards = self.curves.mission_hazard(points, given)[0]
        hazards, sizes = np.reshape([hazards, self._effective_size(hazards, points, given)], (2, 3, -1))
        (least, at_step_before, _), (most, _, at_next_step) = _clopper_pearson(hazards, sizes, tail)

        less, more = self._movable(ages)
        if_later = _clopper_pearson(np.fmax(hazards[0] - less, 0.0), sizes[0], tail)[0]
        least = np.fmin(least, np.fmax(if_later, at_step_before * (step_before > given)))
        if_earlier = _clopper_pearson(hazards[0] + more, sizes[0], tail)[1]
        is_in_cell = np.append(self.opens, np.inf)[taken] < ages
        most = np.where(is_in_cell, at_next_step, np.fmin(if_earlier, np.fmax(most, at_next_step)))

        unknown = ages > max(self.sample.time[0, -1], self.closes.max(initial=0.0))
        return least, np.where(times == 0, least, np.where(unknown, np.inf, most))

    @quiet()
    def area(self, given: float, end: float, tail: float) -> tuple[float, float]:
        """The areas under a band of R, narrowed to allow for errors at different ages that partly cancel.

        With v the variance of log R, and A the area beyond each step, the whole area has the variance
        sum(A^2 dv) (Kaplan and Meier 1958). The area under a band has the standard error sum(area sqrt(v)).
        The band's normal quantile is multiplied by their ratio. So the limits are the usual ones in large
        samples, and in small ones keep the band's skew. That step is ours.
        """
        edges = np.union1d([given, end], self.edges[(self.edges > given) & (self.edges < end)])
        widths = np.diff(edges)
        times = edges[:-1] - given + widths / 2
        areas = widths * np.exp(-self.curves.mission_hazard(times, given)[0])
        least, most = self.mission_hazard(times, given, special.ndtr(-1))
        variance = np.maximum.accumulate(np.nan_to_num((most - least) ** 2 / 4, posinf=0.0))
        area_beyond = areas[::-1].cumsum()[::-1]
        error = np.sqrt(area_beyond**2 @ np.diff(variance, prepend=0.0))
        ratio = np.fmin(error / (areas @ np.sqrt(variance)), 1.0)
        least, most = self.mission_hazard(times, given, special.ndtr(ratio * special.ndtri(tail)))
        return float(np.exp(-most) @ widths), float(np.exp(-least) @ widths)
