"""Which column plays which part. One is picked unasked only where no other would do."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.cli.reading import vocabulary
from lifelines_ext.cli.reading.dates import day_number, holds_dates
from lifelines_ext.cli.reading.grid import SheetColumn, quoted
from lifelines_ext.cli.reading.numerals import is_number, value_of
from lifelines_ext.cli.reading.statuses import (
    failures_in,
    holds_flags,
    holds_statuses,
    kinds_in,
    mentions_outcomes,
    survivors_word,
)
from lifelines_ext.cli.reading.vocabulary import Names
from lifelines_ext.core.samples.words import key

Columns = Sequence[SheetColumn]
_STATUS_NAMES = (
    vocabulary.STATUS,
    vocabulary.FAILURE_FLAG,
    vocabulary.SURVIVAL_FLAG,
    vocabulary.DOUBTFUL_FLAG,
)


_OTHER_PARTS = (vocabulary.WEIGHTS, vocabulary.ENTRY, vocabulary.EXPOSURE)


def listed(columns: Columns) -> str:
    names = [_option_value(column) for column in columns[:20]]
    return ", ".join(names) + (f" and {len(columns) - 20} more" if len(columns) > 20 else "")


def _option_value(column: SheetColumn) -> str:
    return quoted(column.name) if column.name else str(column.number)


def _named(columns: Columns, option: str, name: str) -> SheetColumn | None:
    """By its exact name, by its name in any case and spacing, or by its number."""
    found = (
        [column for column in columns if column.name == name]
        or [c for c in columns if key(c.name) and key(c.name).replace(" ", "") == key(name).replace(" ", "")]
        or [column for column in columns if str(column.number) == name]
    )
    if len(found) > 1:
        numbers = " and ".join(str(column.number) for column in found)
        raise ValueError(f"--{option} {quoted(name)} could be columns {numbers}. Give the number.")
    if not found and (name.lower() != "none" or option == "duration"):
        raise ValueError(f"--{option}: there is no column {quoted(name)}. The columns are {listed(columns)}.")
    return found[0] if found else None


def _is_numeric(column: SheetColumn) -> bool:
    filled = [cell for cell in column.top if cell != ""]
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


def _numbers_the_rows(column: SheetColumn) -> bool:
    values = np.array([value_of(cell, ".") for cell in column.top])
    return len(values) > 2 and bool((np.diff(values) == 1).all())


def _is_identifier(column: SheetColumn) -> bool:
    return bool(vocabulary.IDENTIFIER.strength(column.name)) or column.name == "#"


def _status_strength(column: SheetColumn) -> int:
    return max(names.strength(column.name) for names in _STATUS_NAMES)


def _narrowed(columns: Columns, *unlikely: Callable[[SheetColumn], object]) -> list[SheetColumn]:
    """Set aside each unlikely kind in turn, as long as a column remains."""
    for test in unlikely:
        columns = [column for column in columns if not test(column)] or columns
    return list(columns)


def _only(candidates: Columns, option: str, what: str) -> SheetColumn:
    if len(candidates) > 1:
        raise ValueError(f"Any of the columns {listed(candidates)} could be {what}. Choose with --{option}.")
    return candidates[0]


def _numbers(column: SheetColumn) -> Array:
    values = np.array(
        [np.fmin(value_of(cell, "."), value_of(cell, ",")) for cell in column.top if cell != ""]
    )
    return values[~np.isnan(values)]


def _is_whole(column: SheetColumn) -> bool:
    return _is_numeric(column) and not (_numbers(column) % 1).any()


def _labels_rows(column: SheetColumn) -> bool:
    """Calendar years, numbered weeks, or long numbers that all begin alike, as tickets do."""
    if not _is_whole(column) or len(values := _numbers(column)) < 2:
        return False
    is_named = vocabulary.DURATION.strength(column.name) and not vocabulary.YEAR.strength(column.name)
    is_year, is_code = 1900 <= values.min() <= values.max() <= 2100, 1e5 <= values.max() / 1.1 < values.min()
    return (not is_named and (is_year or is_code)) or bool(
        vocabulary.CALENDAR.strength(column.name) and _numbers_the_rows(column)
    )


def _no_duration(columns: Columns, counts: bool) -> ValueError:
    what, advice = "the count" if counts else "the duration", "name one with --duration"
    if tallies := [c for c in columns if vocabulary.COUNT.strength(c.name) and _is_whole(c) and not counts]:
        advice += f". If {tallies[0]} holds the failures in each period, give --counts"
    elif not counts and any(map(_labels_rows, columns)) and not any(map(holds_dates, columns)):
        advice += ". If each row holds the failures in a period, give --counts"
    if dated := [column for column in columns if holds_dates(column) and not counts]:
        log = f"For a log of repairs give --unit and --end {_option_value(dated[0])}"
        advice += ". For dates give --start and --end" if len(dated) > 1 else f". {log}"
    return ValueError(
        f"No column looks like {what}, as plain numbers. The columns are {listed(columns)}; {advice}."
    )


def _pick_duration(columns: Columns, counts: bool) -> SheetColumn:
    names, what = (vocabulary.COUNT, "the count") if counts else (vocabulary.DURATION, "the duration")
    numeric = [column for column in columns if _is_numeric(column) and not _labels_rows(column)]
    named = [c for c in numeric if names.strength(c.name) and not vocabulary.ENTRY.strength(c.name)]
    if named:
        return _only(_narrowed(named, _numbers_the_rows, holds_statuses), "duration", what)
    # Better to report the cells of a column called "time" than to analyse another in its place.
    candidates = [c for c in columns if names.strength(c.name) == 2 and not _is_numeric(c)] or numeric
    candidates = [c for c in candidates if not _is_identifier(c)]
    if counts:
        candidates = _narrowed(candidates, lambda column: not _is_whole(column))
    else:
        candidates = [c for c in candidates if not (holds_statuses(c) and (c.name or len(columns) > 1))]
    is_tally = not counts and any(map(_labels_rows, columns)) and not any(map(holds_statuses, columns))
    if not candidates or (
        is_tally
        and any(vocabulary.YEAR.strength(c.name) or vocabulary.CALENDAR.strength(c.name) for c in columns)
    ):
        raise _no_duration(columns, counts)

    candidates = _narrowed(
        candidates,
        _numbers_the_rows,
        lambda column: any(part.strength(column.name) for part in _OTHER_PARTS),
        lambda column: _status_strength(column) == 2,
    )
    return _only(candidates, "duration", what)


def _pick_event(columns: Columns) -> SheetColumn | None:
    advice = "Give --event with the status column, or --event none if every row is a failure."
    filled = [column for column in columns if (column.distinct != "").any()]
    filled = [
        column
        for column in filled
        if not holds_dates(column) and (_is_whole(column) or not _is_numeric(column))
    ]
    inspected = [column for column in filled if kinds_in(column)]
    if named := [c for c in inspected if _status_strength(c) or "type" in key(c.name) or not c.name]:
        return _only(named, "event", "the status")
    by_cells = [column for column in filled if holds_statuses(column)]
    by_name = [column for column in filled if _status_strength(column)]
    candidates = [c for c in by_name if c in by_cells or _status_strength(c) == 2 or _is_code(c)]
    candidates = _narrowed(candidates, lambda column: column not in by_cells)
    if not candidates:
        # A column of ones says that every row failed, which is assumed anyway.
        candidates = [c for c in by_cells if any(value_of(cell, ".") != 1 for cell in c.distinct)]
        if len(candidates) == 1 and candidates[0].name and holds_flags(candidates[0]):
            raise ValueError(f"{candidates[0]} looks like a status, but its name does not say so. {advice}")
    if not candidates and (worded := [column for column in filled if mentions_outcomes(column)]):
        column = worded[0]
        others = " ".join(quoted(cell) for cell in column.distinct if not survivors_word(cell))
        raise ValueError(
            f"{column} looks like a status, in words of its own. Give --event {_option_value(column)} "
            f"--failed {others}, less any value that is no failure; or --event none if every row is a "
            "failure."
        )
    if not candidates and inspected:
        raise ValueError(f"{inspected[0]} looks like a status, but its name does not say so. {advice}")
    if not candidates and (
        blank := [c for c in columns if _status_strength(c) == 2 and (c.distinct == "").all()]
    ):
        raise ValueError(f"{blank[0]} is empty. Fill it in, or give --event none to do without a status.")
    if len(candidates) > 1 and not _agree(candidates):
        raise ValueError(f"Any of the columns {listed(candidates)} could be the status. {advice}")
    return candidates[0] if candidates else None


def _is_code(column: SheetColumn) -> bool:
    """Few values under a name such as "pump status"; unlike "failure date" or "failure mode"."""
    flags = (vocabulary.STATUS, vocabulary.DOUBTFUL_FLAG, vocabulary.SURVIVAL_FLAG)
    is_named = any(names.strength(column.name) for names in flags) or {"code", "flag", "indicator"} & set(
        key(column.name).split()
    )
    return len(column.distinct) <= 3 and bool(is_named)


def _agree(columns: Columns) -> bool:
    if not all(map(holds_statuses, columns)):
        return False
    first, *others = (failures_in(column, None)[0] for column in columns)
    return all(np.array_equal(first, other) for other in others)


def _is_like_counts(column: SheetColumn) -> bool:
    if not _is_whole(column) or _is_identifier(column) or holds_statuses(column) or _labels_rows(column):
        return False
    if column.name:
        return bool(
            vocabulary.LIKE_COUNTS.strength(column.name)
            or key(column.name).startswith(("number of", "no of"))
        )
    # Without a name, two values may be groups, and so may a column in front.
    return len(column.distinct) > 2 and column.number > 1 and _numbers(column).min() >= 1


def _pick_by_name(
    columns: Columns, option: str, names: Names, is_doubtful: Callable[[SheetColumn], object], what: str
) -> SheetColumn | None:
    numeric = [column for column in columns if _is_numeric(column) and not _numbers_the_rows(column)]
    if candidates := [column for column in columns if names.strength(column.name) and _is_numeric(column)]:
        return _only(_narrowed(candidates, _numbers_the_rows), option, what)
    for column in numeric:
        if is_doubtful(column):
            name = _option_value(column)
            raise ValueError(
                f"{column} may be {what}. If so, give --{option} {name}; if not, --{option} none."
            )
    return None


def _pair(columns: Columns, first: Names, second: Names) -> tuple[SheetColumn, SheetColumn] | None:
    found = [[column for column in columns if names.strength(column.name)] for names in (first, second)]
    return (
        (found[0][0], found[1][0]) if len(found[0]) == len(found[1]) == 1 and found[0] != found[1] else None
    )


def _pick_pairs(columns: Columns, roles: dict[str, SheetColumn | None]) -> None:
    """Bounds named lower and upper; or, where no column is a duration, dates named as a start and an end."""
    free = [column for column in columns if column not in roles.values()]
    dated, duration = [column for column in free if holds_dates(column)], roles.get("duration")
    if duration is not None and roles.get("unit") and holds_dates(duration):
        roles["end"] = roles.pop("duration")
    if "upper" not in roles and "end" not in roles:
        bounds = _pair(
            [c for c in [*free, duration] if c and _is_numeric(c)], vocabulary.LOWER, vocabulary.UPPER
        )
        if bounds and duration in (None, bounds[0]):
            roles["duration"], roles["upper"] = bounds
    if (
        roles.get("upper")
        and not roles.get("duration")
        and (lower := [c for c in free if vocabulary.LOWER.strength(c.name)])
    ):
        roles["duration"] = _only(lower, "duration", "the lower bound")
    has_ages = roles.get("duration") or any(
        vocabulary.DURATION.strength(c.name) and _is_numeric(c) and not _labels_rows(c) for c in free
    )
    if not has_ages and "start" not in roles and "end" not in roles:
        serials = [
            c
            for c in free
            if _is_numeric(c) and not np.isnan([day_number(v, "ymd") for v in _numbers(c)]).any()
        ]
        if ends := _pair(dated + serials, vocabulary.START, vocabulary.END):
            roles["start"], roles["end"] = ends
        elif roles.get("unit") and len(dated) == 1:
            roles["end"] = dated[0]
    if (
        roles.get("start")
        and not roles.get("end")
        or (roles.get("end") and not (roles.get("start") or roles.get("unit")))
    ):
        raise ValueError(
            "--start and --end go together, but for a log of repairs, where --unit and --end will do."
        )
    if roles.get("end"):
        if roles.get("duration") or roles.get("upper"):
            raise ValueError("Give either --start and --end, or --duration and --upper.")
        roles["duration"] = None


def assign_roles(columns: Columns, given: Mapping[str, str | None], counts: bool) -> dict[str, SheetColumn]:
    """The column for each option in `given`: the one named, none for "none", or else the only fit."""
    roles = {option: _named(columns, option, name) for option, name in given.items() if name is not None}
    for option, column in roles.items():
        first = next(other for other in roles if roles[other] is column)
        if column is not None and first != option:
            raise ValueError(f"--{first} and --{option} both name {column}.")
    if not counts:
        _pick_pairs(columns, roles)

    pickers: dict[str, Callable[[Columns], SheetColumn | None]] = {
        "duration": lambda free: _pick_duration(free, counts),
        "event": lambda free: _pick_event(
            [c for c in free if not any(n.strength(c.name) for n in _OTHER_PARTS[:2])]
        ),
        "weights": lambda free: _pick_by_name(
            free,
            "weights",
            vocabulary.WEIGHTS,
            lambda c: vocabulary.DOUBTFUL_WEIGHTS.strength(c.name) or (not counts and _is_like_counts(c)),
            "the number of like rows",
        ),
        "entry": lambda free: _pick_by_name(
            free,
            "entry",
            vocabulary.ENTRY,
            lambda c: vocabulary.DOUBTFUL_ENTRY.strength(c.name),
            "the age at entry",
        ),
        "exposure": lambda free: _pick_by_name(
            free, "exposure", vocabulary.EXPOSURE, lambda c: False, "the exposure"
        ),
    }
    for option, pick in pickers.items():
        if option in given and option not in roles:
            roles[option] = pick([column for column in columns if column not in roles.values()])
    return {option: column for option in given if (column := roles.get(option)) is not None}
