"""What all figures share. matplotlib is imported only when one is drawn."""

from __future__ import annotations

import os
import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In characters: what fits above the axes of a report's figure, and beside them.
_LEGEND_WIDTH, _SIDE_LEGEND_WIDTH = 46, 40


def axes_or_current(ax: Axes | None) -> Axes:
    """The given axes, or pyplot's current ones, as in lifelines."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.gca()


def _without_mathematics(text: object) -> str:
    """Escape each dollar that is not escaped yet, so that text may pass through here twice."""
    return re.sub(r"(?<!\\)\$", r"\\$", str(text))


def literal(text: object) -> str:
    """Keep a user's label as typed: no mathematics between dollars, no hiding by a leading underscore."""
    escaped = _without_mathematics(text)
    return f" {escaped}" if escaped.startswith("_") else escaped


def is_mathematics(label: object) -> bool:
    """Such as "$\\beta$ = 2", which lifelines' users expect to be typeset; not "$5 to $10", nor "$x^$"."""
    if not isinstance(label, str) or not re.search(r"\$[^\s\d$]([^$]*[^\s$])?\$(?!\d)", label):
        return False
    from matplotlib.mathtext import MathTextParser

    try:
        MathTextParser("path").parse(label)
    except ValueError:
        return False
    return True


def with_literal_label(options: dict[str, Any]) -> dict[str, Any]:
    """Options for one of lifelines' plots. There ``label="_nolegend_"`` still hides a line."""
    label = options.get("label")
    return (
        options
        if label is None or is_mathematics(label)
        else options | {"label": _without_mathematics(label)}
    )


def line_style(number: int) -> dict[str, Any]:
    """A colour and a dash that tell more than ten lines apart."""
    return {"color": f"C{number % 10}", "linestyle": ("-", "--", ":")[number // 10 % 3]}


def _without_middle(text: str, most: int) -> str:
    half = (most - 1) // 2
    return text if len(text) <= most else f"{text[:half]}…{text[-half:]}"


def shortened(names: Sequence[str], most: int) -> list[str]:
    """Names of about `most` characters at most, which differ where the given ones do."""
    alike = os.path.commonprefix([name for name in names if len(name) > most])
    start = alike.rfind(" ", 0, max(len(alike) - most // 6, 0)) + 1
    ends = [_without_middle(name, most) for name in names]
    rests = [name if len(name) <= most else _without_middle(f"…{name[start:]}", most) for name in names]
    for short in (ends, rests):
        if len(set(short)) == len(set(names)):
            return short
    return [f"{name} ({number})" if ends.count(name) > 1 else name for number, name in enumerate(ends, 1)]


def folded(labels: Sequence[str], width: int, lines: int = 2) -> list[str]:
    """Labels that have passed `literal`, on about so many lines of that width."""
    most = width + (width - 6) * (lines - 1)  # a line breaks at a space, and so is seldom full
    texts = shortened([label.replace(r"\$", "$") for label in labels], most)
    texts = [textwrap.fill(text, width) if lines > 1 else text for text in texts]
    return [
        label if len(label) <= width or is_mathematics(label) else _without_mathematics(text)
        for label, text in zip(labels, texts, strict=True)
    ]


def legend_for(ax: Axes, entries: int) -> None:
    """A legend that hides no line: above the axes, or beside them if it is long. The ticks get room too."""
    from lifelines_ext.core.ticks import space_ticks, without_multiplier

    space_ticks(ax)
    labels = ax.get_legend_handles_labels()[1]
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
    is_above = entries <= 7
    if is_above:
        without_multiplier(ax)
        # Two columns must fit side by side, each as wide as its longest label.
        split = (len(labels) + 1) // 2
        width = sum(max(map(len, column), default=0) for column in (labels[:split], labels[split:]))
        place = {
            "loc": "lower left",
            "bbox_to_anchor": (0, 1.1 if ax.get_title() else 1),
            "ncols": 2 if width <= _LEGEND_WIDTH else 1,
            "borderaxespad": 0.2,
            "columnspacing": 0.8,
            "handletextpad": 0.4,
        }
    texts = ax.legend(fontsize="small", frameon=False, **place).get_texts()
    shown = folded([text.get_text() for text in texts], _LEGEND_WIDTH if is_above else _SIDE_LEGEND_WIDTH)
    for text, label in zip(texts, shown, strict=True):
        text.set_text(label)
    figure = ax.get_figure(root=True)
    if figure is not None and figure.get_layout_engine() is None:
        figure.set_layout_engine("tight")
