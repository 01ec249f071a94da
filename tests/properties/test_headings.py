"""Other columns and misleading headings never give a wrong figure in silence."""

import numpy as np
import pandas as pd
import pytest

import lifelines_ext as lx
from tests.interpreted import interpreted
from tests.known_tables import KINDS, figures

KNOWN = [
    "entry",
    "qty",
    "count",
    "upper",
    "status",
    "time",
    "unit",
    "id",
    "censored",
    "end",
    "shipped",
    "Total",
]
UNKNOWN = ["Entry No", "entry fee", "repair_hours", "n_visits", "weight", "start", "failure cost", "x", "rig"]
UNKNOWN += ["upper limit of spec", "trunc note", "age", "days to deliver", "parts used", "volts", "reason"]
VALUES = (
    lambda rng, n: rng.integers(0, 2, n),
    lambda rng, n: rng.integers(1, 9, n),
    lambda rng, n: np.arange(1, n + 1),
    lambda rng, n: rng.uniform(0, 90, n).round(1),
    lambda rng, n: np.where(rng.random(n) < 0.5, np.nan, rng.uniform(1, 9e3, n)),
    lambda rng, n: rng.choice(["Total", "Shell", "End", "PM", "failed", "", "1,250", "12,5"], n),
    lambda rng, n: [*"ab" * n][: n - 1] + ["Total"],
    lambda rng, n: pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 900, n), "D"),
)


def with_more_columns(rng, frame, names):
    frame = frame.copy()
    for name in rng.choice([name for name in names if name not in frame], 3, replace=False).tolist():
        frame.insert(
            int(rng.integers(frame.shape[1] + 1)), name, VALUES[rng.integers(len(VALUES))](rng, len(frame))
        )
    return frame


@pytest.mark.parametrize("kind", KINDS)
def test_with_a_schema_no_added_column_changes_a_figure(kind, saved):
    (frame, options), rng = KINDS[kind], np.random.default_rng(0)
    first = interpreted(frame, **options)
    for draw in range(20):
        wider = with_more_columns(rng, frame, KNOWN + UNKNOWN)
        data = wider if draw % 2 else saved(wider.to_csv(index=False))
        assert figures(interpreted(data, schema=first.schema)) == figures(first)


def lives(rng):
    n = int(rng.integers(12, 60))
    ages, ends = 1000 * rng.weibull(rng.uniform(0.8, 3), n), rng.uniform(300, 2000, n)
    return np.minimum(ages, ends).round(1) + 0.1, np.append([True, False], (ages < ends)[2:])


def test_beside_a_named_duration_and_status_no_other_column_asks_or_changes_a_figure():
    rng = np.random.default_rng(1)
    for _ in range(150):
        frame = pd.DataFrame(dict(zip("ab", lives(rng), strict=True)))
        wider = with_more_columns(rng, frame, UNKNOWN)
        assert figures(interpreted(wider, duration="a", event="b")) == figures(
            interpreted(frame, duration="a", event="b")
        )


# Each heading, with the code of a failure and that of a survivor.
STATUSES = [
    *(
        (name, 1, 0)
        for name in ["failed", "not censored", "uncensored", "failed (1=yes, 0=no)", "not_ok", "inactive"]
    ),
    *(
        (name, 1, 0)
        for name in ["censored (0=yes)", "event: 1 if failed", "not working", "seal failure", "E"]
    ),
    *(
        (name, 0, 1)
        for name in ["never_failed", "no failure", "unfailed", "NonFailure", "failure-free", "alive"]
    ),
    *(
        (name, 0, 1)
        for name in ["status (0=dead)", "status [1 = still running]", "active", "is_ok", "retained"]
    ),
    *(
        (name, 0, 1)
        for name in ["failed (0=yes 1=no)", "event (1=censored)", "status_1_censored", "did not fail"]
    ),
    *(
        (name, 0, 1)
        for name in ["without failure", "survived test", "Status (1 - OK, 0 - broken)", "not churned"]
    ),
    *(
        (name, "Yes", "No")
        for name in ["Failed (Yes/No)", "Failed? No/Yes", "Died (Y or N)", "Unit No failed"]
    ),
    *((name, "No", "Yes") for name in ["Still running (Yes/No)", "Censored Y/N", "In service?"]),
    ("status (1=censored, 2=dead)", 2, 1),
    ("status (1=dead, 2=alive)", 1, 2),
]
AGE_NAMES = [
    "hours",
    "time",
    "odometer",
    "followup",
    "tenure",
    "run hours",
    "seal life",
    "age",
    "y",
    "days in use",
]
DECOYS = {
    **dict.fromkeys(["repair_hours", "downtime", "wait days", "age at purchase", "lead time", "year"], 3),
    **dict.fromkeys(
        ["Entry No", "entry fee", "visit count", "n_owners", "no of bolts", "weight", "units sold"], 1
    ),
}


@pytest.mark.slow
def test_misleading_headings_give_the_truth_or_a_doubt_or_a_question():
    rng, outcomes = np.random.default_rng(2), []
    for _ in range(600):
        ages, failed = lives(rng)
        name, failure, survivor = STATUSES[rng.integers(len(STATUSES))]
        columns = {str(rng.choice(AGE_NAMES)): ages, name: np.where(failed, failure, survivor)}
        named = dict(zip(["duration", "event"], columns, strict=True)) if rng.random() < 0.3 else {}
        for decoy in rng.choice(list(DECOYS), rng.integers(3), replace=False).tolist():
            columns[decoy] = VALUES[DECOYS[decoy]](rng, len(ages))
        frame = pd.DataFrame(columns).sample(frac=1, axis=1, random_state=rng)
        try:
            table = interpreted(frame, **named)
        except lx.UnclearTableError:
            outcomes.append("asked")
            continue
        sample = table.groups[None].sample
        is_right = np.array_equal(sample.time, ages) and np.array_equal(sample.observed, failed)
        is_right = is_right and sample.weights is None and sample.entry is None
        assert is_right or table.is_in_doubt, (list(frame), named)
        outcomes.append("right" if is_right else "doubted")
    # A reader that always asked would never be wrong.
    assert outcomes.count("right") > 0.4 * len(outcomes)
