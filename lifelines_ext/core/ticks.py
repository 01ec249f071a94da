"""Ticks whose labels do not collide. This imports matplotlib, so import it only to draw."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import ticker

# In font sizes: the width of a digit, and the least space between two labels.
_DIGIT, _SPACE = 0.64, 0.8


class RoomyLocator(ticker.Locator):
    """The ticks of another locator, or fewer. matplotlib allows three font sizes a label, however long."""

    def __init__(self, wanted: ticker.Locator) -> None:
        self.wanted = wanted

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        return self.wanted.nonsingular(v0, v1)

    def view_limits(self, vmin: float, vmax: float) -> tuple[float, float]:
        return self.wanted.view_limits(vmin, vmax)

    def set_params(self, **kwargs: Any) -> None:
        self.wanted.set_params(**kwargs)

    def tick_values(self, vmin: float, vmax: float) -> Any:
        ticks = self.wanted.tick_values(vmin, vmax)
        for count in range(8, 1, -1):
            if self._have_room(np.asarray(ticks), vmin, vmax):
                break
            ticks = self._fewer(count).tick_values(vmin, vmax)
        return ticks

    def __call__(self) -> Any:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def _fewer(self, count: int) -> ticker.Locator:
        if isinstance(self.wanted, ticker.LogLocator):
            return ticker.LogLocator(numticks=count)
        return ticker.MaxNLocator(count, steps=[1, 2, 5, 10])

    def _have_room(self, ticks: Any, vmin: float, vmax: float) -> bool:
        axis: Any = self.axis
        ticks = ticks[(ticks >= min(vmin, vmax)) & (ticks <= max(vmin, vmax))]
        if len(ticks) < 2:
            return True
        # A power of ten is written as mathematics, and takes the room of four digits.
        labels = axis.get_major_formatter().format_ticks(ticks)
        digits = np.array([4 if "^" in label else sum(map(str.isdigit, label)) + 0.5 for label in labels])
        pixels = axis.axes.get_xaxis_transform().transform(np.column_stack([ticks, 0 * ticks]))[:, 0]
        font_size = axis.majorTicks[0].label1.get_size() * axis.axes.figure.dpi / 72
        needed = (digits[:-1] + digits[1:]) / 2 * _DIGIT + _SPACE
        return bool((np.abs(np.diff(pixels)) >= needed * font_size).all())


def space_ticks(ax: Any) -> None:
    """Thin out the x-axis as its labels need. Ticks that were set by hand stay."""
    wanted = ax.xaxis.get_major_locator()
    if isinstance(wanted, ticker.MaxNLocator | ticker.LogLocator):
        ax.xaxis.set_major_locator(RoomyLocator(wanted))


class _WholeFormatter(ticker.ScalarFormatter):
    """Where matplotlib would put a power of ten above the axis, each label carries its own."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:,.10g}" if super().get_offset() else super().__call__(x, pos)

    def get_offset(self) -> str:
        return ""


def without_multiplier(ax: Any) -> None:
    """Leave the space above the y-axis to a legend."""
    if type(ax.yaxis.get_major_formatter()) is ticker.ScalarFormatter:
        ax.yaxis.set_major_formatter(_WholeFormatter())
