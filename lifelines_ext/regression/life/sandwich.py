"""The robust and clustered covariance of a life regression.

The work is in coordinates in which the observed information is the identity. There cluster g has the weighted
score s_g and the information H_g, and the plain sandwich is the sum of s_g s_g'. A fit is drawn towards each
cluster, so that understates the scatter. The jackknife does not: leaving a cluster out moves the estimate by
(I - H_g)^-1 s_g, in one Newton step. Its degrees of freedom are Satterthwaite's, as in Bell and McCaffrey
(2002).
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.batch import chunks, row_dot
from lifelines_ext.regression.life.family import FamilyFit


class Clusters(NamedTuple):
    """`numbers` gives each row's cluster, from 0. Unless they are `named` by a column, each row is one."""

    numbers: Array
    named: bool
    small_sample: bool

    @property
    def total(self) -> int:
        return int(self.numbers.max()) + 1

    def without_scatter(self) -> ValueError:
        unit, option = ("cluster", "`cluster_col`") if self.named else ("row", "robust=True")
        return ValueError(
            f"With {option} the errors come from the scatter between {unit}s, and some effect has none: a "
            f"level or covariate rests on a single {unit}, or the {unit}s fit exactly. Merge that level with "
            f"another, drop it from the formula, or leave out {option}."
        )


class Sandwich:
    """Of one family's fit, whose design has a row for each of `clusters.numbers`.

    Attributes
    ----------
    root : (parameters, parameters)
        root @ root.T is the covariance of (beta, sigma). With few clusters it is singular.
    design_effect : float
        How many times the plain sandwich exceeds the model's own variance, on average over the directions.
    """

    def __init__(self, fit: FamilyFit, clusters: Clusters) -> None:
        self.fit, self.clusters = fit, clusters
        # The search's own Hessian may be from the step before, and the clusters' must add up to this one.
        information = -fit.likelihood.evaluate(fit.best.point)[2][0]
        self._whiten = np.linalg.inv(np.linalg.cholesky(information))
        self._to_parameters = fit.jacobian @ self._whiten.T
        by_row = self._whiten @ fit.likelihood.scores(fit.best.point[0]) * fit.likelihood.design.weight
        scores = np.column_stack([np.bincount(clusters.numbers, each) for each in by_row])
        self.design_effect = float(np.square(scores).sum() / len(by_row))
        if clusters.small_sample:
            scores = self._jackknife(scores)
        variances, axes = np.linalg.eigh(scores.T @ scores)
        self.root = self._to_parameters @ (axes * np.sqrt(np.maximum(variances, 0.0))) @ axes.T
        if (row_dot(self.root, self.root) <= 1e-12 * fit.covariance.diagonal()).any():
            raise clusters.without_scatter()

    @property
    def covariance(self) -> Array:
        return self.root @ self.root.T

    def _informations(self, *powers: int) -> Iterator[tuple[slice, list[Array]]]:
        """Some clusters at a time, their sums of weight^power x a unit's information, for each power."""
        likelihood, size = self.fit.likelihood, len(self._whiten)
        rows, factors, vectors = likelihood.information_terms(self.fit.best.point[0])
        order = np.argsort(self.clusters.numbers[rows], kind="stable")
        rows, factors, vectors = rows[order], factors[order], self._whiten @ vectors[:, order]
        edges = np.searchsorted(self.clusters.numbers[rows], np.arange(self.clusters.total + 1))
        for block in chunks(self.clusters.total, size**2):
            starts = edges[:-1][block]
            terms = slice(starts[0], edges[1:][block][-1])
            own, weight, sums = vectors[:, terms], likelihood.design.weight[rows[terms]], []
            for power in powers:
                scaled = own * (factors[terms] * weight**power)
                lines = [np.add.reduceat(scaled * each, starts - starts[0], axis=1) for each in own]
                sums.append(np.ascontiguousarray(np.transpose(lines)))
            yield block, sums

    def _jackknife(self, scores: Array) -> Array:
        moves, identity = np.empty(scores.shape), np.eye(scores.shape[1])
        for block, (information,) in self._informations(1):
            try:
                np.linalg.cholesky((1 - 1e-9) * identity - information)
            except np.linalg.LinAlgError:  # the other clusters do not determine the fit
                raise self.clusters.without_scatter() from None
            moves[block] = np.linalg.solve(identity - information, scores[block, :, None])[..., 0]
        return moves

    def freedom(self, contrasts: Array) -> Array:
        """The degrees of freedom of each row's c'(beta, sigma): tr(M)^2 / tr(M^2).

        M is the covariance of the clusters' moves a_g's_g, where a_g = (I - H_g)^-1 c, were the units
        independent. A cluster's score at the truth then has the variance W_g, which is H_g with the weights
        squared. So M = diag(a_g'W_g a_g) + U C U', with U_g = (H_g a_g, W_g a_g) and C = [[W, -I], [-I, 0]].
        """
        if not self.clusters.small_sample:
            return np.full(len(contrasts), np.inf)
        c, identity = (contrasts @ self._to_parameters).T, np.eye(len(self._whiten))
        trace, of_square, gram, weighted_gram, total = (np.zeros(()) for _ in range(5))
        for _, (h, w) in self._informations(1, 2):
            a = np.linalg.solve(identity - h, c[None])
            spread = w @ a
            diagonal = (a * spread).sum(axis=1).T
            u = np.concatenate([a - c, spread], axis=1).transpose(2, 1, 0).copy()
            trace, of_square = trace + diagonal.sum(axis=1), of_square + row_dot(diagonal, diagonal)
            gram, weighted_gram = gram + u @ u.mT, weighted_gram + (u * diagonal[:, None]) @ u.mT
            total = total + w.sum(axis=0)
        middle = np.block([[total, -identity], [-identity, 0 * identity]])
        shared = middle @ gram
        trace = trace + np.einsum("rii->r", shared)
        of_square = of_square + np.einsum("rii->r", 2 * middle @ weighted_gram + shared @ shared)
        return np.clip(trace**2 / of_square, 1, self.clusters.total - 1)
