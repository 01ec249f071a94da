"""What an answer says of the Weibull shape: one that was given, or the want of one."""

from __future__ import annotations

from lifelines_ext.exceptions import collected_notes
from lifelines_ext.lifetimes.bayesian.fitters import shape_words
from lifelines_ext.report.digits import amount, amounts
from lifelines_ext.report.findings import DECISIVE, Entry, Findings
from lifelines_ext.report.lead import Level
from lifelines_ext.report.tables import Table, limit_names, p_value_words
from lifelines_ext.report.units import titled, with_unit

_HOW = (
    "If you know the Weibull shape for this way of failing, even roughly, as 1.5 to 3, give it with `shape`"
)
SHAPE_WOULD_NARROW = f"The limits are so wide mostly because the data say little of the shape. {_HOW}."


def without_a_shape(exponential: Entry | None, unit: str | None) -> list[str]:
    """The constant-rate figure as an "if", and what a shape would add."""
    way_on = f"{_HOW}. That gives limits for B-lives, the mean life, and ages beyond the data."
    if exponential is None:
        return [way_on]
    with collected_notes():
        limit, one_sided = (
            exponential.fitter.mean_life(bound=side)["lower"].item() for side in (None, "lower")
        )
    alpha = exponential.fitter.alpha
    life = Level(alpha, None).at_least(with_unit(amount(limit), unit))
    return [
        f"If the failure rate is constant, the mean life (MTBF) is {life} ({amount(one_sided)} as a "
        f"one-sided {100 * (1 - alpha):g}% limit). These data cannot show that it is, and units that wear "
        "can fall far short.",
        way_on,
    ]


def misfit_words(weibull: Entry | None) -> str:
    if weibull is None or not weibull.p_value < DECISIVE:
        return ""
    return (
        f"The data contradict a Weibull of any shape (fit test, {p_value_words(weibull.p_value)}). "
        "Do not rely on figures that assume one."
    )


def premise(comparison: Findings) -> str:
    """How the first sentence opens."""
    return "" if comparison.shape is None else f"with a Weibull shape of {shape_words(*comparison.shape)}, "


def data_alone_tables(comparison: Findings) -> list[Table]:
    if comparison.data_alone is None:
        return []
    rows = [
        [
            f"{percent:g}% (B{percent:g})",
            *("none" if at == 0 and cell == "unbounded" else cell for at, cell in enumerate(amounts(row))),
        ]
        for percent, *row in comparison.data_alone.itertuples()
    ]
    title = f"{titled('Life', comparison.time_unit)} by the data alone, without the shape"
    return [Table(title, ["Failed", "Estimate", *limit_names(comparison)], rows)]
