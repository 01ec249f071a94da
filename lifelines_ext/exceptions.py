"""The package's own warnings, and the one way in which it raises them."""

import contextlib
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from types import FrameType
from typing import NamedTuple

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
