"""The answers of many samples, without the evidence: all that a table of many groups shows.

The answer is the average, which rests on the families' MLEs alone. So the other estimators, their contest,
and the fit tests that only fill the table are left out, and small samples are fitted together.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.comparison.entries import Request, by_name, fit_entry, reference_name
from lifelines_ext.comparison.lifetimes.data import LifetimeData
from lifelines_ext.comparison.lifetimes.families import LifetimeJudge, average_members, average_of
from lifelines_ext.comparison.lifetimes.methods import lifetime_methods
from lifelines_ext.comparison.lifetimes.rounding import coarse_readings
from lifelines_ext.comparison.lifetimes.verdict import choose_model, reaveraged
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.core.estimate import Estimate
from lifelines_ext.core.family import Family
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.access import model_of, presenting
from lifelines_ext.core.likelihood import log_likelihood
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.exceptions import collected_notes
from lifelines_ext.lifetimes.average.estimators import model_average
from lifelines_ext.report.findings import KAPLAN_MEIER, Entry

# A wider sample is fitted alone, since only then is it condensed as `compare` would condense it.
_MOST_COLUMNS = 96


def _alike(samples: Sequence[LifetimeData]) -> Iterator[list[LifetimeData]]:
    """Sets that can share a batch. Intervals and late entry change how a whole batch is treated."""
    sets = defaultdict(list)
    for data in samples:
        if data.batch.time.size > _MOST_COLUMNS:
            yield [data]
        else:
            sets[data.batch.upper is None, data.batch.entry is None].append(data)
    yield from sets.values()


def _joint_batch(samples: Sequence[LifetimeData]) -> Batch:
    return samples[0].batch if len(samples) == 1 else Batch.stacked([data.batch for data in samples])


def _fit_together(samples: list[LifetimeData], fitters: dict[Any, Any]) -> dict[LifetimeData, list[Entry]]:
    """Each sample's MLEs, of the families that can be fitted to it."""
    batch, entries = _joint_batch(samples), {data: list[Entry]() for data in samples}
    for name, fitter in fitters.items():
        model: Any = model_of(fitter)
        estimate = model.method(batch)
        for row in np.flatnonzero(estimate.ok):
            data, entry = samples[row], Entry(name, model)
            entry.fitter, entry.fit = fitter, Fit(model, data.sample, data.batch, estimate.take([row]))
            entries[data].append(entry)
    return entries


def _average_together(mles: dict[LifetimeData, dict[Family, Entry]]) -> dict[LifetimeData, Any]:
    """Each sample's fitted average. Those with the same members share a batch."""
    by_members, averages = defaultdict(list), {}
    for data, own in mles.items():
        by_members[tuple(own)].append(data)
    for samples in by_members.values():
        members = [average_members(mles[data]) for data in samples]
        batch = _joint_batch(samples)
        fits = [_stacked([entry.fit for entry in family], batch) for family in zip(*members, strict=True)]
        estimate = model_average(batch, tuple(entry.model for entry in members[0]), fits)
        for row, data in enumerate(samples):
            averages[data] = average_of(members[row], data, estimate.take([row]))
    return averages


def _stacked(fits: list[Fit], batch: Batch) -> tuple[Estimate[Any], Array]:
    """One family's MLEs as a single estimate, and their log-likelihoods."""
    curves = type(fits[0].curves).concatenate([fit.curves for fit in fits])
    return Estimate(curves, np.zeros(len(fits), dtype=int)), log_likelihood(curves, batch)


def _brief(
    entries: list[Entry], mles: dict[Family, Entry], average: Any, data: LifetimeData, request: Request
) -> Comparison | None:
    listed, readings = len(entries), coarse_readings(data)
    judge = LifetimeJudge(entries, data, request.seed)
    chosen = choose_model(entries, mles, judge, readings, data, request).mle
    if chosen is None or (average := reaveraged(average, mles, entries[listed:], data)) is None:
        return None
    average.alpha = entries[0].fitter.alpha
    with collected_notes():
        reliability, lives = average.reliability(request.times), average.b_life(request.percent)
    names = [entries[0].name, chosen.name]
    return Comparison(
        summary=pd.DataFrame({"family": ["", chosen.family.name]}, names),
        fitters={names[0]: entries[0].fitter, names[1]: presenting(chosen.fitter, chosen.fit)},
        recommended_name=chosen.name,
        reason="",
        average=average,
        cautions=[],
        shortcuts=[],
        reliability=reliability,
        b_lives=lives,
        description="",
        mission=None,
        random_state=request.seed,
    )


def brief_comparisons(samples: Sequence[LifetimeData], request: Request) -> list[Comparison | None]:
    """For each sample, the family that `compare` would name, and its answer's R(`request.times`) and B-life.

    None stands for a sample whose answer is not the average, and so takes the whole comparison.
    """
    usual = [f for f in lifetime_methods(request.seed, None) if getattr(model_of(f), "is_mle", False)]
    fitters = by_name(usual, request.alpha, KAPLAN_MEIER)
    reference, briefs = fitters.pop(KAPLAN_MEIER), {}
    for alike in _alike([data for data in samples if data.failures > 1]):
        fitted = _fit_together(alike, fitters)
        mles = {data: {entry.family: entry for entry in own} for data, own in fitted.items() if own}
        for data, average in _average_together(mles).items():
            entries = [fit_entry(reference_name(data), reference, data), *fitted[data]]
            briefs[data] = average and _brief(entries, mles[data], average, data, request)
    return [briefs.get(data) for data in samples]
