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
    versions = {"lifelines_ext": __version__} | {
        n: metadata.version(n) for n in ("lifelines", "numpy", "scipy")
    }
    page = _templates().get_template("page.html")
    return page.render(
        comparisons=comparisons, title=title, notes=notes, overview=overview, versions=versions
    )


def notebook_fragment(comparison: Findings) -> str:
    return _templates().get_template("notebook.html").render(comparison=comparison)
