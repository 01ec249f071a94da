"""What printing a study shows: a screen or two, however many scenarios it has."""

from __future__ import annotations

import textwrap

import pandas as pd

from lifelines_ext.simulation.ties import BEST, TIED
from lifelines_ext.simulation.typeset import as_text, significant
from lifelines_ext.simulation.wide_tables import Wide

MOST_ROWS, _MOST_WIDTH = 40, 120


def standings_table(imse: Wide, summary: pd.DataFrame) -> pd.DataFrame:
    """A row for each estimator, over all the scenarios."""
    has_ties = (imse.standing == TIED).any(axis=1)
    ratios = imse.values.div(imse.values.min(axis=1), axis=0)
    table = pd.DataFrame(
        {
            "Best": (imse.standing[~has_ties] == BEST).sum(),
            "Tied for best": imse.standing[has_ties].isin([BEST, TIED]).sum(),
            "IMSE over the best: median": ratios.median().map(lambda ratio: significant(ratio, 3)),
            "worst": ratios.max().map(lambda ratio: significant(ratio, 3)),
        }
    )
    if "coverage" in summary:
        least = summary.groupby("estimator", sort=False)["coverage"].min()
        table["Least coverage"] = [significant(value, 3) for value in least]
    return table


def failure_lines(summary: pd.DataFrame, failures: pd.DataFrame, replications: int) -> list[str]:
    lines = []
    for name, rows in summary.groupby("estimator", sort=False):
        if failed := rows["failed"].sum():
            reasons = (
                failures[[each == name for each in failures["estimator"]]].groupby("reason")["count"].sum()
            )
            mostly = f" Mostly: {reasons.idxmax()}" if len(reasons) else ""
            lines.append(f"{name} failed on {failed:,} of {replications * len(rows):,} samples.{mostly}")
    return lines


def overview_text(imse: Wide, summary: pd.DataFrame, failures: pd.DataFrame, replications: int) -> str:
    table, count = as_text(imse, replications), len(imse.values)
    fits = count <= MOST_ROWS and max(map(len, table.splitlines())) <= _MOST_WIDTH
    opening = (
        f"{replications:,} replications of {f'each of {count} scenarios' if count > 1 else 'one scenario'}"
    )
    blocks = [
        opening,
        table if fits else "For the IMSE in each scenario, see table(), or give the command an output file.",
    ]
    blocks.append(standings_table(imse, summary).to_string())
    blocks += (
        ["\n".join(textwrap.fill(line, 80) for line in lines)]
        if (lines := failure_lines(summary, failures, replications))
        else []
    )
    return "\n\n".join(blocks)
