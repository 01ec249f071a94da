"""How a table is to be loaded: a small frozen type for each kind. A field has the name of its option."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from lifelines_ext._pickling import unpickle
from lifelines_ext.core.samples import settings

# A column's heading; its number if it has none, or shares it.
Name = str | int
LAWS = ("arrhenius", "power", "exponential", "category")
# The fields that name columns, in the order in which the notes list them.
_ROLES = (
    *("duration", "upper", "start", "end", "inspected", "event", "weights", "entry", "failures", "survivors"),
    *("unit", "mode", "exposure", "shipped", "by", "reading", "shipment", "order", "machines", "subject"),
)


class _Shown:
    """A dataclass that shows only the fields which say something."""

    def _fields(self: Any) -> dict[str, Any]:
        values = {field: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {field.name: value for field, value in values.items() if value != field.default}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{n}={value!r}' for n, value in self._fields().items())})"


@dataclass(frozen=True, kw_only=True, repr=False)
class Status(_Shown):
    """What each code in a column means. Any other code is an error; with `if_filled`, there are no codes.

    `left` and `interval` are those of inspections. In a log, `censored` ends a machine's watch, `starts`
    begins it, `many_ends` ends that of several machines, and `planned` only shows that it went on.
    `retired` ends it for good.
    """

    column: Name
    failed: tuple[str, ...] = ()
    censored: tuple[str, ...] = ()
    left: tuple[str, ...] = ()
    interval: tuple[str, ...] = ()
    starts: tuple[str, ...] = ()
    many_ends: tuple[str, ...] = ()
    planned: tuple[str, ...] = ()
    retired: tuple[str, ...] = ()
    if_filled: bool = False

    def __post_init__(self) -> None:
        for meaning in MEANINGS:
            codes = getattr(self, meaning)
            listed = codes if isinstance(codes, list | tuple) else [codes]
            object.__setattr__(self, meaning, tuple(map(str, listed)))


MEANINGS = ("failed", "censored", "left", "interval", "starts", "many_ends", "planned", "retired")


@dataclass(frozen=True, kw_only=True, repr=False)
class StressColumn(_Shown):
    """A stress, its law and its value in use. `degrees` is the scale of one that is a temperature."""

    column: Name
    law: str
    use: float | str
    degrees: str | None = None

    def __post_init__(self) -> None:
        settings.choice("law", self.law, LAWS)
        settings.choice("degrees", self.degrees, (None, "Celsius", "kelvin", "Fahrenheit"))


@dataclass(frozen=True, kw_only=True, repr=False)
class Schema(_Shown):
    """How a table was read: its kind, the column that played each part, and what its codes meant.

    It is the `schema` of an `Analysis`. Give it to `analyse` with another table, and nothing is guessed.
    Each kind of table has a frozen subclass with fields of its own.

    Examples
    --------
    >>> import pandas as pd
    >>> from lifelines_ext import analyse
    >>> may = pd.DataFrame({"hours": [310, 480, 620, 790], "state": ["F", "F", "S", "F"]})
    >>> analyse(may).schema
    Lives(time_unit='hours', duration='hours', event=Status(column='state', failed=('F',), censored=('S',)))
    >>> june = may.assign(hours=[310, 480, 1340, 790], qty=[5, 2, 7, 1])
    >>> analyse(june, schema=analyse(may).schema).columns
    {'duration': 'hours', 'event': 'state'}
    """

    kind: ClassVar[str]
    by: Name | None = None
    time_unit: str | None = None
    decimal: str | None = None
    skip: int = 0
    encoding: str | None = None
    sheet: str | None = None

    def roles(self) -> dict[str, Name]:
        """The column that plays each part.

        Examples
        --------
        >>> from lifelines_ext import analyse
        >>> analyse("tyre_factory", by="machine").schema.roles()
        {'duration': 'hours', 'by': 'machine'}
        """
        named = {role: getattr(self, role, None) for role in _ROLES}
        for role in ("stress", "returns", "covariates"):
            named |= {f"{role} {number}": each for number, each in enumerate(getattr(self, role, ()), 1)}
        return {role: getattr(name, "column", name) for role, name in named.items() if name is not None}

    def to_dict(self) -> dict[str, Any]:
        """As plain values, which JSON can hold and `analyse` takes.

        Examples
        --------
        >>> from lifelines_ext import analyse
        >>> analyse("tyre_factory", by="machine").schema.to_dict()
        {'kind': 'lives', 'by': 'machine', 'time_unit': 'hours', 'duration': 'hours'}
        """
        return {"kind": self.kind} | _plain(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, ("Schema",), self.to_dict()

    def __setstate__(self, stored: dict[str, Any]) -> None:
        schema = schema_from(stored)
        object.__setattr__(self, "__class__", type(schema))
        vars(self).update(vars(schema))


@dataclass(frozen=True, kw_only=True, repr=False)
class Rows(Schema):
    """Rows with an age, or with the dates of a `start` and an `end`. With no `event`, all are failures.

    `entry_at` is an `entry` that was given as one age, or one date, for all the rows.
    """

    duration: Name | None = None
    start: Name | None = None
    end: Name | None = None
    date_order: str | None = None
    event: Status | None = None
    weights: Name | None = None
    entry: Name | None = None
    entry_at: float | str | None = None

    def __post_init__(self) -> None:
        if self.entry_at is not None and self.entry is not None:
            raise ValueError("A schema takes either `entry` or `entry_at`.")
        if self.entry_at is not None and not isinstance(self.entry_at, str):
            settings.positive("entry", self.entry_at, allow_zero=True)
        if (self.duration is None) == (self.end is None):
            raise ValueError("Give either `start` and `end`, or `duration`.")
        if self.end is not None and getattr(self, "upper", None) is not None:
            raise ValueError(
                "Inspections take ages, not dates. Subtract each unit's start from its two dates, and name "
                "the new columns with `duration` and `upper`."
            )
        if (self.start is None) != (self.end is None) and not (self.start is None and isinstance(self, Log)):
            raise ValueError(
                "`start` and `end` go together, but for a log of repairs, where `unit` and `end` will do."
            )


@dataclass(frozen=True, kw_only=True, repr=False)
class Lives(Rows):
    """A row for each unit, or for a number of like units; or several rows for each `subject`.

    `formula` makes terms of the `covariates`. Without one, each is a term.
    """

    kind = "lives"
    upper: Name | None = None
    mode: Name | None = None
    subject: Name | None = None
    covariates: tuple[Name, ...] = ()
    formula: str | None = None

    def __post_init__(self) -> None:
        for name in ("by", "mode") if self.covariates else ():
            if getattr(self, name) is not None:
                raise ValueError(f"`{name}` does not go with `covariates`.")
        super().__post_init__()


@dataclass(frozen=True, kw_only=True, repr=False)
class LivesUnderStress(Rows):
    kind = "a test at several stresses"
    upper: Name | None = None
    subject: Name | None = None
    stress: tuple[StressColumn, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class Log(Rows):
    """A row for each repair. `order` has dates to sort gaps by; `machines` counts those of `many_ends`."""

    kind = "a repair log"
    unit: Name | None = None
    mode: Name | None = None
    gaps: bool = False
    grouped: bool = False
    order: Name | None = None
    machines: Name | None = None

    def __post_init__(self) -> None:
        for name in ("entry", "start", "end") if self.gaps else ():
            if getattr(self, name) is not None or self.entry_at is not None:
                raise ValueError(f"`{name}` does not go with `gaps`, which alone give the ages.")
        super().__post_init__()


@dataclass(frozen=True, kw_only=True, repr=False)
class Counts(Schema):
    """A row for each period, whose failures are in `duration`. `order` has a frame's Periods."""

    kind = "counts"
    duration: Name
    event: Status | None = None
    weights: Name | None = None
    exposure: Name | None = None
    order: Name | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Shipments(Schema):
    """A row for each shipment, labelled by `shipment`, and a column of `returns` for each period."""

    kind = "shipments and returns"
    shipped: Name
    returns: tuple[Name, ...]
    shipment: Name | None = None
    warranty: float | None = None
    own_period: bool | None = None
    cumulative: bool | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Totals(Schema):
    """At each age, the units `inspected` once, and in `event` the number of them found failed."""

    kind = "totals inspected and failed"
    duration: Name
    inspected: Name
    event: Name
    stress: tuple[StressColumn, ...] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class Batch(Schema):
    """One `batch` of units, and in `weights` the number found failed at each inspection, or by then."""

    kind = "inspections of one batch"
    duration: Name
    weights: Name
    batch: int
    cumulative: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class Tallies(Schema):
    kind = "numbers failed and suspended"
    duration: Name
    failures: Name
    survivors: Name


@dataclass(frozen=True, kw_only=True, repr=False)
class Wear(Schema):
    """A row for each `reading`.

    With `from_first`, `calendar_years`, or dates and no `start`, ages count from each unit's first.
    """

    kind = "readings of wear"
    reading: Name
    threshold: float
    path: str | None = None
    unit: Name | None = None
    duration: Name | None = None
    start: Name | None = None
    end: Name | None = None
    date_order: str | None = None
    calendar_years: bool = False
    from_first: bool | None = None
    stress: tuple[StressColumn, ...] = ()

    def __post_init__(self) -> None:
        if self.duration is None and self.end is None:
            raise ValueError("Readings of wear need `duration` or `end`.")
        if self.from_first is False and not self.has_own_origin:
            raise ValueError(
                "Dates and calendar years give no age but that since the first reading. Leave out "
                "`from_first`, or name the dates when the units were new with `start`."
            )

    @property
    def has_own_origin(self) -> bool:
        """Whether the table says when each unit was new."""
        return not self.calendar_years and (self.duration is not None or self.start is not None)


_KINDS = {
    each.kind: each
    for each in (Lives, LivesUnderStress, Log, Counts, Shipments, Totals, Batch, Tallies, Wear)
}


def _plain(value: Any) -> Any:
    if isinstance(value, _Shown):
        return {name: _plain(each) for name, each in value._fields().items()}
    if isinstance(value, tuple):
        return list(map(_plain, value))
    return "inf" if value == math.inf else value  # JSON has no infinity


def schema_from(stored: Mapping[str, Any]) -> Schema:
    """The reverse of `Schema.to_dict`."""
    fields = dict(stored)
    kind: Any = _KINDS[settings.choice("schema", fields.pop("kind", None), _KINDS)]
    try:
        if kind is not Totals and fields.get("event") is not None:
            fields["event"] = Status(**fields["event"])
        if "stress" in fields:
            fields["stress"] = tuple(StressColumn(**each) for each in fields["stress"])
        fields |= {name: tuple(fields[name]) for name in fields.keys() & {"returns", "covariates"}}
        return kind(**fields | ({"warranty": math.inf} if fields.get("warranty") == "inf" else {}))
    except TypeError as error:
        raise ValueError(f"`schema` is not one that an analysis gave: {error}.") from None
