"""Running totals of a study. Their size does not depend on the number of replications."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.monte_carlo import Average
from lifelines_ext.core.quiet import quiet
from lifelines_ext.simulation.estimation import Outcome

# Squared errors are also kept in this many groups of replications, to resample the share of wins.
GROUPS = 50


@dataclass
class Tally:
    """The totals of one scenario.

    Attributes
    ----------
    averages
        By (estimator's number, measure). The measure "gap" holds the paired differences of the
        integrated squared error between that estimator and each of the others.
    grouped : (2, groups, estimators, times)
        Sums and counts of squared errors.
    failures
        By (estimator's number, reason).
    """

    averages: dict[tuple[int, str], Average]
    grouped: Array
    failures: Counter[tuple[int, str]]

    def __add__(self, other: Tally) -> Tally:
        averages = {key: average + other.averages[key] for key, average in self.averages.items()}
        return Tally(averages, self.grouped + other.grouped, self.failures + other.failures)


@quiet()
def score(outcomes: list[Outcome], truth: Array, true_parameters: list[dict[str, float]]) -> Tally:
    """Compare one batch's estimates with the truth."""
    samples = len(outcomes[0].survival)
    tally = Tally({}, np.zeros((2, GROUPS, len(outcomes), len(truth))), Counter())
    integrated = np.empty((samples, len(outcomes)))
    for number, (outcome, parameters) in enumerate(zip(outcomes, true_parameters, strict=True)):
        error = outcome.survival - truth
        squared, miss = error * error, outcome.parameters - np.array(list(parameters.values()))
        measures = {
            "bias": error,
            "mse": squared,
            "imse": squared.mean(axis=1),
            "parameter_bias": miss,
            "parameter_mse": miss * miss,
        }
        if outcome.limits is not None:
            lower, upper = outcome.limits
            covered = np.where(np.isnan(upper - lower), np.nan, (lower <= truth) & (truth <= upper))
            measures |= {"coverage": covered, "mean_coverage": covered.mean(axis=1)}
            measures |= {"width": upper - lower, "mean_width": (upper - lower).mean(axis=1)}
        tally.averages |= {(number, name): Average.of(values) for name, values in measures.items()}
        tally.failures.update({(number, reason): count for reason, count in outcome.failures.items()})
        integrated[:, number] = measures["imse"]
        fitted = ~np.isnan(measures["imse"])
        starts = np.unique(np.arange(GROUPS) * samples // GROUPS)
        tally.grouped[0, : len(starts), number] = np.add.reduceat(
            np.where(fitted[:, None], squared, 0.0), starts
        )
        tally.grouped[1, : len(starts), number] = np.add.reduceat(fitted.astype(float), starts)[:, None]
    tally.averages |= {
        (number, "gap"): Average.of(own[:, None] - integrated) for number, own in enumerate(integrated.T)
    }
    return tally


@quiet()
def share_of_wins(grouped: Array) -> tuple[Array, Array]:
    """Each estimator's share of the times at which its MSE is least, ties split, and its standard error."""

    def shares(repeats: Array) -> Array:
        total, count = np.einsum("rg,sget->sret", repeats, grouped)
        mse = np.where(count > 0, total / count, np.inf)
        best = (mse <= mse.min(axis=1, keepdims=True) * (1 + 1e-9)) & (count > 0)
        return (best / np.maximum(best.sum(axis=1, keepdims=True), 1)).mean(axis=2)

    repeats = (
        np.random.default_rng(0).multinomial(GROUPS, np.full(GROUPS, 1 / GROUPS), size=200).astype(float)
    )
    return shares(np.ones((1, GROUPS)))[0], shares(repeats).std(axis=0, ddof=1)
