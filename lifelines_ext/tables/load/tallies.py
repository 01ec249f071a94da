"""Numbers of units by age: inspected once, found failed in one batch, or failed beside suspended."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifelines_ext.core.samples.lifetimes import check_interval_rows, check_rows
from lifelines_ext.tables.load.groups import in_groups
from lifelines_ext.tables.load.samples import Samples, Source
from lifelines_ext.tables.schema import Batch, LivesUnderStress, Tallies, Totals


def load_totals(source: Source, schema: Totals) -> Samples:
    ages = source.numbers(source["duration"])
    inspected, failed = (source.whole_numbers(source[role]) for role in ("inspected", "event"))
    source["event"].refuse_where(failed > inspected, "more units failed than were inspected. Correct it.")
    source["duration"].refuse_where(
        (ages < 0) | ((ages == 0) & (failed > 0)), "an age must be above 0 where units were found failed."
    )
    source.notes.append("Each unit is taken to have been inspected only once.")
    weights = np.append(failed, inspected - failed)
    lower, upper = np.append(np.zeros(len(ages)), ages), np.append(ages, np.full(len(ages), np.inf))
    kept = np.flatnonzero(weights)
    sample = check_interval_rows(lower[kept], upper[kept], weights=weights[kept])
    kind = LivesUnderStress.kind if schema.stress else schema.kind
    return Samples(kind, *in_groups(source, schema, sample, kept % len(ages)))


def load_batch(source: Source, schema: Batch) -> Samples:
    ages, found = source.numbers(source["duration"]), source.whole_numbers(source["weights"])
    rows = pd.DataFrame({"group": source.groups()[0], "upper": ages, "weights": found})
    source["duration"].refuse_where(
        (ages < 0) | ((ages == 0) & (found > 0)) | rows.duplicated(["group", "upper"]).to_numpy(),
        "each inspection needs an age of its own, above 0.",
    )
    rows = rows.sort_values("upper")
    if schema.cumulative:
        rows["weights"] -= rows.groupby("group")["weights"].shift(fill_value=0)
        falls = rows["weights"].sort_index().to_numpy() < 0
        source["weights"].refuse_where(falls, "a running total cannot fall. Correct it.")
        source.notes.append(f"{source['weights']} was read as a running total.")
    by_group = rows.groupby("group")
    if (total := by_group["weights"].transform("sum")).max() > schema.batch:
        raise ValueError(
            f"`batch` is {schema.batch:,}, but {total.max():,.0f} units were found failed. Each row must "
            "hold only those newly found; for a running total, see `cumulative`."
        )
    failures = rows.assign(lower=by_group["upper"].shift(fill_value=0))
    survivors = rows.assign(lower=rows["upper"], upper=np.inf, weights=schema.batch - total)
    lives = pd.concat([failures, survivors.groupby("group").tail(1)]).query("weights > 0")
    source.notes.append(
        f"Each row's units failed since the inspection before. The rest of the {schema.batch:,} outlived the "
        "last."
    )
    lower, upper, weights = lives[["lower", "upper", "weights"]].to_numpy().T
    sample = check_interval_rows(lower, upper, weights=weights)
    return Samples("inspections", *in_groups(source, schema, sample, lives.index.to_numpy()))


def load_tallies(source: Source, schema: Tallies) -> Samples:
    ages = source.numbers(source["duration"])
    source["duration"].refuse_where(ages < 0, "the age is negative. Correct it, or delete the row.")
    weights = np.concatenate([source.whole_numbers(source[role]) for role in ("failures", "survivors")])
    kept = np.flatnonzero(weights)
    source.notes.append("At each age, that many units failed, and that many were last seen working.")
    rows = kept % len(ages)
    sample = check_rows(ages[rows], kept < len(ages), weights=weights[kept])
    return Samples("lives", *in_groups(source, schema, sample, rows))
