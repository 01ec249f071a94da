"""The results of a Monte Carlo study."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext.core.samples import settings
from lifelines_ext.simulation.plots import plot_by_estimator
from lifelines_ext.simulation.tables import Rows

_COLUMNS_IF_EMPTY = {
    "parameters": ["scenario", "estimator", "parameter", "truth", "mean", "bias", "bias_se", "mse", "mse_se"],
    "failures": ["scenario", "estimator", "reason", "count"],
}


@dataclass(repr=False, eq=False)
class Simulation:
    """Long tables, in which each figure ``x`` has its Monte Carlo standard error ``x_se`` beside it.

    Failed fits are counted, and never redrawn. An estimator's figures are over the samples it could fit.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row for each scenario and estimator: ``imse``, ``failed``, ``rank``, and ``share_best``, the share
        of the times at which its MSE is least. ``gap`` is its IMSE minus the winner's (for the winner,
        minus the runner-up's) on the samples that both fitted, and ``separated`` says whether that
        exceeds 1.96 standard errors. With ``intervals=True``, also ``coverage`` and ``width``.
    pointwise : pandas.DataFrame
        ``truth``, ``mean``, ``bias`` and ``mse`` of R at each ``time``.
    parameters : pandas.DataFrame
        The same for each ``parameter``, where the truth is of the fitter's family.
    failures : pandas.DataFrame
        The ``count`` of failed fits by ``reason``.
    replications : int

    Examples
    --------
    >>> from scipy import stats
    >>> from lifelines_ext import Scenario, WeibullMLEFitter, simulate
    >>> study = simulate({"MLE": WeibullMLEFitter()}, Scenario.grid(stats.weibull_min(2), [10, 40]))
    >>> study.parameters["parameter"].tolist()
    ['lambda_', 'rho_', 'lambda_', 'rho_']
    """

    summary: pd.DataFrame
    pointwise: pd.DataFrame
    parameters: pd.DataFrame
    failures: pd.DataFrame
    replications: int

    @classmethod
    def from_parts(cls, parts: Sequence[dict[str, Rows]], replications: int) -> Simulation:
        """Join the scenarios' rows."""
        rows = {name: [row for part in parts for row in part[name]] for name in parts[0]}
        frames = {
            name: pd.DataFrame(table, columns=_COLUMNS_IF_EMPTY.get(name)) for name, table in rows.items()
        }
        return cls(**frames, replications=replications)

    def plot(self, kind: str = "imse", scenario: str | Sequence[str] | None = None, ax: Any = None) -> Any:
        """Plot a line for each estimator, with two standard errors either side.

        Parameters
        ----------
        kind : {"imse", "mse", "bias", "coverage"}
            "imse" is drawn against n, averaged over the scenarios of each size. The others are drawn
            along time, for one scenario.
        scenario : str or list of str, optional
            The scenarios to show. By default all for "imse", and otherwise the first.
        ax : matplotlib.axes.Axes, optional

        Returns
        -------
        matplotlib.axes.Axes
        """
        settings.choice(
            "kind", kind, ["imse", *(name for name in ("mse", "bias", "coverage") if name in self.pointwise)]
        )
        known = list(self.summary["scenario"].unique())
        chosen = (
            [scenario]
            if isinstance(scenario, str)
            else list(scenario or (known if kind == "imse" else known[:1]))
        )
        for name in chosen:
            settings.choice("scenario", name, known)
        if kind != "imse":
            if len(chosen) > 1:
                raise ValueError(f'kind="{kind}" shows one `scenario` at a time.')
            table = self.pointwise[self.pointwise["scenario"] == chosen[0]]
            return plot_by_estimator(table, "time", kind, chosen[0], ax)
        by_size = self.summary[self.summary["scenario"].isin(chosen)].groupby(["estimator", "n"], sort=False)
        table = by_size.agg(
            imse=("imse", "mean"), imse_se=("imse_se", lambda se: (se**2).sum() ** 0.5 / len(se))
        )
        averaged = by_size.size().max() > 1
        return plot_by_estimator(
            table.reset_index(), "n", kind, "Mean over the scenarios of each size" if averaged else "", ax
        )

    def __repr__(self) -> str:
        blocks = []
        for name, rows in self.summary.groupby("scenario", sort=False):
            rows = rows.sort_values("rank", kind="stable")
            shown = rows[
                [c for c in ("estimator", "imse", "imse_se", "share_best", "coverage", "failed") if c in rows]
            ]
            best = rows.iloc[0]
            verdict = ""
            if len(rows) > 1 and best["failed"] < self.replications:
                how = "clearly ahead of" if best["separated"] else "not separated from"
                verdict = f"\nBest: {best['estimator']}, {how} {rows['estimator'].iloc[1]}."
            blocks.append(f"{name}\n{shown.to_string(index=False, float_format='{:.3g}'.format)}{verdict}")
        return "\n\n".join([f"{self.replications:,} replications of each scenario", *blocks])

    __reduce_ex__ = reduce_by_public_name
