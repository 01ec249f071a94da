"""Running totals of a study. Their size does not depend on the number of replications."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.monte_carlo import Average
from lifelines_ext.core.quiet import quiet
from lifelines_ext.simulation.estimation import Outcome

# These measures are also kept in so many groups of replications, for the errors of comparisons.
GROUPS = 50
_GROUPED = ("mse", "bias", "parameter_mse", "parameter_bias", "coverage", "mean_coverage", "imse")
# An error that quotes its sample is a new reason every time.
_MOST_REASONS = 20

# An estimator's number, and a measure or a reason.
Key = tuple[int, str]


@dataclass
class Tally:
    """The totals of one scenario.

    Attributes
    ----------
    averages
        The measure "gap" holds the paired differences of the integrated squared error between that
        estimator and each of the others.
    grouped
        Sums and counts, as (2, groups, times or parameters), over the samples that all could fit. Only
        "own_mse" is over all that the estimator fitted.
    failures, first_errors
        The failed fits by reason, and the first error of each estimator that is a user's own.
    """

    averages: dict[Key, Average]
    grouped: dict[Key, Array]
    failures: Counter[Key]
    first_errors: dict[int, str]

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            {key: average + other.averages[key] for key, average in self.averages.items()},
            {key: sums + other.grouped[key] for key, sums in self.grouped.items()},
            _few_reasons(self.failures + other.failures),
            other.first_errors | self.first_errors,
        )


def _few_reasons(failures: Counter[Key]) -> Counter[Key]:
    kept: Counter[Key] = Counter()
    seen: Counter[int] = Counter()
    for (number, reason), count in failures.items():
        seen[number] += 1
        kept[number, reason if seen[number] <= _MOST_REASONS else "Other errors."] += count
    return kept


def _in_groups(values: Array, sizes: Array, is_left_out: Array) -> Array:
    """Sums and counts over runs of samples of the given `sizes`."""
    values, starts = values if values.ndim == 2 else values[:, None], sizes.cumsum() - sizes
    sums = np.zeros((2, GROUPS, values.shape[1]))
    sums[0, : len(sizes)], sums[1, : len(sizes)] = np.add.reduceat(values, starts), sizes[:, None]
    if is_left_out.any() or np.isnan(sums[0]).any():
        is_known = ~np.isnan(values) & ~is_left_out[:, None]
        sums[:, : len(sizes)] = np.add.reduceat([np.where(is_known, values, 0.0), is_known], starts, axis=1)
    return sums


def _over_times(values: Array, is_scored: Array | None) -> Array:
    """Each sample's mean, over the times that it has."""
    if is_scored is None:
        return values.mean(axis=1)
    return np.where(is_scored, values, 0.0).sum(axis=1) / is_scored.sum(axis=1)


def _measures(outcome: Outcome, truth: Array, parameters: list[float]) -> dict[str, Array]:
    is_scored = None if truth.ndim == 1 else ~np.isnan(truth)
    error, miss = outcome.survival - truth, outcome.parameters - np.array(parameters)
    measures = {"bias": error, "mse": error * error, "parameter_bias": miss, "parameter_mse": miss * miss}
    measures["imse"] = _over_times(measures["mse"], is_scored)
    if outcome.limits is not None:
        lower, upper = outcome.limits
        width = upper - lower + 0 * truth
        covered = np.where(np.isnan(width), np.nan, (lower <= truth) & (truth <= upper))
        measures |= {"coverage": covered, "mean_coverage": _over_times(covered, is_scored)}
        measures |= {"width": width, "mean_width": _over_times(width, is_scored)}
    return measures


@quiet()
def score(outcomes: list[Outcome], times: Array, truth: Array, parameters: list[list[float]]) -> Tally:
    """Compare one batch's estimates with the truth. If each sample has `times` of its own, NaN pads them."""
    samples = len(outcomes[0].survival)
    tally = Tally({}, {}, Counter(), {})
    sizes = np.diff(np.unique(np.arange(GROUPS + 1) * samples // GROUPS))
    integrated = np.empty((samples, len(outcomes)))
    # One that fails on the hard samples must not win by that, so they are compared on the same ones.
    is_unfitted = np.array([np.isnan(outcome.survival[:, 0]) for outcome in outcomes])
    is_left_out = np.asarray(is_unfitted[~is_unfitted.all(axis=1)].any(axis=0))
    for number, (outcome, true_values) in enumerate(zip(outcomes, parameters, strict=True)):
        measures = _measures(outcome, truth, true_values)
        tally.grouped |= {
            (number, n): _in_groups(measures[n], sizes, is_left_out) for n in _GROUPED if n in measures
        }
        own = (
            _in_groups(measures["mse"], sizes, is_unfitted[number])
            if is_left_out.any()
            else tally.grouped[number, "mse"]
        )
        tally.grouped[number, "own_mse"] = own
        if times.ndim == 2:
            is_fitted = ~np.isnan(outcome.survival)
            measures |= {
                "time": np.where(is_fitted, times, np.nan),
                "truth": np.where(is_fitted, truth, np.nan),
            }
            if unscored := int((is_fitted[:, 0] & np.isnan(times[:, 0])).sum()):
                outcome.failures["No failure to score at."] += unscored
        tally.averages |= {(number, name): Average.of(values) for name, values in measures.items()}
        tally.failures.update({(number, reason): count for reason, count in outcome.failures.items()})
        tally.first_errors |= {number: outcome.first_error} if outcome.first_error else {}
        integrated[:, number] = measures["imse"]
    tally.averages |= {
        (number, "gap"): Average.of(own[:, None] - integrated) for number, own in enumerate(integrated.T)
    }
    tally.failures = _few_reasons(tally.failures)
    return tally


@quiet()
def share_of_wins(grouped: Array) -> tuple[Array, Array]:
    """Each estimator's share of the times at which its MSE is least, ties split, and its standard error.

    `grouped` is (2, groups, estimators, times).
    """

    def shares(repeats: Array) -> Array:
        total, count = (np.tensordot(repeats, sums, axes=1) for sums in grouped)
        mse = np.where(count > 0, total / count, np.inf)
        best = (mse <= mse.min(axis=1, keepdims=True) * (1 + 1e-9)) & (count > 0)
        return (best / np.maximum(best.sum(axis=1, keepdims=True), 1)).mean(axis=2)

    repeats = (
        np.random.default_rng(0).multinomial(GROUPS, np.full(GROUPS, 1 / GROUPS), size=200).astype(float)
    )
    return shares(np.ones((1, GROUPS)))[0], shares(repeats).std(axis=0, ddof=1)
