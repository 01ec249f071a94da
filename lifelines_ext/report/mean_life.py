"""An answer's mean life, with what its fitter had to say of it."""

from __future__ import annotations

from typing import Any, NamedTuple

import pandas as pd

from lifelines_ext.exceptions import collected_notes
from lifelines_ext.report.audience import for_anyone


class MeanLife(NamedTuple):
    frame: pd.DataFrame
    notes: list[str]

    @property
    def restricted_to(self) -> float | None:
        """The age at which a step curve's mean stops counting."""
        return self.frame.attrs.get("restricted_to")

    def fields(self) -> dict[str, Any]:
        return self.frame.iloc[0].to_dict() | {
            "restricted_to": self.restricted_to,
            "note": for_anyone(" ".join(self.notes)),
        }


def mean_life_of(findings: Any) -> MeanLife:
    """That of their `answer`. It is found on first use, so that results stored without it have it too."""
    kept = vars(findings)
    if "_mean_life" not in kept:
        with collected_notes() as notes:
            frame = findings.answer.mean_life(bound=findings.bound)
        # A plain tuple, since a pickle may name no private class.
        kept["_mean_life"] = frame, [note.message for note in notes]
    return MeanLife(*kept["_mean_life"])
