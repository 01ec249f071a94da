"""What was found of the failure rate. Sentences are rendered from the finding, so they cannot disagree."""

from __future__ import annotations

from typing import NamedTuple

from lifelines_ext.report.digits import amounts, factor
from lifelines_ext.report.findings import Findings

_COURSES = {
    "rises": "The failure rate rises with age, as it does with wear.",
    "falls": "The failure rate falls with age, as it does with early failures.",
    "bathtub": "The failure rate falls at first, then rises (a bathtub).",
    "hump": "The failure rate rises at first, then falls.",
    "waves": "The failure rate rises and falls as one kind of failure follows another.",
    "constant": "The failure rate is about constant: the data rule out any large change.",
    "depends on rounding": "Whether the failure rate changes with age depends on how the ages were rounded.",
    "unknown": "These data cannot tell whether the failure rate changes with age.",
    "weighted": "Fractional weights are no counts, so nothing is claimed of how the failure rate changes.",
}


class RateFinding(NamedTuple):
    """The `course` that the tests support, and the Weibull `shape` with its limits, if it has any."""

    course: str
    ends_in_steep_wear: bool
    shape: tuple[float, float, float] | None

    @property
    def words(self) -> str:
        _, lower, upper = self.shape or (1, 1, 1)
        # The tests behind the course are a little stricter than the limits, which the user may also narrow.
        if self.course == "unknown" and (lower > 1 or upper < 1):
            way = "rises" if lower > 1 else "falls"
            return f"The data lean towards a failure rate that {way} with age, but do not show it clearly."
        if (self.course == "falls" and lower > 1) or (self.course == "rises" and upper < 1):
            return "The failure rate changes with age, but not steadily in one direction."
        return _COURSES[self.course] + " It ends in steep wear." * self.ends_in_steep_wear


def weibull_shape_words(comparison: Findings) -> str:
    """No limit is rounded to 1, since its side of 1 is what matters."""
    if (shape := comparison.weibull_shape) is None:
        return ""
    cells = [
        factor(value) if cell.rstrip("0") == "1." else cell
        for value, cell in zip(shape, amounts(shape), strict=True)
    ]
    figure = "{} (between {} and {})".format(*cells)
    if comparison.shape is not None:
        return f"By the data alone, the Weibull shape is {figure}."
    is_weibull = comparison.summary.loc[comparison.recommended_name, "family"] in ("Weibull", "Exponential")
    return f"The Weibull shape is {figure}" + ("." if is_weibull else ", but a Weibull is not the best fit.")
