"""The power law where a machine's rate may go with its watch.

The shape comes from within the machines, so no link biases it. A machine of exposure S has a count n of mean
m = S exp(a + b z), fitted by Poisson regression, where z is the normal score of S among the machines.
A score, unlike log S, keeps a machine that has hardly run from lying far out on that line. About the line
the rates vary by gamma factors of variance v.
"""

from __future__ import annotations

import numpy as np
from scipy import optimize, special, stats

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks
from lifelines_ext.repairs.likelihood import ShapeLikelihood, machine_terms, span_terms
from lifelines_ext.repairs.mean_cumulative import LEAST_FLEET


def _counts_by_watch(counts: Array, log_exposure: Array, scores: Array) -> Array:
    """The means of a Poisson regression of the machines' counts on `scores`, in proportion to exposure."""

    def means(slope: float) -> Array:
        return counts.sum() * special.softmax(log_exposure + slope * scores)

    best = optimize.minimize_scalar(lambda slope: -counts @ np.log(means(slope) + 1e-300), bounds=(-4, 4))
    return means(best.x)


class OwnRates:
    """Arrays have an entry for each machine that was watched. Ages are shares of `unit`."""

    def __init__(self, likelihood: ShapeLikelihood, shape: float) -> None:
        self.likelihood, self.shape = likelihood, shape
        self.log, self.unit = likelihood.log, likelihood.exposure.unit
        terms = machine_terms(self.log, self.unit, np.array([shape]))[:2, 0]
        self.watched = np.isfinite(terms[0])
        self.log_exposure, self.exposure_slope = terms[:, self.watched]
        self.counts, k = self.log.counts[self.watched], self.watched.sum()
        self.scores = special.ndtri(stats.rankdata(self.log_exposure.round(9)) / (k + 1))
        self.usual = usual = _counts_by_watch(self.counts, self.log_exposure, self.scores)
        excess = np.sum((self.counts - usual) ** 2) * k / max(k - 2, 1) - usual.sum()
        self.variance = max(excess / (usual @ usual), 1e-6)

    def _through_the_line(self, weights: Array) -> Array:
        """The derivatives of weights @ m in the counts."""
        design = np.column_stack([np.ones(len(weights)), self.scores])
        information = design.T @ (self.usual[:, None] * design)
        return design @ (np.linalg.pinv(information, rcond=1e-10) @ (design.T @ (weights * self.usual)))

    @quiet()
    def mean_level(self) -> tuple[Array, Array]:
        """(log level, shape) of an average machine, and their covariance by the delta method.

        The level is the plain mean of m / S. The pooled n / sum of S leans to the machines watched longest.
        """
        log_levels, k = np.log(self.usual) - self.log_exposure, len(self.usual)
        share = special.softmax(log_levels)
        by_count = self._through_the_line(np.nan_to_num(share / self.usual))
        variance = by_count**2 @ (self.usual + self.variance * self.usual**2)
        if k >= LEAST_FLEET:  # a fleet stands for its kind, whose watches might have been others
            variance += np.sum((share - 1 / k) ** 2)
        by_shape = np.array([-share @ self.exposure_slope, 1.0])
        information = -self.likelihood.evaluate(np.array([self.shape]))[2, 0]
        covariance = np.outer(by_shape, by_shape) / information + np.diag([variance, 0])
        return np.array([special.logsumexp(log_levels) - np.log(k), self.shape]), covariance

    def _growth(self, horizon: float, shapes: Array) -> Array:
        """The exposure ahead over that seen, as (shapes, machines)."""
        now = self.log.last_ages / self.unit
        log_ahead = span_terms(np.log(now), np.log(now + horizon / self.unit), shapes[:, None])[0]
        log_seen = machine_terms(self.log, self.unit, shapes)[0]
        return np.exp(np.minimum(log_ahead - log_seen, 100))[:, self.watched]

    @quiet()
    def ahead(self, horizon: float, shapes: Array, running: Array) -> tuple[float, Array, float]:
        """Of the watched machines still `running`: the count, its mean at each shape, and its dispersion.

        A machine that had n repairs has the mean m Gamma(n + 1/v) / (m + 1/v), times the growth of its
        exposure. Their sum is taken as one gamma variable, whose squared coefficient of variation is the
        dispersion.
        """
        usual, v = self.usual, self.variance
        sizes, leaning = self.counts + 1 / v, 1 / (1 + v * usual)
        own = usual * v * leaning * sizes
        growth = self._growth(horizon, np.array([self.shape]))[0] * running[self.watched]
        own = own * running[self.watched]
        total = growth @ own
        # Besides each machine's own doubt, there is that of the line that it leans on.
        by_count = self._through_the_line(growth * leaning / total)
        dispersion = np.sum((growth * own / total) ** 2 / sizes) + by_count**2 @ (usual + v * usual**2)
        blocks = chunks(len(shapes), len(self.log.watches.end))
        means = np.concatenate([self._growth(horizon, shapes[some]) @ own for some in blocks])
        return float(total), means, float(dispersion)
