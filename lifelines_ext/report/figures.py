"""The figures of the report, as SVG. They bypass pyplot, so no window opens and no user's figure changes."""

from __future__ import annotations

import base64
import contextlib
import io
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext.core.fitters.access import model_of, survival_at
from lifelines_ext.core.plotting import folded
from lifelines_ext.core.samples import settings
from lifelines_ext.report.curves import Curve, plot_curves
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.methods import is_listed
from lifelines_ext.report.view import View

# Text stays text, for the browser to shape in any script. The salt makes the page repeatable.
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "lifelines_ext",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": "small",
}
_MOST_CURVES = 6
_AXIS_LABEL_WIDTH, _ROW_NAME_WIDTH = 40, 26  # in characters
_ROW_LINES = 18
_BYTES_A_MARK, _BYTES_A_CORNER, _MOST_VECTOR_BYTES = 110, 25, 200_000

_DRAWING = threading.RLock()


class Picture(NamedTuple):
    title: str
    caption: str
    address: str


@contextlib.contextmanager
def one_thread_at_a_time() -> Iterator[None]:
    """For making a page, which changes matplotlib's settings and the warning filters and then restores them.

    Both belong to the whole process, so of two threads the later would restore the other's changes. A whole
    page needs this, and not just its figures, because pandas changes the filters too.
    """
    with _DRAWING:
        yield


def _make_legible(ax: Any) -> None:
    """The user's own words, of any length, must leave room for the figure."""
    from matplotlib import ticker

    from lifelines_ext.core.ticks import space_ticks

    space_ticks(ax)
    for label in (ax.xaxis.label, ax.yaxis.label):
        label.set_text(folded([label.get_text()], _AXIS_LABEL_WIDTH)[0])
    if ax.get_yscale() == "linear" and isinstance(ax.yaxis.get_major_locator(), ticker.FixedLocator):
        names = [label.get_text() for label in ax.get_yticklabels()]
        lines = max(_ROW_LINES // max(len(names), 1), 1)
        if any(len(name) > _ROW_NAME_WIDTH for name in names):
            ax.set_yticks(ax.get_yticks(), folded(names, _ROW_NAME_WIDTH, lines))


def _make_light(ax: Any) -> None:
    """Very many points are stored as one bitmap, whose size does not grow with them. Text stays text."""
    marks = sum(len(line.get_xydata()) for line in ax.lines if line.get_marker() != "None")
    corners = sum(len(path) for shapes in ax.collections for path in shapes.get_paths())
    corners += sum(len(line.get_xydata()) for line in ax.lines)
    if _BYTES_A_MARK * marks + _BYTES_A_CORNER * corners > _MOST_VECTOR_BYTES:
        for artist in (*ax.lines, *ax.collections):
            artist.set_rasterized(True)


def as_address(draw: Callable[[Any], object], size: tuple[float, float] = (4.8, 4.1)) -> str:
    from matplotlib import style
    from matplotlib.figure import Figure

    svg = io.BytesIO()
    with one_thread_at_a_time(), style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure = Figure(figsize=size, layout="constrained")
        draw(figure.subplots())
        for ax in figure.axes:
            _make_legible(ax)
            _make_light(ax)
        metadata = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        figure.savefig(svg, format="svg", dpi=150, metadata=metadata)
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def by_legend_label(comparison: Findings, names: Iterable[Any]) -> dict[str, Any]:
    """The fitters by their legend entries, after the average if there is one."""
    average = {} if comparison.average is None else {"Model average": comparison.average}
    return average | {
        f"{name} (recommended)" if name == comparison.recommended_name else str(name): comparison.fitters[
            name
        ]
        for name in names
    }


def plot_comparison(comparison: Findings, view: View, ax: Any, methods: Sequence[Any] | None) -> Any:
    others = (
        shown_methods(comparison)
        if methods is None
        else [settings.choice("methods", name, comparison.fitters) for name in methods]
    )
    names = [
        name
        for name in dict.fromkeys([comparison.reference_name, comparison.recommended_name, *others])
        if name in comparison.fitters
    ]
    observed = comparison.fitters[names[0]].timeline
    last = max(observed[-1], comparison.recommended.timeline[-1], comparison.reliability.index.max())
    stepped = observed if len(observed) <= 2000 else np.quantile(observed, np.linspace(0, 1, 2000))
    curves = []
    for label, fitter in by_legend_label(comparison, names).items():
        is_smooth = hasattr(type(fitter), "density_at_times")
        times = view.plot_times(last, None if is_smooth else stepped)
        band = (
            fitter.reliability(times)[["lower", "upper"]].to_numpy().T
            if fitter is comparison.answer
            else None
        )
        is_reference = fitter is comparison.fitters.get(comparison.reference_name)
        curves.append(Curve(label, times, survival_at(fitter, times), not is_smooth, band, is_reference))
    return plot_curves(curves, *view.axis_labels, ax)


def shown_methods(comparison: Findings) -> list[Any]:
    """The recommended method, then all the others if they are few, or else the best-fitting MLEs."""
    fitters, by_fit = comparison.fitters, comparison.summary["AICc"].sort_values(kind="stable").index
    others = [
        n
        for n in by_fit
        if n in fitters
        and is_listed(comparison, n)
        and (len(fitters) <= _MOST_CURVES or getattr(model_of(fitters[n]), "is_mle", False))
    ]
    names = dict.fromkeys([comparison.recommended_name, *others])
    return [name for name in names if name != comparison.reference_name][: _MOST_CURVES - 2]


def curves_picture(comparison: Findings, view: View) -> Picture:
    caption = (
        f"A good model follows the steps of {comparison.reference_name}, which assumes none. The band "
        "holds the limits of the answer."
    )
    return Picture(
        view.curve_title,
        caption,
        as_address(lambda ax: plot_comparison(comparison, view, ax, None)),
    )
