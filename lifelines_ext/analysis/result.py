"""The result of `analyse`."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import pandas as pd

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext._version import __version__
from lifelines_ext.analysis.deferred import DeferredResults
from lifelines_ext.analysis.kinds.registry import KINDS
from lifelines_ext.comparison.shown import report_of
from lifelines_ext.core.files import written_or_returned
from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.core.fitters.state import FORMAT, check_format
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.exceptions import UnclearTableError
from lifelines_ext.report.audience import Speller, for_anyone, for_python
from lifelines_ext.report.description import Overview, Report
from lifelines_ext.report.differences import Differences, group_name
from lifelines_ext.report.fields import Asked, Fields, as_dict, as_rows, plain
from lifelines_ext.report.figures import one_thread_at_a_time
from lifelines_ext.report.lifetimes.groups import Parts, lives_caption, plot_lives
from lifelines_ext.report.overview import MOST_LINES, joint_picture
from lifelines_ext.report.page import as_fragment, as_page
from lifelines_ext.report.tables import Table
from lifelines_ext.report.terms import glossary
from lifelines_ext.report.text import groups_text, paragraph
from lifelines_ext.report.views import view_of
from lifelines_ext.tables.schema import Schema

# With more groups than this, the text is the overview alone.
MOST_IN_FULL = 12


class More(NamedTuple):
    """Where to find what a short answer leaves out, and the answers of many groups."""

    everything: str
    groups: str


_MORE_IN_PYTHON = More(
    "call print_summary()",
    "results[label] has one group's, to_html() makes the report, and to_frame() the CSV's rows",
)


def glance_table(title: str, column: str, labels: Iterable[Any], glances: Sequence[dict[str, str]]) -> Table:
    rows = [[str(label), *cells.values()] for label, cells in zip(labels, glances, strict=True)]
    return Table(title, [column or "Group", *glances[0]], rows)


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """The answer on a table, and how the table was read. Printing it gives one screen.

    Attributes
    ----------
    kind : str
        Such as "lives", "inspections", "counts", "a repair log" or "a test at several stresses".
    notes : list of str
        Which columns were taken, and each guess that was made.
    results : mapping
        Each group's `Comparison`, or the like for its kind of table. Without `by`, the key is None.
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
        return {
            label: report_of(result).without(glossary(getattr(result, "terms", ""))(self._caveat))
            for label, result in self.results.items()
        }

    def _fields(self) -> dict[Any, Fields]:
        if isinstance(self.results, DeferredResults):
            return self.results.fields()
        return {label: report.fields() for label, report in self._reports().items()}

    def _full_overview(self) -> Overview | None:
        """With its table, which for deferred results is only now filled in."""
        if self._overview is None or not isinstance(self.results, DeferredResults):
            return self._overview
        table = glance_table(self._overview.table.title, self._column, self.results, self.results.glances)
        return self._overview._replace(table=table)

    @property
    def _column(self) -> str:
        return self._overview.column if self._overview else ""

    @property
    def _differences(self) -> Differences | None:
        return self._overview.differences if self._overview else None

    @property
    def contrasts(self) -> pd.DataFrame | None:
        """With 2 to 12 groups of lives: the others' B10 and B50 over the reference group's, with limits."""
        differences = self._differences
        return differences.ratios.drop(columns="direction") if differences else None

    @property
    def hazard_ratios(self) -> pd.DataFrame | None:
        """With 2 to 12 groups of exact lives: Cox's ratio of each other group's hazard to the reference's.

        It is 0 or infinite, with one limit, if only one of the two had failures while both were at risk.
        ``attrs`` has the ``reference`` and the ``confidence``.

        Examples
        --------
        >>> from lifelines.datasets import load_lung
        >>> from lifelines_ext import analyse
        >>> lung = analyse(load_lung()[["time", "status", "sex"]], by="sex")
        >>> lung.hazard_ratios.loc["2"].round(2).tolist()
        [0.59, 0.42, 0.82]
        """
        found = self._differences
        return found.published(found.hazards) if found else None

    @property
    def restricted_means(self) -> pd.DataFrame | None:
        """As `hazard_ratios`: each other group's restricted mean less the reference's, by Kaplan-Meier.

        ``attrs["restricted_to"]`` is the first `at`, or the end of the shortest follow-up if that is sooner.
        It is None if, under late entry, a unit failed before every group was being watched.
        """
        found = self._differences
        return found.published(found.means, restricted_to=found.horizon) if found else None

    def _drawn(self) -> dict[Any, Any]:
        return {label: self.results[label] for label in itertools.islice(self.results, MOST_LINES)}

    def _drawn_samples(self) -> list[Lifetimes]:
        recorded = (self._overview.samples if self._overview else None) or {}
        return [
            recorded.get(label) or fit_of(each.recommended).sample for label, each in self._drawn().items()
        ]

    def plot(
        self,
        ax: Any = None,
        *,
        ci_show: bool | None = None,
        show_censors: bool | None = None,
        show_fits: bool | None = None,
        at_risk_counts: bool | None = None,
    ) -> Any:
        """Draw the result, or the first 12 groups together.

        Groups of lives are drawn as Kaplan-Meier's steps, or Turnbull's. So is one sample, if a switch is
        given. The switches apply only to lives.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
        ci_show, show_fits : bool, optional
            The steps' pointwise limits, and each group's fitted answer. By default, for up to 4 groups.
        show_censors : bool, optional
            A mark at each censored age. By default, for up to 4 groups with up to 200 such ages each.
        at_risk_counts : bool, optional
            lifelines' table of the numbers at risk. By default, for up to 6 groups with exact ages.

        Returns
        -------
        matplotlib.axes.Axes
        """
        kind, parts = KINDS[self._method], Parts(ci_show, show_censors, show_fits, at_risk_counts)
        if parts != Parts() and not kind.has_steps:
            raise ValueError(f"The switches of `plot` apply to lives, and not to {self.kind}.")
        if parts == Parts() and len(self.results) == 1:
            return self.result.plot(ax)
        drawn = self._drawn()
        if not kind.has_steps:
            return kind.plot_groups({group_name(self._column, label): drawn[label] for label in drawn}, ax)
        answers, view = (
            {label: each.answer for label, each in drawn.items()},
            view_of(next(iter(drawn.values()))),
        )
        return plot_lives(answers, self._drawn_samples(), self._column, view, parts, ax)

    @one_thread_at_a_time()
    def to_html(self, path: str | os.PathLike[str] | None = None, title: str | None = None) -> str | None:
        """Make a report of one page, and write it to `path` or else return it."""
        reports = self._reports()
        together = None
        if self._overview:
            has_steps = KINDS[self._method].has_steps
            caption = lives_caption(self._drawn_samples()) if has_steps else None
            together = joint_picture(self.plot, len(self.results), caption)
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

    def _difference_fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = dict.fromkeys(["contrasts", "hazard_ratios", "restricted_means"])
        if (found := self._differences) is None:
            return fields
        fields["contrasts"] = {
            "reference": found.reference,
            "confidence": found.confidence,
            "ratios": found.ratios,
            "words": for_anyone(groups_verdict(self)),
        }
        if (ratios := self.hazard_ratios) is not None:
            fields["hazard_ratios"] = ratios.attrs | {"ratios": ratios}
        if (means := self.restricted_means) is not None:
            fields["restricted_means"] = means.attrs | {"differences": means}
        return fields

    def to_dict(self) -> dict[str, Any]:
        """Every figure as plain values, as in the command's JSON. None stands for missing or unbounded."""
        test = self._overview if self._overview and self._overview.words else None
        return {
            "version": __version__,
            "source": self.source,
            "kind": self.kind,
            "columns": dict(self.columns),
            "schema": self.schema and self.schema.to_dict(),
            "doubt": self.doubt and for_anyone(self.doubt.problem),
            "notes": list(map(for_anyone, self.notes)),
            "log_rank": test and plain({"p_value": test.p_value, "words": test.words}),
            **plain(self._difference_fields()),
            "comparisons": [
                {"group": None if label is None else str(label)} | as_dict(fields, self._asked)
                for label, fields in self._fields().items()
            ],
        }

    def print_summary(self) -> None:
        """Print the whole answer: every table, every method, and each group's own.

        Examples
        --------
        >>> from lifelines_ext import analyse
        >>> analyse("wool_factory").print_summary()  # doctest: +ELLIPSIS
        100 units: 100 failed...
        All methods...
        """
        print(analysis_text(self, is_full=True))

    def _repr_html_(self) -> str:
        return as_fragment(self._reports(), self.notes, self._full_overview(), str(self.doubt or ""))

    def __repr__(self) -> str:
        return analysis_text(self)

    def __getstate__(self) -> dict[str, Any]:
        """Only public classes and plain values, so that a pickle outlives any move of a module."""
        results, full = dict(self.results.items()), self._full_overview()
        recorded = full.samples if full else None
        samples = None if recorded is None else {label: asdict(each) for label, each in recorded.items()}
        overview = full and (
            tuple(full.table),
            full.p_value,
            full.words,
            full.differences and tuple(full.differences),
            full.column,
            samples,
            full.terms,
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
            table, p_value, words, differences, *more = overview
            column, samples, terms = more or ("", None, "reliability")  # which release 0.4 did not store
            samples = samples and {label: Lifetimes(**columns) for label, columns in samples.items()}
            differences = differences and Differences(*differences)
            overview = Overview(Table(*table), p_value, words, differences, column, samples, terms)
        vars(self).update(
            {name: value for name, value in stored.items() if name != "format"},
            _asked=Asked(*stored["_asked"]),
            _overview=overview,
            doubt=doubt and UnclearTableError(*doubt),
        )
        vars(self).setdefault("_caveat", self._doubt_words)  # before format 5, every doubt was one


def analysis_text(
    analysis: Analysis,
    is_full: bool = False,
    spell: Speller = for_python,
    call: Callable[[dict[str, Any]], str] | None = None,
    more: More = _MORE_IN_PYTHON,
) -> str:
    """Any doubt, then the answer, then how the table was read.

    `call` writes the line to paste for some more options; by default, in Python.
    """
    are_many = len(analysis.results) > MOST_IN_FULL and not is_full
    closing = [] if is_full else [f"For everything, {more.everything}."]
    if are_many:
        closing = [
            f"With more than {MOST_IN_FULL} groups, their own answers and cautions are not printed: "
            f"{more.groups}."
        ]
    doubt = analysis.doubt
    blocks = [
        "\n".join([paragraph(spell(doubt.problem)), *doubt.lines(call)]) if doubt else "",
        groups_text({} if are_many else analysis._reports(), analysis._full_overview(), spell, is_full),
        "\n".join([*(paragraph(spell(note)) for note in analysis.notes), *map(paragraph, closing)]),
    ]
    return "\n\n".join(filter(None, blocks))


def groups_verdict(analysis: Analysis) -> str:
    """Whether the groups differ, in words; or nothing."""
    return "" if analysis._overview is None else analysis._overview.verdict
