"""Ages that were rounded, as the intervals that they are."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.lifetimes import Lifetimes

# Where a failure's interval begins, in steps before its recorded age.
ROUNDINGS = {"up": 1.0, "nearest": 0.5, "down": 0.0}
# So few distinct ages may share a step by chance, unless failures are tied at them.
_SHOW_A_STEP = 5


def common_step(times: Array) -> float | None:
    """The largest step of which all the distinct, ascending times are multiples, if there is a plain one."""
    gaps = np.diff(times[times > 0], prepend=0.0)
    for divisor in range(1, 11) if len(gaps) else ():
        steps = times / (gaps.min() / divisor)
        if steps[-1] < 1e6 and np.abs(steps - np.rint(steps)).max() < 1e-3:
            return float(times[-1] / np.rint(steps[-1]))
    return None


def rounding_step(sample: Batch) -> float | None:
    """The step that the failure times are multiples of, if rounding to it has made ties."""
    times = np.unique(sample.time[0, sample.failures[0] > 0])
    if len(times) < 2 or len(times) >= sample.failures.sum():
        return None
    return common_step(times)


def step_of(sample: Lifetimes) -> float | None:
    """The step of all the ages or, if the survivors' were not rounded, of the failures'."""
    return common_step(np.unique(sample.time)) or common_step(np.unique(sample.time[sample.observed]))


def first_step(sample: Lifetimes) -> float | None:
    """The step of the ages, if some failures are at age 0. That shows that the ages were rounded."""
    if (
        not sample.time.any()
        or sample.upper is not None
        or not (sample.observed & (sample.time == 0) & (sample.case_weights > 0)).any()
    ):
        return None
    is_shown = len(np.unique(sample.time)) > _SHOW_A_STEP or rounding_step(
        sample.take(sample.time > 0).to_batch()
    )
    return step_of(sample) if is_shown else None


def as_intervals(sample: Lifetimes, rounding: str, step: float) -> Lifetimes:
    """Each failure as an interval one step wide. A survivor is taken to have reached its recorded age."""
    start = sample.time - ROUNDINGS[rounding] * step
    lower = np.where(sample.observed, np.where(start < 1e-9 * step, 0.0, start), sample.time)
    upper = np.where(sample.observed, start + step, np.inf)
    return Lifetimes(lower, np.zeros(len(lower), dtype=bool), sample.weights, sample.entry, upper, "interval")


def placed_in_step(sample: Lifetimes, rounding: str, step: float, share: float) -> Lifetimes:
    """Each failure at that share of the way through the interval that it stands for."""
    lower, upper = as_intervals(sample, rounding, step).bounds()
    return replace(sample, time=lower + share * np.where(sample.observed, upper - lower, 0.0))


def check_rounding(sample: Lifetimes, rounding: str, step: float | None) -> tuple[Lifetimes, float]:
    """The intervals that a user's `rounding` and `step` stand for, and the step."""
    settings.choice("rounding", rounding, ROUNDINGS)
    step = step_of(sample) if step is None else settings.positive("step", step)
    if step is None:
        raise ValueError(
            "The ages are not multiples of one step. Give the `step` to which they were rounded."
        )
    if rounding == "up" and (sample.observed & (sample.time == 0)).any():
        raise ValueError('A failure has the age 0, so the ages were not rounded up. Try "down" or "nearest".')
    return as_intervals(sample, rounding, step), step
