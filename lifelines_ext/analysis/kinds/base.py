"""What each kind of table must say of itself."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lifelines_ext.analysis.demands import as_demanded
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.tables.load.samples import Group
from lifelines_ext.tables.options import Options

# Every kind whose answer is a life takes these.
DEMANDS = ("require", "percent", "bound")
# The options of an analysis that only some kinds take.
_SETTINGS = (
    "forecast",
    "renew",
    "costs",
    "shape",
    "rounding",
    "stop_at_failure",
    "mission",
    "prior_rate",
    "terms",
    *DEMANDS,
)


class Kind:
    """How it is analysed, and set beside other groups. Its result brings its own report."""

    # Whether its result has an `answer` that is a fit of lifetimes, which groups can be compared by.
    has_lives = True
    settings: tuple[str, ...] = ()

    @property
    def has_steps(self) -> bool:
        """Whether a group's rows are one sample of lives, which a step curve can show."""
        return False

    def lives(self, group: Group, options: Options) -> Lifetimes:
        """That sample as recorded. Only a kind that `has_steps` needs this."""
        raise NotImplementedError

    def refuse_other_settings(self, options: Options, kind: str) -> None:
        for name in options.given():
            if name in _SETTINGS and name not in self.settings:
                needs = " It needs `counts`." * (name in ("mission", "prior_rate"))
                raise ValueError(f"`{name}` does not apply to {kind}.{needs}")

    def shared_options(self, groups: Sequence[Group], options: Options) -> tuple[Options, list[str]]:
        """The options with what must be the same for all the groups, and notes on that."""
        return options, []

    def analyse(self, group: Group, options: Options, doubt: str) -> Any:
        """One group's result. `doubt` says why its rows may not be one sample."""
        raise NotImplementedError

    def answer(self, group: Group, options: Options, doubt: str) -> Any:
        """`analyse`, with what the options demand of its result."""
        return as_demanded(self.analyse(group, options, doubt), options)

    def glance(self, result: Any, time: float) -> dict[str, str]:
        """A group's cells in the table of all the groups, which shows R at `time` if at all."""
        raise NotImplementedError

    def can_defer(self, groups: Sequence[Group], options: Options) -> bool:
        """Whether `check` finds every error that `analyse` could raise, so that the results can wait."""
        return False

    def check(self, group: Group, options: Options) -> None:
        """Raise the error that `analyse` would. Only a kind that `can_defer` needs this."""
        raise NotImplementedError

    def glances(self, groups: Sequence[Group], options: Options, time: float) -> list[dict[str, str]]:
        """What `glance` would give for each group, with less work. Only a kind that `can_defer` needs it."""
        raise NotImplementedError

    def glance_title(self, options: Options) -> str:
        unit = f"; times in {options.time_unit}" if options.time_unit else ""
        level = f"{options.confidence:g}%" + " one-sided" * bool(options.bound)
        return f"The groups at a glance, with {level} limits{unit}"

    def test_groups(self, groups: Sequence[Group], options: Options) -> tuple[float, str]:
        """The p-value of a test that the groups are alike, or NaN; and what that means."""
        return np.nan, ""

    def plot_groups(self, results: Mapping[Any, Any], ax: Any) -> Any:
        """By the groups' names. A kind that `has_steps` does not need this."""
        raise NotImplementedError
