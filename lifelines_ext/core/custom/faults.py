"""Why an estimator failed on a sample."""

from __future__ import annotations

import traceback
from pathlib import Path

from lifelines_ext.core.fitters.access import FIT_ERRORS
from lifelines_ext.exceptions import first_sentence

_PACKAGE = Path(__file__).parents[2]


def reason_for(error: Exception) -> str:
    """A slip in the code, such as a NameError, goes by its type too."""
    is_usual = isinstance(error, FIT_ERRORS) and str(error)
    return first_sentence(error if is_usual else f"{type(error).__name__}: {error}")


def with_place(error: Exception) -> str:
    """The whole message, and the line of the user's own code that it came from."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not Path(frame.filename).is_relative_to(_PACKAGE) and "site-packages" not in frame.filename
    ]
    place = f" (in {frames[-1].name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"
