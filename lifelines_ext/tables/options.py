"""The options of an analysis, checked, as one frozen value."""

from __future__ import annotations

import dataclasses
import datetime
import json
import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from lifelines_ext.core.fitters.answers import checked_percents
from lifelines_ext.core.samples import settings
from lifelines_ext.degradation.paths import PATHS
from lifelines_ext.report.units import check_time_unit
from lifelines_ext.tables.schema import LAWS, Schema, schema_from

# The options that name a column.
COLUMN_OPTIONS = (
    *("duration", "upper", "start", "end", "event", "weights", "entry"),
    *("unit", "mode", "exposure", "by", "shipped", "inspected", "reading", "subject"),
)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `analyse`, which describes them. `stress` holds pairs of a column and its value in use,
    and `law` has a name or None for each.
    """

    duration: Hashable = None
    event: Hashable = None
    weights: Hashable = None
    entry: Hashable = None
    upper: Hashable = None
    start: Hashable = None
    end: Hashable = None
    unit: Hashable = None
    subject: Hashable = None
    covariates: tuple[Hashable, ...] | None = None
    gaps: bool | None = None
    grouped: bool = False
    mode: Hashable = None
    shipped: Hashable = None
    inspected: Hashable = None
    batch: int | None = None
    reading: Hashable = None
    threshold: float | None = None
    path: str | None = None
    from_first: bool | None = None
    exposure: Hashable = None
    by: Hashable = None
    reference: Hashable = None
    at: tuple[float, ...] | None = None
    require: float | None = None
    percent: tuple[float, ...] | None = None
    bound: str | None = None
    forecast: tuple[float, ...] | None = None
    renew: bool = False
    costs: tuple[float, ...] | None = None
    shape: float | tuple[float, float] | None = None
    rounding: str | None = None
    step: float | None = None
    as_of: Any = None
    stop_at_failure: int | None = None
    time_unit: str | None = None
    terms: str | None = None
    confidence: float = 95
    no_average: bool = False
    seed: int = 0
    jobs: int = 1
    stress: tuple[tuple[Hashable, Any], ...] | None = None
    law: tuple[str | None, ...] | None = None
    warranty: float | None = None
    own_period: bool | None = None
    cumulative: bool | None = None
    counts: bool = False
    mission: float | None = None
    prior_rate: float | None = None
    failed: tuple[Any, ...] | None = None
    decimal: str | None = None
    date_order: str | None = None
    skip: int = 0
    encoding: str | None = None
    sheet: str | None = None
    schema: Schema | None = None

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Self:
        values = {name: value for name, value in given.items() if value is not None}
        for name, value in values.items():
            if any(map(_is_left_blank, value.values() if isinstance(value, Mapping) else [value])):
                raise ValueError(f"`{name}` needs your own value in place of the dots.")
        for name in values.keys() & _CHECKS.keys():
            values[name] = _CHECKS[name](name, values[name])
        for name in values.keys() & set(COLUMN_OPTIONS):
            values[name] = _column(name, values[name])
        if "law" in values:
            values["law"] = _laws(values["law"], values.get("stress"))
        if "require" in values and [age > 0 for age in values.get("at") or ()] != [True]:
            raise ValueError(
                "`require` needs one age above 0 in `at`, at which that reliability is required."
            )
        if "step" in values and "rounding" not in values:
            raise ValueError("`step` needs `rounding`.")
        if values.get("covariates") and values.get("by") not in (None, "none"):
            raise ValueError(
                "`by` does not go with `covariates`. For the groups' adjusted effect, put their column among "
                "the `covariates`."
            )
        return cls(**values)

    @property
    def declares_log(self) -> bool:
        """Whether the table is a log of repairs even with no column of machines."""
        has_only_ends = self.unit == "none" and self.end not in (None, "none") and self.start is None
        return self.gaps is not None or self.grouped or has_only_ends

    @property
    def declares_wear(self) -> bool:
        return self.reading not in (None, "none") or self.threshold is not None or self.path is not None

    @property
    def alpha(self) -> float:
        return (100 - self.confidence) / 100

    @property
    def spoken_terms(self) -> str:
        return self.terms or "reliability"

    def given(self) -> list[str]:
        """The names of those that are not at their default."""
        return [each.name for each in dataclasses.fields(self) if getattr(self, each.name) != each.default]

    def but(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)


def _is_left_blank(value: Any) -> bool:
    return value is ... or (isinstance(value, str) and value == "...")


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _column(name: str, value: Any) -> Hashable:
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if not isinstance(value, Hashable):
        raise ValueError(f"`{name}` takes the name of one column; got a {type(value).__name__}.")
    return "none" if value is False else value


def _time(name: str, value: Any, allow_zero: bool = False) -> float:
    if isinstance(value, datetime.timedelta | np.timedelta64):
        raise ValueError(
            f"`{name}` takes plain numbers, in the unit of the ages. Those from dates are in days."
        )
    return settings.positive(name, value, allow_zero)


def _times(name: str, value: Any) -> tuple[float, ...] | None:
    return tuple(dict.fromkeys(_time(name, each, allow_zero=True) for each in _listed(value))) or None


def _required(name: str, value: Any) -> float:
    if not (reliability := settings.positive(name, value)) < 1:
        raise ValueError(f"`{name}` is a reliability below 1, such as 0.9 for 90%; got {reliability:g}.")
    return reliability


def _costs(name: str, value: Any) -> tuple[float, ...]:
    if len(costs := _listed(value)) != 2:
        raise ValueError(f"`{name}` must be two numbers: a planned replacement's and a failure's.")
    return tuple(settings.positive(name, cost) for cost in costs)


def _confidence(name: str, value: Any) -> float:
    if not 50 <= (percent := settings.positive(name, value, allow_zero=True)) < 100:
        raise ValueError(f"`{name}` is a percentage, from 50 to below 100; got {percent:g}.")
    return percent


def _jobs(name: str, value: Any) -> int:
    if not isinstance(value, int | np.integer) or (value < 1 and value != -1):
        raise ValueError(f"`{name}` must be 1 or more, or -1 for every core.")
    return int(value)


def _stresses(name: str, value: Any) -> tuple[tuple[Hashable, Any], ...] | None:
    if not isinstance(value, Mapping | pd.Series):
        raise ValueError(f'`{name}` takes each column with its value in use, such as {{"celsius": 40}}.')
    return tuple(value.items()) or None


def _laws(given: Any, stresses: tuple[tuple[Hashable, Any], ...] | None) -> tuple[str | None, ...]:
    if stresses is None:
        raise ValueError("`law` needs `stress`.")
    columns = [column for column, _ in stresses]
    if isinstance(given, Mapping) and (unknown := given.keys() - set(columns)):
        raise ValueError(f"`law` names {unknown.pop()!r}, which is not in `stress`.")
    laws = [given.get(column) for column in columns] if isinstance(given, Mapping) else _listed(given)
    if len(laws) not in (1, len(columns)):
        raise ValueError("`law` takes one name for each stress, in the same order, or one for them all.")
    laws = [law and settings.choice("law", str(law).lower(), LAWS) for law in laws]
    return tuple(laws * (len(columns) // len(laws)))


def _yes_or_no(name: str, value: Any) -> bool:
    return value == "yes" if value in ("yes", "no") else settings.flag(name, value)


def _schema(name: str, value: Any) -> Schema:
    if isinstance(value, str | os.PathLike):
        try:
            value = json.loads(Path(value).expanduser().read_bytes())
        except (OSError, ValueError) as error:
            raise ValueError(f"`{name}`: {value} cannot be read as JSON ({error}).") from None
    if isinstance(value, Mapping):
        value = schema_from(value.get("schema") or value)
    if not isinstance(value, Schema):
        raise ValueError(f"`{name}` takes the schema of an earlier analysis, or its JSON; got {value!r:.60}.")
    # A schema may have been edited by hand.
    for field in dataclasses.fields(value):
        if field.name in _CHECKS.keys() - {"stress"} and (setting := getattr(value, field.name)) is not None:
            _CHECKS[field.name](field.name, setting)
    return value


_CHECKS: dict[str, Any] = {
    "at": _times,
    "require": _required,
    "percent": lambda name, value: tuple(dict.fromkeys(checked_percents(_listed(value)).tolist())) or None,
    "bound": lambda name, value: settings.choice(name, value, ("lower",)),
    "forecast": _times,
    "costs": _costs,
    "shape": settings.shape_or_range,
    "rounding": lambda name, value: settings.choice(name, value, ("up", "nearest", "down")),
    "step": _time,
    "stop_at_failure": settings.count,
    "batch": settings.count,
    "time_unit": check_time_unit,
    "confidence": _confidence,
    "no_average": settings.flag,
    "seed": lambda name, value: settings.count(name, value, least=0),
    "jobs": _jobs,
    "stress": _stresses,
    "covariates": lambda name, value: tuple(_column(name, each) for each in _listed(value)) or None,
    "terms": lambda name, value: settings.choice(name, value, ("reliability", "survival")),
    "warranty": settings.periods_of_cover,
    "own_period": _yes_or_no,
    "counts": settings.flag,
    "renew": settings.flag,
    "cumulative": settings.flag,
    "from_first": settings.flag,
    "gaps": settings.flag,
    "grouped": settings.flag,
    "threshold": settings.finite,
    "path": lambda name, value: settings.choice(name, value, ("auto", *PATHS)),
    "mission": _time,
    "prior_rate": settings.positive,
    "failed": lambda name, value: tuple(_listed(value)) or None,
    "decimal": lambda name, value: settings.choice(name, value, (".", ",")),
    "date_order": lambda name, value: settings.choice(name, value, ("dmy", "mdy", "ymd")),
    "skip": lambda name, value: settings.count(name, value, least=0),
    "sheet": lambda name, value: str(value),
    "schema": _schema,
}
