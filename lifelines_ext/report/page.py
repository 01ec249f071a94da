"""Comparisons as HTML: a page that stands alone, and a fragment for notebooks."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from importlib import metadata
from typing import Any

from lifelines_ext._version import __version__
from lifelines_ext.report import figures, tables
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.lifetimes.wording import advice
from lifelines_ext.report.overview import Overview, joint_picture
from lifelines_ext.report.sheet import Sheet
from lifelines_ext.report.tables import Table
from lifelines_ext.report.views import view_of


@functools.cache
def _templates() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lifelines_ext.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        tables=tables,
        figures=figures,
        joint_picture=joint_picture,
        advice=advice,
        view_of=view_of,
    )
    return environment


def report_page(
    comparisons: Mapping[str | None, Findings],
    title: str | None = None,
    notes: Sequence[str] = (),
    overview: Overview | None = None,
) -> str:
    """A page for each group's comparison, or for one under the label None. `notes` describe the source."""
    seed = next(iter(comparisons.values())).random_state
    return _page("page.html", comparisons=comparisons, title=title, notes=notes, overview=overview, seed=seed)


def sheets_page(
    sheets: Mapping[str | None, Sheet],
    seed: int,
    title: str | None = None,
    notes: Sequence[str] = (),
    overview: Table | None = None,
) -> str:
    """The same, for answers that are sheets."""
    return _page("sheets.html", sheets=sheets, title=title, notes=notes, overview=overview, seed=seed)


def _page(template: str, **parts: Any) -> str:
    versions = {"lifelines_ext": __version__} | {
        name: metadata.version(name) for name in ("lifelines", "numpy", "scipy")
    }
    return _templates().get_template(template).render(versions=versions, **parts)


def sheet_fragment(sheet: Sheet) -> str:
    return _templates().get_template("notebook_sheet.html").render(content=sheet)


def notebook_fragment(comparison: Findings) -> str:
    return _templates().get_template("notebook.html").render(comparison=comparison)
