"""The result of `analyse`."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext._version import __version__
from lifelines_ext.analysis.deferred import DeferredResults
from lifelines_ext.analysis.kinds.registry import KINDS
from lifelines_ext.comparison.shown import report_of
from lifelines_ext.core.files import written_or_returned
from lifelines_ext.core.fitters.state import FORMAT, check_format
from lifelines_ext.exceptions import UnclearTableError
from lifelines_ext.report.audience import Speller, for_anyone, for_python
from lifelines_ext.report.description import Overview, Report
from lifelines_ext.report.differences import Differences
from lifelines_ext.report.fields import Asked, Fields, as_dict, as_rows, plain
from lifelines_ext.report.overview import MOST_LINES, joint_picture
from lifelines_ext.report.page import as_fragment, as_page
from lifelines_ext.report.tables import Table
from lifelines_ext.report.text import groups_text, paragraph
from lifelines_ext.tables.schema import Schema

# With more groups than this, the text is the overview alone.
MOST_IN_FULL = 12
_MORE_IN_PYTHON = "results[label] has one group's, to_html() makes the report, and to_frame() the CSV's rows"


def glance_table(title: str, labels: Iterable[Any], glances: Sequence[dict[str, str]]) -> Table:
    rows = [[str(label), *cells.values()] for label, cells in zip(labels, glances, strict=True)]
    return Table(title, ["Group", *glances[0]], rows)


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """The answer on a table, and how the table was read. Print it, or show it in a notebook.

    Attributes
    ----------
    kind : str
        Such as "lives", "inspections", "counts", "a repair log" or "a test at several stresses".
    notes : list of str
        Which columns were taken, and each guess that was made.
    results : mapping
        Each group's `Comparison`, `RepairComparison` or `StressComparison`. Without `by`, the key is None.
        With more than 12 groups of lives, each is made on first use.
    columns : dict
        The column that played each part.
    doubt : UnclearTableError or None
        A guess that is only likely, or why the rows may not be one sample. It is not raised, but heads the
        output, and its ``readings`` can be passed back.
    source : str
        The file's name, or "" for a frame.
    schema : Schema
        How the table was read. Give it to `analyse` to read another just so. It is None in an analysis that
        was stored by release 0.4.

    Examples
    --------
    >>> from lifelines_ext import analyse, datasets
    >>> analysis = analyse(datasets.load_tyre_factory(), by="machine", at=24)
    >>> analysis.kind, list(analysis.results)
    ('lives', ['M1', 'M2', 'M3'])
    """

    kind: str
    notes: list[str]
    results: Mapping[Any, Any]
    columns: dict[str, str | int]
    doubt: UnclearTableError | None
    source: str
    _method: str
    _asked: Asked
    _overview: Overview | None
    schema: Schema | None = None
    _caveat: str = ""

    __reduce_ex__ = reduce_by_public_name

    @property
    def result(self) -> Any:
        """The only result. With several groups, take one from `results`."""
        if len(self.results) > 1:
            raise ValueError(
                f"There are {len(self.results)} groups. Take one, as in "
                f"results[{next(iter(self.results))!r}]."
            )
        return next(iter(self.results.values()))

    @property
    def _doubt_words(self) -> str:
        return self.doubt.in_a_sentence() if self.doubt else ""

    def _reports(self) -> dict[Any, Report]:
        return {label: report_of(result).without(self._caveat) for label, result in self.results.items()}

    def _fields(self) -> dict[Any, Fields]:
        if isinstance(self.results, DeferredResults):
            return self.results.fields()
        return {label: report.fields() for label, report in self._reports().items()}

    def _full_overview(self) -> Overview | None:
        """With its table, which for deferred results is only now filled in."""
        if self._overview is None or not isinstance(self.results, DeferredResults):
            return self._overview
        table = glance_table(self._overview.table.title, self.results, self.results.glances)
        return self._overview._replace(table=table)

    @property
    def contrasts(self) -> pd.DataFrame | None:
        """With 2 to 12 groups of lives: the others' B10 and B50 over the reference group's, with limits."""
        differences = self._overview and self._overview.differences
        return differences.ratios.drop(columns="direction") if differences else None

    def plot(self, ax: Any = None) -> Any:
        """Draw the result, or the answers of the first 12 groups together. Returns the axes."""
        if len(self.results) == 1:
            return self.result.plot(ax)
        first = {label: self.results[label] for label in itertools.islice(self.results, MOST_LINES)}
        return KINDS[self._method].plot_groups(first, ax)

    def to_html(self, path: str | os.PathLike[str] | None = None, title: str | None = None) -> str | None:
        """Make a report of one page, and write it to `path` or else return it."""
        reports = self._reports()
        together = self._overview and joint_picture(self.plot, len(self.results))
        page = as_page(
            reports, title or self.source, self.notes, self._full_overview(), together, self._doubt_words
        )
        return written_or_returned(path, page)

    def to_frame(self) -> pd.DataFrame:
        """A row for each group and method, as in the command's CSV. The recommended row holds the answer."""
        return pd.DataFrame(
            ({} if label is None else {"group": label}) | row
            for label, fields in self._fields().items()
            for row in as_rows(fields, self._asked)
        )

    def to_dict(self) -> dict[str, Any]:
        """Every figure as plain values, as in the command's JSON. None stands for missing or unbounded."""
        test = self._overview if self._overview and self._overview.words else None
        differences = self._overview and self._overview.differences
        return {
            "version": __version__,
            "source": self.source,
            "kind": self.kind,
            "columns": dict(self.columns),
            "schema": self.schema and self.schema.to_dict(),
            "doubt": self.doubt and for_anyone(self.doubt.problem),
            "notes": list(map(for_anyone, self.notes)),
            "log_rank": test and plain({"p_value": test.p_value, "words": test.words}),
            "contrasts": differences
            and plain(differences._asdict() | {"words": for_anyone(groups_verdict(self))}),
            "comparisons": [
                {"group": None if label is None else str(label)} | as_dict(fields, self._asked)
                for label, fields in self._fields().items()
            ],
        }

    def _repr_html_(self) -> str:
        return as_fragment(self._reports(), self.notes, self._full_overview(), str(self.doubt or ""))

    def __repr__(self) -> str:
        return analysis_text(self)

    def __getstate__(self) -> dict[str, Any]:
        """Only public classes and plain values, so that a pickle outlives any move of a module."""
        results, full = dict(self.results.items()), self._full_overview()
        overview = full and (
            tuple(full.table),
            full.p_value,
            full.words,
            full.differences and tuple(full.differences),
        )
        doubt = self.doubt and self.doubt.args
        return vars(self) | {
            "format": FORMAT,
            "results": results,
            "_asked": tuple(self._asked),
            "_overview": overview,
            "doubt": doubt,
        }

    def __setstate__(self, stored: dict[str, Any]) -> None:
        check_format(stored)
        overview, doubt = stored["_overview"], stored["doubt"]
        if overview is not None:
            table, p_value, words, differences = overview
            overview = Overview(Table(*table), p_value, words, differences and Differences(*differences))
        vars(self).update(
            {name: value for name, value in stored.items() if name != "format"},
            _asked=Asked(*stored["_asked"]),
            _overview=overview,
            doubt=doubt and UnclearTableError(*doubt),
        )
        vars(self).setdefault("_caveat", self._doubt_words)  # before format 5, every doubt was one


def analysis_text(
    analysis: Analysis,
    spell: Speller = for_python,
    call: Callable[[dict[str, Any]], str] | None = None,
    more: str = _MORE_IN_PYTHON,
) -> str:
    """`call` writes the line to paste for some more options; by default, in Python.

    `more` says where to find the groups' own answers, if they are too many to print.
    """
    is_brief = len(analysis.results) > MOST_IN_FULL
    text = groups_text(
        {} if is_brief else analysis._reports(), analysis.notes, analysis._full_overview(), spell
    )
    if is_brief:
        words = (
            f"With more than {MOST_IN_FULL} groups, their own answers and cautions are not printed: {more}."
        )
        text += f"\n\n{paragraph(words)}"
    if (doubt := analysis.doubt) is None:
        return text
    return "\n".join([paragraph(spell(doubt.problem)), *doubt.lines(call), "", text])


def groups_verdict(analysis: Analysis) -> str:
    """Whether the groups differ, in words; or nothing."""
    return "" if analysis._overview is None else analysis._overview.verdict
