"""A model for each cause of failure. To each cause, a failure of another is a survivor.

A fit's `details` hold:

- ``modes``: each row's cause as a number, -1 for a survivor;
- ``labels``: the causes' labels;
- ``counted``: the numbers of the causes that the curve includes;
- ``is_rare``: for each cause, whether it has a Weibull life of an assumed shape. Format 2 lacks it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from lifelines.exceptions import ConvergenceError

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Status
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.model import Model
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.exceptions import Note
from lifelines_ext.lifetimes.modes.curves import SeriesCurves
from lifelines_ext.lifetimes.smooth.models import mle_model
from lifelines_ext.lifetimes.weibull.models import WEIBULL, known_shape_model

# With fewer failures than this, a fitted shape is an accident of where they fell.
LEAST_FOR_A_SHAPE = 3


def _of_causes(sample: Lifetimes, is_theirs: Array) -> Lifetimes:
    return replace(sample, observed=sample.observed & is_theirs)


def _estimated(model: Model, sample: Lifetimes) -> Fit:
    batch = sample.to_batch()
    return Fit(model, sample, batch, model.method(batch))


def _shows_a_shape(fit: Fit) -> bool:
    batch = fit.batch
    # Small fractional weights do not make several failures fewer.
    failures = max(batch.n_failures[0], np.count_nonzero(batch.failures))
    return bool(fit.estimate.ok[0] and failures >= LEAST_FOR_A_SHAPE)


def _assumed_shape(sample: Lifetimes, is_rare: Array) -> tuple[float, str]:
    """The Weibull shape for the rare causes, whose rows are marked; and in words where it comes from."""
    sources = {
        "the rare causes' failures together": _of_causes(sample, is_rare),
        "all the failures together": sample,
    }
    for words, rows in sources.items():
        if _shows_a_shape(pooled := _estimated(mle_model(WEIBULL), rows)):
            return float(pooled.curves.shape[0]), f"that of {words}"
    return 1.0, "a constant failure rate"


def fit_causes(
    member: Model, sample: Lifetimes, numbers: Array, labels: list[Any]
) -> tuple[Estimate[SeriesCurves], list[Note]]:
    """Fit each cause, given each row's cause as a number. One too rare for a shape of its own borrows one."""
    fits = [_estimated(member, _of_causes(sample, numbers == number)) for number in range(len(labels))]
    needs_a_shape = len(member.parameters) > 1
    is_rare = np.array([needs_a_shape and not _shows_a_shape(fit) for fit in fits])
    for label, fit in zip(labels, fits, strict=True):
        status = Status(fit.estimate.status[0])
        if status.is_refusal or (status and not needs_a_shape):
            raise (ValueError if status.is_refusal else ConvergenceError)(f"Mode {label!r}: {status.message}")

    notes = []
    if is_rare.any():
        rare = np.flatnonzero(is_rare).tolist()
        shape, source = _assumed_shape(sample, np.isin(numbers, rare))
        for number in rare:
            fits[number] = _estimated(known_shape_model(shape), fits[number].sample)
        named = ", ".join(repr(labels[number]) for number in rare[:8]) + (
            " and others" if len(rare) > 8 else ""
        )
        notes.append(
            Note(
                f"Too few failures to estimate a shape for {named}, so a Weibull shape of {shape:.3g} is "
                f"assumed: {source}. If such a cause is wear that has only begun, the figures beyond the "
                "data are too hopeful."
            )
        )
    for label, fit in zip(labels, fits, strict=True):
        for review in fit.model.reviews:
            notes += [
                Note(f"Mode {label!r}: {text}", kind) for text, kind in review.notes(fit.batch, fit.estimate)
            ]

    names = np.empty((1, len(labels)), dtype=object)
    for number, label in enumerate(labels):  # one by one, as a label may be a tuple
        names[0, number] = label
    details = {
        "modes": numbers[None],
        "labels": names,
        "counted": np.arange(len(labels))[None],
        "is_rare": is_rare[None],
    }
    return Estimate(SeriesCurves.of([fit.curves for fit in fits]), np.zeros(1, dtype=int), details), notes


def rare_causes(fit: Fit) -> Array:
    """For each counted cause, whether its shape is assumed."""
    details = fit.estimate.details
    if "is_rare" not in details:
        return np.zeros(len(fit.curves.causes), dtype=bool)
    return details["is_rare"][0, details["counted"][0]]


def _rows_of(fit: Fit, causes: Any) -> Lifetimes:
    """The sample in which only the chosen ones of the counted causes are failures."""
    details = fit.estimate.details
    if not details:
        return fit.sample
    return _of_causes(fit.sample, np.isin(details["modes"][0], details["counted"][0, causes]))


def _mode_fit(fit: Fit, at: int) -> Fit:
    curves, sample = fit.curves.cause(at), _rows_of(fit, at)
    member = fit.model.method.settings[0]
    model = known_shape_model(float(curves.shape[0])) if rare_causes(fit)[at] else member
    return Fit(model, sample, sample.to_batch(), Estimate(curves, np.zeros(1, dtype=int)))


def mode_fits(fit: Fit) -> list[Fit]:
    """Each counted cause's own fit."""
    return [_mode_fit(fit, at) for at in range(len(rare_causes(fit)))]


def independent_parts(fit: Fit) -> list[list[int]]:
    """Sets of counted causes with independent errors: each alone, but the rare share a shape."""
    is_rare = rare_causes(fit)
    rare = np.flatnonzero(is_rare).tolist()
    return [[at] for at in np.flatnonzero(~is_rare).tolist()] + ([rare] if rare else [])


def part_fit(fit: Fit, part: list[int]) -> Fit:
    """The fit of one of the `independent_parts`."""
    first = _mode_fit(fit, part[0])
    if not rare_causes(fit)[part[0]]:
        return first
    rows = _rows_of(fit, part)
    pooled = _estimated(mle_model(WEIBULL), rows)
    return pooled if _shows_a_shape(pooled) else _estimated(first.model, rows)
