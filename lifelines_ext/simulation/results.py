"""The results of a Monte Carlo study."""

from __future__ import annotations

import html
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext.core.files import written_or_returned
from lifelines_ext.core.samples import settings
from lifelines_ext.simulation.long_tables import Rows
from lifelines_ext.simulation.overview import MOST_ROWS, failure_lines, overview_text, standings_table
from lifelines_ext.simulation.plots import plot_along_time, plot_imse
from lifelines_ext.simulation.typeset import as_html, as_latex
from lifelines_ext.simulation.wide_tables import Wide, wide_table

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
        ``truth``, ``mean``, ``bias`` and ``mse`` of R at each ``time``. With
        ``times="failures"`` there is a row for each ``failure`` in order, with its mean time and truth,
        and the number of ``samples`` that reach it.
    parameters : pandas.DataFrame
        The same for each ``parameter``, where the scenario declares it or is of the fitter's family.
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
    # For each long table, the columns that say which estimators are best or tied. Older studies have none.
    _standings: dict[str, pd.DataFrame] | None = field(default=None, kw_only=True)

    @classmethod
    def from_parts(cls, parts: Sequence[dict[str, Rows]], replications: int) -> Simulation:
        """Join the scenarios' rows."""
        rows = {name: [row for part in parts for row in part[name]] for name in parts[0]}
        frames = {
            name: pd.DataFrame(table or None, columns=None if table else _COLUMNS_IF_EMPTY.get(name))
            for name, table in rows.items()
        }
        standings = {name: frame.filter(regex="^_") for name, frame in frames.items()}
        shown = {name: frame.drop(columns=standings[name].columns) for name, frame in frames.items()}
        return cls(**shown, replications=replications, _standings=standings)

    def _wide(
        self, measure: str = "imse", relative_to: Any = None, parameter: Any = None, times: Any = None
    ) -> Wide:
        long = {name: getattr(self, name) for name in ("summary", "pointwise", "parameters")}
        if self._standings is not None:
            long = {name: frame.join(self._standings[name]) for name, frame in long.items()}
        return wide_table(long, self.replications, measure, relative_to, parameter, times)

    def table(
        self, measure: str = "imse", relative_to: Any = None, *, parameter: Any = None, times: Any = None
    ) -> pd.DataFrame:
        """A row for each scenario, in the order given; a column for each estimator; and ``best``.

        ``best`` names the winner, and after each " = " one that is within 1.96 Monte Carlo standard errors
        of it. The best bias is the nearest to 0, and the best coverage the nearest to its nominal level.

        Parameters
        ----------
        measure : {"imse", "mse", "bias", "mean", "coverage", "width"}
            "mse", "bias" and "mean" are of R(t), with a row for each time too. "mean" has a column ``truth``.
            "coverage" and "width" need ``intervals=True``, and are means over the times.
        relative_to : name of an estimator, optional
            Divide each row by that one's figure.
        parameter : str or list of str, optional
            Give the "mse", "bias" or "mean" of this parameter instead of R(t).
        times : float or list, optional
            Only these of the study's times.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> from scipy import stats
        >>> from lifelines_ext import ProductLimitFitter, Scenario, WeibullMLEFitter, simulate
        >>> fitters = {"MLE": WeibullMLEFitter(), "KM": ProductLimitFitter()}
        >>> study = simulate(fitters, Scenario(stats.weibull_min(2), 25, name="n=25"))
        >>> study.table(relative_to="MLE").round(1).loc["n=25"].to_dict()
        {'MLE': 1.0, 'KM': 1.5, 'best': 'MLE'}
        """
        wide = self._wide(measure, relative_to, parameter, times)
        if {"best", "truth"} & set(wide.values.columns):
            raise ValueError('The table has columns "best" and "truth", so no estimator may be called that.')
        table = wide.values if wide.truth is None else pd.concat([wide.truth, wide.values], axis=1)
        return table.assign(best=wide.best())

    def to_latex(
        self,
        measure: str = "imse",
        relative_to: Any = None,
        *,
        parameter: Any = None,
        times: Any = None,
        digits: int = 3,
        caption: str | None = None,
        label: str | None = None,
        standalone: bool = False,
        path: str | os.PathLike[str] | None = None,
    ) -> str | None:
        r"""`table` as LaTeX, with the best in bold and ties underlined.

        Parameters
        ----------
        measure, relative_to, parameter, times
            As for `table`.
        digits : int, default 3
            Significant digits.
        caption, label : str, optional
            In a caption, as in a name, mathematics between dollars is kept and the rest is escaped.
        standalone : bool, default False
            A whole document, with pages as wide as the table. Otherwise floats, which need no package.
        path : str or path, optional
            Write it there, instead of returning it.

        Examples
        --------
        >>> from lifelines_ext import run_study
        >>> print(run_study("poisson", replications=5).to_latex(relative_to="MLE").splitlines()[2])
        \caption{IMSE of R(t), relative to MLE}
        """
        wide, digits = (
            self._wide(measure, relative_to, parameter, times),
            settings.count("digits", digits, most=15),
        )
        return written_or_returned(
            path, as_latex(wide, self.replications, digits, caption, label, standalone)
        )

    def to_html(
        self,
        measure: str = "imse",
        relative_to: Any = None,
        *,
        parameter: Any = None,
        times: Any = None,
        digits: int = 3,
        caption: str | None = None,
        path: str | os.PathLike[str] | None = None,
    ) -> str | None:
        """`table` as HTML, to open or to put in a page. The arguments are those of `to_latex`."""
        wide, digits = (
            self._wide(measure, relative_to, parameter, times),
            settings.count("digits", digits, most=15),
        )
        text = as_html(wide, self.replications, digits, caption)
        return written_or_returned(path, text.encode("ascii", "xmlcharrefreplace").decode())

    def plot(self, kind: str = "imse", scenario: str | Sequence[str] | None = None, ax: Any = None) -> Any:
        """Plot a line for each estimator, with two standard errors either side. Nothing is averaged.

        Parameters
        ----------
        kind : {"imse", "mse", "bias", "mean", "coverage", "width"}
            "imse" is drawn against n; or, if the scenarios differ in more than that, for each in turn.
            The others are
            drawn along time, for one scenario. "mean" sets the mean estimates against the truth.
        scenario : str or list of str, optional
            The scenarios to show. By default the first; for "imse", the first of each size, or all of them if
            there is only one size.
        ax : matplotlib.axes.Axes, optional

        Returns
        -------
        matplotlib.axes.Axes
        """
        along_time = [name for name in ("mse", "bias", "mean", "coverage", "width") if name in self.pointwise]
        settings.choice("kind", kind, ["imse", *along_time])
        known = list(self.summary["scenario"].unique())
        of_each_size = list(self.summary.drop_duplicates("n")["scenario"])
        usual = known[:1] if kind != "imse" else of_each_size if len(of_each_size) > 1 else known
        chosen = (
            [scenario]
            if isinstance(scenario, str)
            else list(usual if scenario is None else scenario) or usual
        )
        for name in chosen:
            settings.choice("scenario", name, known)
        if kind == "imse":
            return plot_imse(self.summary[self.summary["scenario"].isin(chosen)], ax)
        if len(chosen) > 1:
            raise ValueError(f'kind="{kind}" shows one `scenario` at a time.')
        return plot_along_time(self.pointwise[self.pointwise["scenario"] == chosen[0]], kind, ax)

    def __repr__(self) -> str:
        return overview_text(self._wide(), self.summary, self.failures, self.replications)

    def _repr_html_(self) -> str:
        imse = self._wide()
        is_short = len(imse.values) <= MOST_ROWS
        shown = self.to_html() if is_short else standings_table(imse, self.summary).to_html()
        lines = failure_lines(self.summary, self.failures, self.replications)
        return str(shown) + "".join(f"<p>{html.escape(line)}</p>" for line in lines)

    __reduce_ex__ = reduce_by_public_name
