"""Which column plays which part. One is picked unasked only where no other would do."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from lifelines_ext.cli.reading import vocabulary
from lifelines_ext.cli.reading.dates import day_number, holds_dates
from lifelines_ext.cli.reading.grid import SheetColumn, as_text
from lifelines_ext.cli.reading.log_signs import dated_log_readings
from lifelines_ext.cli.reading.numerals import value_of
from lifelines_ext.cli.reading.questions import Question, Reading, as_value
from lifelines_ext.cli.reading.statuses import (
    failures_in,
    holds_flags,
    holds_statuses,
    kinds_in,
    mentions_outcomes,
    survivors_word,
)
from lifelines_ext.cli.reading.table import column_named
from lifelines_ext.cli.reading.traits import (
    Columns,
    could_name_machines,
    is_identifier,
    is_named_as_age,
    is_numeric,
    is_whole,
    labels_rows,
    listed,
    numbers_the_rows,
    title_of,
    top_numbers,
)
from lifelines_ext.cli.reading.vocabulary import Names
from lifelines_ext.core.samples.words import key

_STATUS_NAMES = (
    vocabulary.STATUS,
    vocabulary.FAILURE_FLAG,
    vocabulary.SURVIVAL_FLAG,
    vocabulary.DOUBTFUL_FLAG,
)


_ALL_FAILED = ("If every row is a failure", "--event", "none")
_OTHER_PARTS = (vocabulary.WEIGHTS, vocabulary.ENTRY, vocabulary.EXPOSURE)


def status_strength(column: SheetColumn) -> int:
    return max(names.strength(column.name) for names in _STATUS_NAMES)


def _narrowed(columns: Columns, *unlikely: Callable[[SheetColumn], object]) -> list[SheetColumn]:
    """Set aside each unlikely kind in turn, as long as a column remains."""
    for test in unlikely:
        columns = [column for column in columns if not test(column)] or columns
    return list(columns)


def _only(candidates: Columns, option: str, what: str) -> SheetColumn:
    if len(candidates) > 1:
        raise Question(
            f"Any of the columns {listed(candidates)} could be {what}. Choose with --{option}.",
            *((f"If it is {title_of(column)}", f"--{option}", column.option) for column in candidates),
        )
    return candidates[0]


def _no_duration(columns: Columns, counts: bool, doubtful: Columns = ()) -> Question:
    """`doubtful` are the columns that would be the age by elimination."""
    readings: list[Reading] = []
    if not counts:
        dated = [column for column in columns if holds_dates(column)]
        if len(dated) > 1:
            readings.append(
                (
                    f"If each row is a unit in service from {title_of(dated[0])} to {title_of(dated[1])}",
                    "--start",
                    dated[0].option,
                    "--end",
                    dated[1].option,
                )
            )
        readings += dated_log_readings(columns)
        if not dated and any(map(labels_rows, columns)):
            readings.append(("If each row holds the failures in a period", "--counts"))
    readings += [(f"If {title_of(c)} is the age at failure", "--duration", c.option) for c in doubtful]
    return Question(
        f"No column looks like {'the count' if counts else 'the duration'}, as plain numbers. The columns "
        f"are {listed(columns)}; name one with --duration.",
        *readings,
    )


def _is_a_survival_time(column: SheetColumn) -> bool:
    """Under the name "survival", which more often heads a status or a probability."""
    is_named = vocabulary.SURVIVAL_TIME.strength(column.name)
    return bool(is_named) and len(column.distinct) > 2 and top_numbers(column).max() > 1


def _is_doubtful_beside_dates(column: SheetColumn, columns: Columns) -> bool:
    """A log of dated jobs has numbers too: a cost, a year, the machine's number."""
    if not any(map(holds_dates, columns)):
        return False
    kinds = vocabulary.COST, vocabulary.YEAR, vocabulary.MACHINE
    has_machines = any(vocabulary.MACHINE.strength(c.name) and could_name_machines(c) for c in columns)
    return has_machines or any(names.strength(column.name) for names in kinds)


def _pick_duration(columns: Columns, counts: bool) -> SheetColumn:
    names, what = (vocabulary.COUNT, "the count") if counts else (vocabulary.DURATION, "the duration")
    numeric = [column for column in columns if is_numeric(column) and not labels_rows(column)]
    named = [c for c in numeric if names.strength(c.name) or (not counts and _is_a_survival_time(c))]
    named = [c for c in named if not vocabulary.ENTRY.strength(c.name)]
    if (
        named
        and not counts
        and all(vocabulary.YEAR.strength(c.name) for c in named)
        and any(map(holds_dates, columns))
    ):
        raise _no_duration(columns, counts, named)
    if named:
        return _only(_narrowed(named, numbers_the_rows, holds_statuses), "duration", what)
    # Better to report the cells of a column called "time" than to analyse another in its place.
    candidates = [c for c in columns if names.strength(c.name) == 2 and not is_numeric(c)] or numeric
    candidates = [c for c in candidates if not is_identifier(c)]
    if counts:
        candidates = _narrowed(candidates, lambda column: not is_whole(column))
    else:
        candidates = [c for c in candidates if not (holds_statuses(c) and (c.name or len(columns) > 1))]
    is_tally = not counts and any(map(labels_rows, columns)) and not any(map(holds_statuses, columns))
    if not candidates or (
        is_tally
        and any(vocabulary.YEAR.strength(c.name) or vocabulary.CALENDAR.strength(c.name) for c in columns)
    ):
        raise _no_duration(columns, counts)

    candidates = _narrowed(
        candidates,
        numbers_the_rows,
        lambda column: any(part.strength(column.name) for part in _OTHER_PARTS),
        lambda column: status_strength(column) == 2,
    )
    if not counts and all(_is_doubtful_beside_dates(c, columns) and is_numeric(c) for c in candidates):
        kinds = vocabulary.COST, vocabulary.MACHINE
        raise _no_duration(
            columns, counts, [c for c in candidates if not any(n.strength(c.name) for n in kinds)]
        )
    return _only(candidates, "duration", what)


def _which_status(problem: str, candidates: Columns) -> Question:
    readings = [(f"If {title_of(column)} is the status", "--event", column.option) for column in candidates]
    return Question(problem, *readings, _ALL_FAILED)


def _pick_event(columns: Columns) -> SheetColumn | None:
    filled = [column for column in columns if (column.distinct != "").any()]
    filled = [
        column
        for column in filled
        if not holds_dates(column) and (is_whole(column) or not is_numeric(column))
    ]
    inspected = [column for column in filled if kinds_in(column)]
    if named := [c for c in inspected if status_strength(c) or "type" in key(c.name) or not c.name]:
        return _only(named, "event", "the status")
    by_cells = [column for column in filled if holds_statuses(column)]
    by_name = [column for column in filled if status_strength(column)]
    candidates = [c for c in by_name if c in by_cells or status_strength(c) == 2 or _is_code(c)]
    candidates = _narrowed(candidates, lambda column: column not in by_cells)
    if not candidates:
        # A column of ones says that every row failed, which is assumed anyway.
        candidates = [c for c in by_cells if any(value_of(cell, ".") != 1 for cell in c.distinct)]
        if len(candidates) == 1 and candidates[0].name and holds_flags(candidates[0]):
            raise _which_status(
                f"{candidates[0]} looks like a status, but its name does not say so.", candidates
            )
    if not candidates and (worded := [column for column in filled if mentions_outcomes(column)]):
        column = worded[0]
        others = [as_value(as_text(cell)) for cell in column.distinct if not survivors_word(cell)]
        by_cause = [("If they are causes of failure", "--mode", column.option, "--event", "none")]
        raise Question(
            f"{column} looks like a status, in words of its own.",
            (
                "If these values are the failures; leave out any that is not",
                "--event",
                column.option,
                "--failed",
                *others,
            ),
            *by_cause * (len(others) > 1),
            _ALL_FAILED,
        )
    if not candidates and inspected:
        raise _which_status(f"{inspected[0]} looks like a status, but its name does not say so.", inspected)
    if not candidates and (
        blank := [c for c in columns if status_strength(c) == 2 and (c.distinct == "").all()]
    ):
        raise _which_status(f"{blank[0]} is empty. Fill it in, or do without a status.", [])
    if len(candidates) > 1 and not _agree(candidates):
        raise _which_status(f"Any of the columns {listed(candidates)} could be the status.", candidates)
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
    if not is_whole(column) or holds_statuses(column) or labels_rows(column):
        return False
    if key(column.name).startswith(("number of", "no of", "nr of")):
        return True
    if column.name:
        return bool(vocabulary.LIKE_COUNTS.strength(column.name)) and not is_identifier(column)
    # Without a name, two values may be groups, and so may a column in front.
    return len(column.distinct) > 2 and column.number > 1 and top_numbers(column).min() >= 1


def may_be(column: SheetColumn, option: str, what: str) -> Question:
    return Question(
        f"{column} may be {what}.",
        ("If it is", f"--{option}", column.option),
        ("If not", f"--{option}", "none"),
    )


def _pick_by_name(
    columns: Columns, option: str, names: Names, is_doubtful: Callable[[SheetColumn], object], what: str
) -> SheetColumn | None:
    numeric = [column for column in columns if is_numeric(column) and not numbers_the_rows(column)]
    if candidates := [column for column in columns if names.strength(column.name) and is_numeric(column)]:
        return _only(_narrowed(candidates, numbers_the_rows), option, what)
    for column in numeric:
        if is_doubtful(column):
            raise may_be(column, option, what)
    return None


def _pair(columns: Columns, first: Names, second: Names) -> tuple[SheetColumn, SheetColumn] | None:
    found = [[column for column in columns if names.strength(column.name)] for names in (first, second)]
    return (
        (found[0][0], found[1][0]) if len(found[0]) == len(found[1]) == 1 and found[0] != found[1] else None
    )


def _lettered_pair(columns: Columns) -> tuple[SheetColumn, SheetColumn] | None:
    """Such as HoursL and HoursU."""
    by_name = {key(column.name).replace(" ", ""): column for column in columns}
    for name, column in by_name.items():
        stem = name.removesuffix("l")
        if stem != name and vocabulary.DURATION.strength(stem) and f"{stem}u" in by_name:
            return column, by_name[f"{stem}u"]
    return None


def _are_confidence_limits(bounds: Columns, numeric: Columns) -> bool:
    """Bounds that are all below 1, beside a column that is named as an age, are those of a probability."""
    has_age = any(is_named_as_age(column) for column in numeric if column not in bounds)
    return has_age and all(top_numbers(column).max() <= 1 for column in bounds)


def _pick_pairs(columns: Columns, roles: dict[str, SheetColumn | None]) -> None:
    """Bounds named lower and upper; or, where no column is a duration, dates named as a start and an end."""
    free = [column for column in columns if column not in roles.values()]
    dated, duration = [column for column in free if holds_dates(column)], roles.get("duration")
    if duration is not None and roles.get("unit") and holds_dates(duration):
        roles["end"] = roles.pop("duration")
    if "upper" not in roles and "end" not in roles:
        numeric = [c for c in [*free, duration] if c and is_numeric(c)]
        bounds = _pair(numeric, vocabulary.LOWER, vocabulary.UPPER) or _lettered_pair(numeric)
        if bounds and _are_confidence_limits(bounds, numeric) and duration is None:
            bounds = None
        if bounds and duration in (None, bounds[0]):
            roles["duration"], roles["upper"] = bounds
    if (
        roles.get("upper")
        and not roles.get("duration")
        and (lower := [c for c in free if vocabulary.LOWER.strength(c.name)])
    ):
        roles["duration"] = _only(lower, "duration", "the lower bound")
    has_ages = roles.get("duration") or any(map(is_named_as_age, free))
    if not has_ages and "start" not in roles and "end" not in roles:
        serials = [
            c
            for c in free
            if is_numeric(c) and not np.isnan([day_number(v, "ymd") for v in top_numbers(c)]).any()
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
    roles = {
        option: column_named(columns, option, name) for option, name in given.items() if name is not None
    }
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
