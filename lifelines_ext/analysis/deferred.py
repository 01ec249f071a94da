"""The results of many groups, each made only when it is wanted."""

from __future__ import annotations

import copy
import functools
from collections.abc import Iterator, Mapping
from typing import Any

from lifelines_ext.analysis.kinds.base import Kind
from lifelines_ext.analysis.parallel import in_batches, in_order
from lifelines_ext.comparison.shown import report_of
from lifelines_ext.report.fields import Fields
from lifelines_ext.tables.load.samples import Group, naming_group
from lifelines_ext.tables.options import Options


def _result(kind: Kind, options: Options, doubt: str, labelled: tuple[Any, Group]) -> Any:
    with naming_group(labelled[0]):
        return kind.answer(labelled[1], options, doubt)


def _fields(kind: Kind, options: Options, doubt: str, labelled: tuple[Any, Group]) -> Fields:
    return report_of(_result(kind, options, doubt, labelled)).fields()


class DeferredResults(Mapping[Any, Any]):
    """Each group's result by its label. The groups have passed `Kind.check`, so no error waits in here."""

    def __init__(
        self, kind: Kind, groups: Mapping[Any, Group], options: Options, doubt: str, time: float
    ) -> None:
        # A sample may be a view of the user's frame, which could change before the sample is used.
        self._groups = copy.deepcopy(dict(groups))
        self._kind, self._options, self._doubt, self._time = kind, options, doubt, time
        self._made: dict[Any, Any] = {}
        self._sent_fields: dict[Any, Fields] = {}

    def __len__(self) -> int:
        return len(self._groups)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._groups)

    def __contains__(self, label: object) -> bool:
        return label in self._groups

    def __getitem__(self, label: Any) -> Any:
        if label not in self._made:
            self._made[label] = _result(self._kind, self._options, self._doubt, (label, self._groups[label]))
        return self._made[label]

    def items(self) -> Any:
        return self._all().items()

    def values(self) -> Any:
        return self._all().values()

    def __repr__(self) -> str:
        return f"<the results of {len(self)} groups, by label: {', '.join(map(repr, self))}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """It is stored as a plain dict."""
        return dict, (self._all(),)

    def _for_the_rest(self, work: Any, done: Mapping[Any, Any]) -> dict[Any, Any]:
        rest = {label: group for label, group in self._groups.items() if label not in done}
        work = functools.partial(work, self._kind, self._options, self._doubt)
        return dict(zip(rest, in_order(work, list(rest.items()), self._options.jobs), strict=True))

    def _all(self) -> dict[Any, Any]:
        self._made |= self._for_the_rest(_result, self._made)
        return {label: self._made[label] for label in self}

    def fields(self) -> dict[Any, Fields]:
        """What the CSV and the JSON hold. Workers send back only that, as a whole result is slow to pass."""
        if self._options.jobs == 1:
            self._all()
        self._sent_fields |= self._for_the_rest(_fields, self._made | self._sent_fields)
        return {
            label: report_of(self[label]).fields() if label in self._made else self._sent_fields[label]
            for label in self
        }

    @functools.cached_property
    def glances(self) -> list[dict[str, str]]:
        """Each group's cells in the overview."""
        if len(self._made) == len(self):
            return [self._kind.glance(result, self._time) for result in self.values()]
        work = functools.partial(self._kind.glances, options=self._options, time=self._time)
        return in_batches(work, list(self._groups.values()), self._options.jobs)
