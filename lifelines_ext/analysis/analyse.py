"""The way in: a frame or a file, and what to make of it."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lifelines_ext.analysis.groups import analyse_groups
from lifelines_ext.analysis.kinds.registry import KINDS
from lifelines_ext.analysis.result import Analysis
from lifelines_ext.analysis.understanding import Understood, understand
from lifelines_ext.exceptions import ReadingWarning, warn
from lifelines_ext.report.fields import Asked
from lifelines_ext.tables import DATASETS
from lifelines_ext.tables.opening import is_file
from lifelines_ext.tables.options import Options
from lifelines_ext.tables.schema import Schema


def analyse(
    data: Any,
    *,
    duration: Hashable = None,
    event: Hashable = None,
    weights: Hashable = None,
    entry: Hashable = None,
    upper: Hashable = None,
    start: Hashable = None,
    end: Hashable = None,
    unit: Hashable = None,
    subject: Hashable = None,
    gaps: bool | None = None,
    grouped: bool = False,
    mode: Hashable = None,
    shipped: Hashable = None,
    inspected: Hashable = None,
    batch: int | None = None,
    by: Hashable = None,
    reference: Hashable = None,
    covariates: str | Sequence[Hashable] | None = None,
    at: float | Sequence[float] | None = None,
    require: float | None = None,
    percent: float | Sequence[float] | None = None,
    bound: str | None = None,
    forecast: float | Sequence[float] | None = None,
    renew: bool = False,
    costs: Sequence[float] | None = None,
    shape: float | Sequence[float] | None = None,
    rounding: str | None = None,
    step: float | None = None,
    as_of: Any = None,
    stop_at_failure: int | None = None,
    time_unit: str | None = None,
    terms: str | None = None,
    confidence: float = 95,
    no_average: bool = False,
    seed: int = 0,
    jobs: int = 1,
    stress: Mapping[Any, Any] | None = None,
    law: str | Sequence[str] | Mapping[Any, str] | None = None,
    warranty: float | None = None,
    own_period: bool | None = None,
    cumulative: bool | None = None,
    reading: Hashable = None,
    threshold: float | None = None,
    path: str | None = None,
    from_first: bool | None = None,
    counts: bool = False,
    exposure: Hashable = None,
    mission: float | None = None,
    prior_rate: float | None = None,
    failed: Any = None,
    decimal: str | None = None,
    date_order: str | None = None,
    skip: int = 0,
    encoding: str | None = None,
    sheet: str | None = None,
    schema: Schema | Mapping[str, Any] | str | os.PathLike[str] | None = None,
) -> Analysis:
    """Work out what kind of table this is, fit the methods that suit it, and answer in words and figures.

    It is also spelled `analyze`. The columns that are not named are guessed; ``"none"`` says that there is
    none. The keywords are grouped by their job, and described below in the same order.

    - **What you ask:** `at`, `require`, `percent`, `bound`, `forecast`, `renew`, `costs`, `by`, `reference`,
      `covariates`.
    - **The columns of lives:** `duration`, `event`, `weights`, `entry`, `upper`, `start`, `end`, `as_of`,
      `subject`, `mode`.
    - **Repair logs:** `unit`, `gaps`, `grouped`.
    - **Tallies and warranty returns:** `inspected`, `batch`, `shipped`, `warranty`, `own_period`,
      `cumulative`.
    - **Stress and wear:** `stress`, `law`, `reading`, `threshold`, `path`, `from_first`.
    - **Counts:** `counts`, `exposure`, `mission`, `prior_rate`.
    - **How to fit:** `shape`, `rounding`, `step`, `stop_at_failure`, `confidence`, `no_average`, `seed`,
      `jobs`.
    - **The wording:** `time_unit`, `terms`.
    - **How to read the table:** `failed`, `decimal`, `date_order`, `skip`, `encoding`, `sheet`, `schema`.

    Parameters
    ----------
    data : DataFrame, str or path
        A pandas, polars or Arrow frame, which is not changed; a CSV, TSV or xlsx file; or the name of a
        bundled data set. The named levels of an index count as columns.
    at : float or list, optional
        The ages at which reliability matters.
    require : float, optional
        The reliability that is required at the one age `at`. The answer says whether the data show it, with
        the one-sided `confidence`.
    percent : float or list, optional
        The B-lives to give, such as ``[1, 10]``.
    bound : {"lower"}, optional
        Makes the limits of the reliability, the B-lives and the mean life one-sided.
    forecast : float or list, optional
        The failures to come in this much more time.
    renew : bool, default False
        In the forecast, each failed part is replaced by a new one, which can fail too.
    costs : two floats, optional
        Of a planned replacement and of a failure. Finds the best age to replace.
    by : column, optional
        Analyse each of its values apart, and say whether they differ.
    reference : value of `by`, optional
        The group that the others' lives are set against. By default the shorter-lived of two, or else the
        one with the most failures.
    covariates : list of columns, or a formula, optional
        Fit a life regression, and give each term's factor on life. Text columns are categories.
    duration : column, optional
        The age at failure or when last seen; with `counts`, the count. Timedeltas are taken in days.
    event : column, optional
        The status: 1 for a failure, or the opposite under a name such as "censored".
    weights : column, optional
        How many units each row stands for. Fractional ones are sampling weights for `by` and `covariates`.
    entry : column, float or date, optional
        When observation began: a column of ages or of dates, or one age or date for all. A unit that
        started after that date is watched from its start. A whole number that is a column's names it.
    upper : column, optional
        For inspections: the age when found failed, missing for a survivor. `duration` is the lower bound.
    start, end : column, optional
        Dates, which become ages in days. A missing end is a unit still running on the day `as_of`.
    as_of : date or str, optional
        The day on which the units with no end were still running; or a warranty table's last period.
    subject : column, optional
        Ties several rows to one life: pieces from an `entry` to a `duration`, or repeated visits.
    mode : column, optional
        The cause of each failure.
    unit : column, optional
        For a log of repairs: the machine, whose running age or date each row gives.
    gaps : bool, optional
        True for a log whose rows each hold the time since the machine's row before; False for running ages.
        By default they are running ages, but a log that looks like gaps brings a question.
    grouped : bool, default False
        Each row of a log counts the repairs in a period that ends at its age or date. `weights` names the
        counts. With this or `gaps`, a table that names no machines is the log of one; so is one with `end`
        alone and ``unit="none"``.
    inspected : column, optional
        The units inspected at each age. `event` is then the number found failed.
    batch : int, optional
        The size of one batch that was inspected again and again. `weights` is the number newly found failed.
    shipped : column, optional
        For a warranty table: the units shipped. The columns after it are the returns in each period.
    warranty, own_period, cumulative : optional
        As for `warranty_lifetimes`. With `batch`, `cumulative` says that `weights` is a running total.
    stress : dict, optional
        Each column of stress with its value in use, such as ``{"celsius": 40}``.
    law : {"arrhenius", "power", "exponential", "category"}, or a list or dict of them, optional
        For each stress. By default a temperature follows Arrhenius, and another positive number a power law.
    reading : column, optional
        For readings of wear: what was measured on each `unit`, at the age `duration` or on the date `end`.
    threshold, path : optional
        As for `degradation_lifetimes`: the reading at which a unit has failed, and the form of the paths.
    from_first : bool, optional
        For readings of wear: whether each unit's age counts from its first reading, as when a new part is
        read on an old machine's meter.
    counts : bool, default False
        Each row is a number of failures in a period.
    exposure : column, optional
        With `counts`: each period's operating time.
    mission, prior_rate : float, optional
        With `counts`: the exposure that the answer refers to, and a rate to shrink towards.
    shape : float or two floats, optional
        What is known of the Weibull shape: its value, or a range such as ``(1.5, 3)``.
    rounding : {"up", "nearest", "down"}, optional
        How the ages were rounded. They are then fitted as intervals.
    step : float, optional
        To what they were rounded. By default it is read from the ages.
    stop_at_failure : int, optional
        As if the test had stopped at this failure (Type II).
    confidence : float, default 95
        Of the limits, in percent.
    no_average : bool, default False
        Answer from the recommended model alone.
    seed : int, default 0
        For resampling.
    jobs : int, default 1
        Processes for many groups; -1 is one a core. The figures are the same for any number.
    time_unit : str, optional
        The name of the unit of the ages or exposures, such as "hours"; nothing is converted. By default it is
        read from the heading, the dates or a warranty table's periods.
    terms : {"reliability", "survival"}, optional
        With "survival", the answer speaks of subjects, events and censoring, and leads with the median.
        That is the default if the status is named for death, relapse, churn or the like.
    failed : value or list, optional
        The statuses that mean a failure.
    decimal : {".", ","}, optional
    date_order : {"dmy", "mdy", "ymd"}, optional
        For numbers and dates that are written as text, and could be read two ways.
    skip, encoding, sheet : optional
        For a file: the rows to leave out at the top, its code page, and a workbook's sheet.
    schema : Schema, dict or path, optional
        The `schema` of an earlier analysis, or its JSON. The table is read just so, and nothing is guessed.

    Returns
    -------
    Analysis

    Raises
    ------
    UnclearTableError
        If the table can be read in more than one way. Its message has a call to paste for each.
    ValueError
        For a bad cell, which it names by row and column; or a table that does not fit the `schema`.

    Warns
    -----
    ReadingWarning
        If a guess is only likely, or another column casts doubt on how the table was read.

    Examples
    --------
    >>> import pandas as pd
    >>> from lifelines_ext import analyse
    >>> pumps = pd.DataFrame({"hours": [310, 480, 620, 790, 950, 1000], "failed": [1, 1, 1, 1, 1, 0]})
    >>> analyse(pumps, at=500).result.reliability["estimate"].round(1).item()
    0.7
    """
    keywords = {name: value for name, value in locals().items() if name != "data"}
    options = Options.checked(keywords)
    call = _source_in_python(data), {name: keywords[name] for name in options.given()}
    analysis = _analysed(table := understand(data, options, call), _source_name(data))
    if table.is_in_doubt:
        warn(str(analysis.doubt), ReadingWarning)
    return analysis


def _analysed(table: Understood, source: str) -> Analysis:
    kind = KINDS[table.method]
    options, notes = kind.shared_options(list(table.groups.values()), table.options)
    results, overview = analyse_groups(kind, table.groups, options, table.caveat, table.columns.get("by"))
    return Analysis(
        table.kind,
        table.notes + notes,
        results,
        table.columns,
        table.doubt,
        source,
        table.method,
        Asked(options.at or (), options.forecast or (), options.costs is not None),
        overview,
        table.schema,
        table.caveat,
    )


def _source_name(data: Any) -> str:
    if not is_file(data):
        return ""
    # A name that is not valid Unicode cannot be written out.
    return "standard input" if data == "-" else Path(data).name.encode(errors="replace").decode()


def _source_in_python(data: Any) -> str | None:
    if not is_file(data):
        return None
    if data not in ("-", *DATASETS) and not Path(data).expanduser().exists():
        raise FileNotFoundError(
            f"{data}: There is no such file. The bundled data sets are {', '.join(DATASETS)}."
        )
    return os.fspath(data)
