"""The mixed estimators: a weighted mean of two estimates, with the weight found by bootstrap."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Method, Status, flag
from lifelines_ext.core.limits.bootstrap import resamples
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, chunks
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.plans import Plan, plan_of, type_two_plan
from lifelines_ext.lifetimes.smooth.curves import MixableCurves

TARGETS = ("reliability", "parameters")

_TRIAL_WEIGHTS = np.linspace(0, 1, 5)
# Descending, so that a tie goes to the first component.
_CANDIDATE_WEIGHTS = np.linspace(1, 0, 1001)


class Mixture(NamedTuple):
    """Two estimators and how to weigh them.

    Attributes
    ----------
    weight
        The fixed weight on `first` (two for the target "parameters"), or None to estimate it.
    times
        Where the error of R is measured, or None for the default grid.
    standardise
        Moves fitted curves to unit scale and onto a lattice of shapes, or None if the components
        do not allow that. On complete and Type-II data the best weight depends on the shape alone,
        and slowly, so all fits near one lattice point share one bootstrap.
    """

    first: Method
    second: Method
    target: str
    weight: tuple[float, ...] | None
    times: tuple[float, ...] | None
    n_resamples: int
    seed: int
    standardise: Callable[[Any], Any] | None

    def held_at(self, weight: Array) -> Mixture:
        """The same mixture with one fit's weight fixed, which spares a bootstrap within a bootstrap."""
        return self._replace(weight=tuple(weight.tolist()))


@quiet()
def mixed(batch: Batch, mixture: Mixture) -> Estimate[Any]:
    """Fit both components to each sample and mix them."""
    first, second = mixture.first(batch), mixture.second(batch)
    status = np.where(first.ok, second.status, first.status)
    status = flag(status, batch.has_fractional_weights, Status.FRACTIONAL_WEIGHTS)
    weights = np.full((len(batch), 1 if mixture.target == "reliability" else 2), np.nan)
    if mixture.weight is not None:
        weights[:] = mixture.weight
    else:
        for row, weight in _estimate_weights(batch, first.curves, np.flatnonzero(status == 0), mixture):
            weights[row] = weight
    if mixture.target == "reliability":
        curves = first.curves.blend(second.curves, weights[:, 0])
    else:
        curves = first.curves.blend_parameters(second.curves, weights)
    status = flag(status, np.isnan(weights).any(axis=1), Status.NOT_CONVERGED)
    return Estimate(curves, status, {"mixing_weight": weights})


def _estimate_weights(batch: Batch, fitted: Any, rows: Array, mixture: Mixture) -> list[tuple[int, Array]]:
    failure_times = np.where(batch.failures > 0, batch.time, np.nan)
    tied = (failure_times[:, 1:] == failure_times[:, :-1]).any(axis=1) | (batch.failures > 1).any(axis=1)
    plain = batch.stopped_at_failure & ~tied & ~batch.has_late_entry
    units, failures = batch.n_units.astype(int).tolist(), batch.n_failures.astype(int).tolist()
    lattice = None
    if mixture.standardise is not None and mixture.times is None:
        lattice = np.column_stack(list(vars(mixture.standardise(fitted)).values())).tolist()
    weights = []
    for row in rows.tolist():
        plan = type_two_plan(units[row], failures[row]) if plain[row] else plan_of(_canonical(batch, row))
        if lattice is not None and plan.is_scale_free:
            weights.append((row, shared_weight(mixture, plan, fitted.kind, tuple(lattice[row]))))
        else:
            weights.append((row, _bootstrap_weight(mixture, plan, fitted.take([row]))))
    return weights


def _canonical(batch: Batch, row: int) -> Batch:
    """One sample laid out as a single fit would have it, so that it gets the same resamples."""
    return Lifetimes.from_batch(batch, row).to_batch()


@functools.lru_cache(maxsize=4096)
def shared_weight(mixture: Mixture, plan: Plan, kind: str, lattice_point: tuple[float, ...]) -> Array:
    """The weight at one lattice point."""
    population: Any = MixableCurves.kinds[kind](*np.array(lattice_point)[:, None])
    return _bootstrap_weight(mixture, plan, population)


def _bootstrap_weight(mixture: Mixture, plan: Plan, population: MixableCurves) -> Array:
    firsts, seconds = [], []
    for batch in resamples(plan, population, mixture.n_resamples, mixture.seed):
        first, second = mixture.first(batch), mixture.second(batch)
        firsts.append(first.curves.take(first.ok & second.ok))
        seconds.append(second.curves.take(first.ok & second.ok))
    one, other = type(population).concatenate(firsts), type(population).concatenate(seconds)
    if len(one) < 2:
        return np.array([np.nan])
    if mixture.target == "parameters":
        return _weights_for_parameters(one, other, population)
    return _weight_for_reliability(
        one, other, population, plan.grid(population) if mixture.times is None else np.array(mixture.times)
    )


def _weights_for_parameters(first: MixableCurves, second: MixableCurves, population: MixableCurves) -> Array:
    """The papers' rule, p = (M2 - M12) / (M1 + M2 - 2 M12), for each parameter."""
    gap = second.mixed_parameters() - first.mixed_parameters()
    second_error = second.mixed_parameters() - population.mixed_parameters()
    weights = (second_error * gap).sum(axis=0) / (gap * gap).sum(axis=0)
    return np.where(gap.any(axis=0), np.clip(weights, 0, 1), 1.0)


def _weight_for_reliability(
    first: MixableCurves, second: MixableCurves, population: MixableCurves, times: Array
) -> Array:
    """Minimise the IMSE, which is nearly a parabola in the weight: a quartic through five trials fits it."""
    errors = np.zeros(len(_TRIAL_WEIGHTS))
    for trial, weight in enumerate(_TRIAL_WEIGHTS):
        blend = first.blend(second, np.full(len(first), weight))
        for block in chunks(len(times), len(first)):
            errors[trial] += np.square(
                blend.cumulative_density(times[block]) - population.cumulative_density(times[block])
            ).sum()
    if np.ptp(errors) <= 1e-9 * errors.max():
        return np.ones(1)
    quartic = np.polyfit(_TRIAL_WEIGHTS, errors / errors.max(), 4)
    return _CANDIDATE_WEIGHTS[[np.polyval(quartic, _CANDIDATE_WEIGHTS).argmin()]]
