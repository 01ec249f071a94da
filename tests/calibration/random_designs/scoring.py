"""Score each side of every figure's limits on one design, and sum up many designs."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from lifelines.exceptions import ConvergenceError, StatisticalWarning

SIDES = ["lower", "upper"]


class Design(NamedTuple):
    """`trial(rng)` draws a sample, fits it, and gives {figure: (truth, lower, upper)}.

    It leaves out a figure that the answer does not give, and returns {} for a sample that it does not score.
    """

    description: str
    trial: Callable


def cells(design, samples, rng):
    """A row for each figure: how often each side held, in %, and the median width.

    The width is the upper limit over the lower, or their difference if a lower limit is negative.
    """
    found = {}
    for _ in range(samples):
        try:
            with warnings.catch_warnings(action="ignore", category=StatisticalWarning):
                figures = design.trial(rng)
        except ConvergenceError:
            continue
        for figure, values in figures.items():
            found.setdefault(figure, []).append(values)
    rows = []
    for figure, values in found.items():
        truth, lower, upper = np.array(values, dtype=float).T
        with np.errstate(all="ignore"):
            is_ratio = not (lower < 0).any()
            width = np.nanmedian(upper / lower if is_ratio else upper - lower)
        held = {"lower": 100 * np.mean(lower <= truth), "upper": 100 * np.mean(truth <= upper)}
        rows.append(
            {"design": design.description, "figure": figure, "samples": len(truth)}
            | held
            | {"width": width, "is_ratio": is_ratio}
        )
    return pd.DataFrame(rows)


def score(draw_design, seed, number, samples):
    """The cells of one design. It depends on the seed and its number alone."""
    rng = np.random.default_rng([seed, number])
    return cells(draw_design(rng), samples, rng).assign(number=number)


def sides(table):
    """A row for each side of each cell, the worst first, with the Monte Carlo error of a true 95%."""
    long = table.melt(table.columns.difference(SIDES, sort=False), SIDES, "side", "held")
    long["error"] = 100 * np.sqrt(0.95 * 0.05 / long["samples"])
    return long.sort_values("held", kind="stable", ignore_index=True)


def by_figure(table):
    """Over the designs: the samples scored, each side's mean and worst, and the median width."""
    return table.groupby("figure", sort=False).agg(
        designs=("design", "size"),
        samples=("samples", "sum"),
        lower=("lower", "mean"),
        worst_lower=("lower", "min"),
        upper=("upper", "mean"),
        worst_upper=("upper", "min"),
        width=("width", "median"),
    )
