"""What is said of failures at age 0."""

from __future__ import annotations

from lifelines_ext.report.units import span


def first_step_words(step: float, unit: str | None, is_by_cause: bool = False) -> str:
    opening = f"Some failures are at age 0, in ages kept in steps of {span(step, unit)}."
    if is_by_cause:
        return f"{opening} They are taken to be in the middle of the first step."
    return (
        f"{opening} They are taken as within the first step, and the other ages as rounded down too. If they "
        'were rounded to the nearest, give `rounding="nearest"`.'
    )
