"""Turn what users pass as a column into a checked float array, or say what is wrong with it."""

import datetime
import decimal
import numbers
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from lifelines_ext._types import Array, Column

_PANDAS = (pd.Series, pd.DataFrame)
_MISSING_ADVICE = "Fill it in, or drop the row."
_DATE_ADVICE = "Subtract the start and divide by a unit: (end - start) / pd.Timedelta(days=1)."


class CellError(ValueError):
    """One value of one argument is unusable. A file reader can restate it by row and column."""

    def __init__(self, message: str, argument: str = "", position: int = 0, problem: str = "") -> None:
        super().__init__(message)
        self.argument, self.position, self.problem = argument, position, problem


def refuse(name: str, source: Column, position: int, problem: str, advice: str) -> NoReturn:
    """Raise the error for one value, placed by its label if it has one."""
    if isinstance(source, _PANDAS):
        place = f"label {source.index[position : position + 1].tolist()[0]!r} (position {position})"
    else:
        place = f"position {position}"
    raise CellError(f"`{name}` at {place} {problem}. {advice}", name, position, problem)


def refuse_where(bad: Array, name: str, source: Column, values: Array, problem: str, advice: str) -> None:
    """Refuse the first value that `bad` marks. `problem` may hold ``{}`` for that value."""
    if bad.any():
        position = int(bad.argmax())
        refuse(name, source, position, problem.format(f"{values[position]:g}"), advice)


def check_aligned(**columns: Column) -> None:
    """Refuse Series whose indexes differ: rows are paired by position, which would mismatch them."""
    first = None
    for name, column in columns.items():
        if not isinstance(column, _PANDAS):
            continue
        if first is None:
            first = name
        elif len(column) == len(columns[first]) and not column.index.equals(columns[first].index):
            raise ValueError(
                f"The indexes of `{first}` and `{name}` differ. Pair the rows by label with "
                f"{name}.reindex({first}.index), or by position with {name}.to_numpy()."
            )


def _one_dimensional(name: str, source: Column, length: int | None) -> Array:
    if isinstance(source, np.ma.MaskedArray):
        source = np.where(np.ma.getmaskarray(source), None, source.data.astype(object))  # type: ignore[call-overload]
    try:
        values = np.asarray(source)
    except ValueError as error:
        raise ValueError(f"`{name}` must be one column of numbers, but its rows are ragged.") from error
    if values.dtype.kind in "US":
        # NumPy turns [1, "x"] into text throughout, which would put the blame on the 1.
        values = np.asarray(source, dtype=object)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        found = f"a {type(source).__name__}" if values.ndim == 0 else f"shape {values.shape}"
        raise ValueError(f"`{name}` must be one column (a list, array or Series); got {found}.")
    if length is None and not len(values):
        raise ValueError(f"`{name}` is empty. Pass at least one value.")
    if length is not None and len(values) != length:
        raise ValueError(
            f"`{name}` has length {len(values)}, but the data have length {length}. Pass one value a row."
        )
    return values


def _check_cell(name: str, source: Column, position: int, cell: Any, text_advice: str) -> None:
    if isinstance(cell, datetime.timedelta | np.timedelta64):
        advice = f"Divide by a unit first: {name} / pd.Timedelta(days=1)."
        refuse(name, source, position, "is a timedelta, which has no one unit", advice)
    if isinstance(cell, datetime.date | np.datetime64 | pd.Period):
        refuse(name, source, position, "is a date, not a length of time", _DATE_ADVICE)
    if not isinstance(cell, numbers.Real | decimal.Decimal | np.bool_):
        refuse(
            name, source, position, f"is {cell!r}, not a number", text_advice.replace("<cell>", repr(cell))
        )


def _floats(
    name: str, source: Column, values: Array, text_advice: str, if_missing: str = _MISSING_ADVICE
) -> Array:
    if values.dtype.kind not in "fiub" and set(map(type, values)) - {int, float, bool}:
        for position, cell in enumerate(values):
            if cell is None or cell is pd.NA or cell is pd.NaT:
                refuse(name, source, position, "is missing", if_missing)
            _check_cell(name, source, position, cell, text_advice)
    return values.astype(float)


def nonnegative(
    name: str,
    source: Column,
    length: int | None = None,
    allow_infinite: bool = False,
    if_missing: str = _MISSING_ADVICE,
) -> Array:
    """Return a float copy of a column of times, weights, counts or exposures."""
    raw = _one_dimensional(name, source, length)
    if raw.dtype.kind == "b" and length is None:
        raise ValueError(f"`{name}` holds True and False, not numbers. Are two arguments swapped?")
    values = _floats(name, source, raw, f"Convert text with pd.to_numeric({name}).", if_missing)
    smallest = np.minimum.reduce(values)
    if not (smallest >= 0 and (allow_infinite or np.maximum.reduce(values) < np.inf)):
        refuse_where(np.isnan(values), name, source, values, "is missing (NaN)", if_missing)
        refuse_where(values < 0, name, source, values, "is negative ({})", "Correct it, or drop the row.")
        advice = "Give a finite value; a unit still running is censored at its present age."
        refuse_where(np.isinf(values), name, source, values, "is infinite", advice)
    if smallest == 0:
        values += 0.0  # turns -0.0 into 0.0, whose bits sort correctly
    return values


def whole(name: str, source: Column, length: int | None, advice: str) -> Array:
    """Return a float copy of a column of whole numbers."""
    values = nonnegative(name, source, length)
    refuse_where(values % 1 != 0, name, source, values, "is {}, not a whole number", advice)
    return values


def indicators(name: str, source: Column, length: int) -> Array:
    """Return a boolean copy of a column of True/False or 1/0. None means all True."""
    if source is None:
        return np.ones(length, dtype=bool)
    values = _one_dimensional(name, source, length)
    if values.dtype.kind == "b":
        return values.copy()
    if values.dtype.kind not in "fiu":
        advice = f"Pass True for a failure: {name} == <cell>, if that is the code for one."
        values = _floats(name, source, values, advice)
    flags = values.astype(bool)
    if np.count_nonzero(flags != values):
        refuse_where(np.isnan(values), name, source, values, "is missing (NaN)", _MISSING_ADVICE)
        position = int((flags != values).argmax())
        code = f"{values[position]:g}"
        advice = f"Pass True for a failure: {name} == {code}, if that is the code for one."
        refuse(name, source, position, f"is {code}, not 1 (failed) or 0 (censored)", advice)
    return flags


def query_points(name: str, source: Column) -> Array:
    """Return the times at which a curve is asked for, from one number or a column."""
    source = [source] if np.ndim(source) == 0 else source
    if not np.size(source):
        return np.empty(0)
    return nonnegative(name, source, allow_infinite=True)


def finite_points(name: str, source: Column) -> Array:
    """Return one or more finite times, from one number or a column."""
    return nonnegative(name, [source] if np.ndim(source) == 0 else source)


def labels(name: str, source: Column, length: int) -> Array:
    """Return a column of labels, as objects."""
    return _one_dimensional(
        name, source if isinstance(source, _PANDAS) else np.asarray(source, dtype=object), length
    ).astype(object)
