"""A group's step curve, with limits that take whole weights as counts and others as sampling weights."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.access import model_of
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.lifetimes.kaplan_meier.fitters.product_limit import ProductLimitFitter


def has_sampling_weights(samples: Iterable[Lifetimes]) -> bool:
    return any(sample.weights is not None and (sample.weights % 1).any() for sample in samples)


def right_censored(samples: Iterable[Lifetimes]) -> list[Lifetimes] | None:
    """The samples without upper bounds; or None if a failure is known only to within an interval."""
    found = []
    for sample in samples:
        if sample.upper is not None:
            if sample.to_batch().upper is not None:
                return None
            sample = Lifetimes(sample.bounds()[0], sample.upper < np.inf, sample.weights, sample.entry)
        found.append(sample)
    return found


def step_fit(sample: Lifetimes, is_weighted: bool) -> Fit:
    """Kaplan-Meier's, or Turnbull's. Sampling weights are scaled to Kish's effective number of units."""
    sample = sample.take(sample.informative(bool(sample.observed[sample.time == 0].any())))
    if is_weighted:
        weights = sample.case_weights
        sample = replace(sample, weights=weights * weights.sum() / (weights @ weights))
    (sample,) = right_censored([sample]) or [sample]
    variance = "robust" if is_weighted and sample.upper is None else "greenwood"
    model = model_of(ProductLimitFitter(variance=variance))
    assert model is not None
    return Fit.of(model, sample)
