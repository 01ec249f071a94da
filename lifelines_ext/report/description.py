"""One description of an answer. Text, HTML, notebook, CSV and JSON are all made from it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.report.differences import Differences, difference_tables, group_name
from lifelines_ext.report.fields import Fields
from lifelines_ext.report.figures import Picture
from lifelines_ext.report.group_verdict import difference_words
from lifelines_ext.report.tables import Table
from lifelines_ext.report.terms import glossary, table_in

_BEST_FEW = _FEW_ROWS = 3


def thinned(table: Table) -> Table:
    """With a few rows, evenly spread."""
    last = len(table.rows) - 1
    kept = sorted({round(last * (step + 0.5) / _FEW_ROWS) for step in range(_FEW_ROWS)}) if table.rows else []
    return table._replace(rows=[table.rows[at] for at in kept])


class Recommendation(NamedTuple):
    name: str
    grounds: str
    role: str = ""


@dataclass(frozen=True, kw_only=True)
class Report:
    """The parts, in the order in which they are shown. Those that take time are made only when called.

    Attributes
    ----------
    objection
        How the data contradict what the user assumed. It also opens the questions or the headlines.
    questions
        The answers to what the user asked for.
    description
        The data in a line.
    headlines
        The rest of the answer in words, the most important first.
    source
        Where the figures come from.
    main_tables
        Those that a short answer has, if not all the `tables`.
    methods, legend
        The table of every method, and its terms with their meanings.
    sequel
        The report on a further question.
    fields
        The figures in full, for CSV and JSON.
    """

    objection: str = ""
    questions: Sequence[str] = ()
    description: str
    headlines: Sequence[str]
    source: str = ""
    recommendation: Recommendation | None = None
    cautions: Sequence[str]
    tables: Sequence[Table]
    main_tables: Sequence[Table] | None = None
    pictures: Callable[[], Sequence[Picture]]
    methods: Table | None = None
    legend: Sequence[tuple[str, str]] = ()
    footnotes: Sequence[str] = ()
    data: Callable[[], Table] | None = None
    sequel: Report | None = None
    fields: Callable[[], Fields]
    seed: int

    def shortened(self) -> Report:
        """For one screen: the main tables, the first few methods, and a sequel only if it was asked for."""
        methods = self.methods
        if methods and self.recommendation:
            # The last column refers to the legend.
            rows = [row[:-1] for row in methods.rows[:_BEST_FEW]]
            methods = Table(
                f"The first {len(rows)} of {len(methods.rows)} methods", methods.header[:-1], rows
            )
        return replace(
            self,
            tables=self.tables if self.main_tables is None else self.main_tables,
            methods=methods,
            legend=(),
            footnotes=(),
            sequel=self.sequel.shortened() if self.sequel and self.sequel.tables else None,
        )

    def without(self, sentence: str) -> Report:
        """For a sentence that has been said above the report. The fields keep it."""
        return replace(
            self,
            headlines=[each for each in self.headlines if each != sentence],
            cautions=[each for each in self.cautions if each != sentence],
        )

    def worded(self, say: Callable[[str], str]) -> Report:
        """With its sentences put through a glossary. The fields, which programs read, keep their words."""
        choice = self.recommendation
        return replace(
            self,
            description=say(self.description),
            headlines=list(map(say, self.headlines)),
            recommendation=choice and choice._replace(grounds=say(choice.grounds)),
            cautions=list(map(say, self.cautions)),
            questions=list(map(say, self.questions)),
            objection=say(self.objection),
            source=say(self.source),
            tables=[table_in(table, say) for table in self.tables],
            main_tables=self.main_tables and [table_in(table, say) for table in self.main_tables],
            pictures=lambda: [
                Picture(say(title), say(caption), at) for title, caption, at in self.pictures()
            ],
            legend=[(term, say(meaning)) for term, meaning in self.legend],
            footnotes=list(map(say, self.footnotes)),
        )


class Overview(NamedTuple):
    """Groups side by side: a row for each, whether they differ, and for a few groups by how much.

    `column` is the heading that names the groups, and `samples` are the lives of those that are drawn.
    """

    table: Table
    p_value: float
    words: str
    differences: Differences | None = None
    column: str = ""
    samples: dict[Any, Lifetimes] | None = None
    terms: str = "reliability"

    def name(self, label: object) -> str:
        return group_name(self.column, label)

    @property
    def verdict(self) -> str:
        if self.differences is None:
            return self.words
        return difference_words(self.differences, self.p_value, self.column)

    def say(self, text: str) -> str:
        """In the reader's terms."""
        return glossary(self.terms, [self.column, *(self.name(row[0]) for row in self.table.rows)])(text)

    @property
    def tables(self) -> list[Table]:
        ratios = [] if self.differences is None else difference_tables(self.differences, self.column)
        return [table_in(table, self.say) for table in (self.table, *ratios)]
