"""A small table of each kind, with the options that it needs, and the figures of its samples."""

import numpy as np
import pandas as pd

HOURS = [310, 480, 620, 790, 950, 1130, 1270, 1500, 1720, 1900]
FAILED = [1, 1, 0, 1, 0, 0, 1, 0, 0, 0]
PUMPS = pd.DataFrame({"hours": HOURS, "failed": FAILED})
_INSTALLED = pd.date_range("2021-01-14", periods=10, freq="17D")
_REMOVED = (_INSTALLED + pd.to_timedelta(HOURS, "D")).strftime("%d/%m/%Y")
_AGES = np.tile([1, 2, 3, 4], 4)
N = np.nan

KINDS = {
    "lives": (PUMPS.assign(qty=[1, 2] * 5, entry=[0, 100] * 5), {}),
    "groups and causes": (
        pd.DataFrame({"hours": HOURS, "site": list("ab") * 5, "cause": np.where(FAILED, "seal", None)}),
        {"by": "site", "mode": "cause"},
    ),
    "dates": (pd.DataFrame({"installed": _INSTALLED.strftime("%d/%m/%Y"), "removed": _REMOVED}), {}),
    "inspections": (pd.DataFrame({"lower": [0, 5, 9, 9, 12], "upper": [5, 9, 12, N, N]}), {}),
    "stress": (PUMPS.assign(celsius=[120, 80] * 5), {"stress": {"celsius": 40}}),
    "counts": (pd.DataFrame({"failures": [2, 0, 3, 1], "hours": [900, 800, 1200, 950]}), {"counts": True}),
    "a log": (
        pd.DataFrame(
            {"pump": list("AAABBB"), "hours": [40, 95, 200, 70, 120, 210], "job": ["fix", "pm", "End"] * 2}
        ),
        {"unit": "pump", "event": "job", "failed": "fix"},
    ),
    "gaps": (pd.DataFrame({"tbf": [120, 30, 200, 45]}), {"gaps": True}),
    "periods": (pd.DataFrame({"hours": [100, 200, 300, 400], "repairs": [5, 0, 6, 2]}), {"grouped": True}),
    "shipments": (
        pd.DataFrame({"month": [1, 2, 3], "sold": 300, "1": [2, N, N], "2": [4, 3, N], "3": [6, 5, 2]}),
        {"warranty": np.inf},
    ),
    "totals": (pd.DataFrame({"hours": [4, 10, 18], "inspected": [39, 53, 73], "failed": [0, 4, 7]}), {}),
    "a batch": (pd.DataFrame({"days": [100, 300, 600], "failures": [2, 6, 9]}), {"batch": 30}),
    "tallies": (pd.DataFrame({"hours": [100, 300, 600], "failed": [2, 0, 9], "suspended": [1, 4, 20]}), {}),
    "wear": (
        pd.DataFrame(
            {
                "unit": np.repeat(list("ABGD"), 4),
                "hours": _AGES,
                "wear": _AGES * np.repeat([1, 1.2, 0.9, 1.4], 4),
            }
        ),
        {"threshold": 6},
    ),
}


def figures(table):
    """All that the fits will be given."""
    found = {}
    for label, group in table.groups.items():
        sample = group.sample
        arrays = [*sample.bounds(), sample.case_weights, sample.entry, getattr(sample, "exposure", None)]
        arrays += [group.modes, *group.stresses.values(), *(group.log.repairs if group.log else ())]
        found[label] = [None if each is None else each.tolist() for each in arrays], list(group.stresses)
    return found


def lives_in(table):
    sample = table.groups[None].sample
    return sample.time.tolist(), (1 * sample.observed).tolist(), sample.weights, sample.entry


TRUE_LIVES = HOURS, FAILED, None, None
