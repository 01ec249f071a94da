"""The package's own warnings and errors, and the one way in which it warns."""

import contextlib
import json
import math
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from types import FrameType
from typing import Any, NamedTuple

from lifelines.exceptions import StatisticalWarning


class BiasedEstimatorWarning(StatisticalWarning):
    """The estimator does not converge to the true reliability, however large the sample.

    Examples
    --------
    >>> import warnings
    >>> from lifelines_ext import BiasedEstimatorWarning, WeightedKaplanMeierFitter
    >>> with warnings.catch_warnings(action="ignore", category=BiasedEstimatorWarning):
    ...     fitter = WeightedKaplanMeierFitter().fit([3, 5, 8, 13], [1, 0, 1, 1])
    """


class OverdispersionWarning(StatisticalWarning):
    """The counts vary more than Poisson counts do, so Poisson limits are too narrow.

    Examples
    --------
    >>> import warnings
    >>> from lifelines_ext import OverdispersionWarning, PoissonFitter
    >>> with warnings.catch_warnings(action="ignore", category=OverdispersionWarning):
    ...     fitter = PoissonFitter().fit([0, 0, 1, 30])
    """


class ReadingWarning(UserWarning):
    """`analyse` has answered, but may have misread the table: a guess is only likely, or a column is suspect.

    The message has a call to paste for each way to settle it. The same is in the answer's `doubt`.

    Examples
    --------
    >>> import warnings
    >>> import pandas as pd
    >>> from lifelines_ext import ReadingWarning, analyse
    >>> with warnings.catch_warnings(action="ignore", category=ReadingWarning):
    ...     analyse(pd.DataFrame({"x": [310, 480, 620, 790]})).doubt.problem
    'Column "x" was taken as the duration, though its heading does not say so.'
    """


class UnclearTableError(ValueError):
    """A table can be read in more than one way. The message has a call to paste for each.

    Attributes
    ----------
    problem : str
        What is unclear.
    readings : dict
        From each meaning, in words, to the keywords of `analyse` that choose it. The likeliest is first.
        Where one needs a value from you, it has ``...``, and does not run until you give it.

    Examples
    --------
    >>> import pandas as pd
    >>> from lifelines_ext import UnclearTableError, analyse
    >>> tyres = pd.DataFrame({"hours": [310, 480, 620, 790], "km": [9100, 15200, 16800, 26000]})
    >>> try:
    ...     analyse(tyres)
    ... except UnclearTableError as error:
    ...     readings = error.readings
    >>> readings
    {'If it is "hours"': {'duration': 'hours'}, 'If it is "km"': {'duration': 'km'}}
    """

    def __init__(
        self,
        problem: str,
        readings: dict[str, dict[str, Any]],
        call: tuple[str | None, dict[str, Any]] = (None, {}),
    ) -> None:
        super().__init__(problem, readings, call)
        self.problem, self.readings, (self._path, self._keywords) = problem, readings, call

    def __str__(self) -> str:
        return "\n".join([self.problem, *self.lines()])

    def lines(self, call: Callable[[dict[str, Any]], str] | None = None) -> list[str]:
        """Each meaning, and what `call` writes for its keywords; by default, Python."""
        return [f"  {meaning}:\n    {(call or self._call)(more)}" for meaning, more in self.readings.items()]

    def in_a_sentence(self) -> str:
        """With the first reading's option, for a report."""
        first = [next(iter(options)) for options in self.readings.values()][:1]
        return self.problem + "".join(f" See `{option}`." for option in first)

    def _call(self, more: dict[str, Any]) -> str:
        keywords = (f"{name}={_as_code(value)}" for name, value in (self._keywords | more).items())
        return f"lx.analyse({', '.join(['df' if self._path is None else _as_code(self._path), *keywords])})"


def _as_code(value: Any) -> str:
    if value is ...:
        return "..."
    if hasattr(value, "roles"):  # a schema
        value = value.to_dict()
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_as_code(name)}: {_as_code(each)}" for name, each in value.items()) + "}"
    if hasattr(value, "tolist"):  # NumPy's and pandas' own
        value = value.tolist()
    if isinstance(value, list):
        return f"[{', '.join(map(_as_code, value))}]"
    if isinstance(value, float):
        return 'float("inf")' if value == math.inf else f"{value:.15g}"
    return (
        repr(value) if isinstance(value, int | tuple | None) else json.dumps(str(value), ensure_ascii=False)
    )


class Note(NamedTuple):
    """What a fit has to say of itself. A fitter gives it as a warning; a workflow keeps it as data."""

    message: str
    category: type[Warning] = StatisticalWarning


# Each thread has its own, unlike the filters of the warnings module.
_collected: ContextVar[list[Note] | None] = ContextVar("notes", default=None)


@contextlib.contextmanager
def collected_notes() -> Iterator[list[Note]]:
    """Keep this package's notes in a list, in place of warning of them."""
    notes: list[Note] = []
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)


def warn(message: str, category: type[Warning] = StatisticalWarning) -> None:
    """Warn at the caller's own line, however deep in the package the cause was found."""
    if (notes := _collected.get()) is not None:
        notes.append(Note(message, category))
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(
        ("lifelines_ext.", "functools", "numpy.")
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def first_sentence(message: object) -> str:
    return " ".join(str(message).split()).split(". ")[0].rstrip(".") + "."
