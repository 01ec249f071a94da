"""Reports as HTML: a page that stands alone, and a fragment for notebooks."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping, Sequence
from importlib import metadata
from typing import Any

from lifelines_ext._version import __version__
from lifelines_ext.report.audience import for_anyone
from lifelines_ext.report.description import Overview, Report
from lifelines_ext.report.figures import Picture
from lifelines_ext.report.page_size import small_page


@functools.cache
def _templates() -> Any:
    import jinja2

    return jinja2.Environment(
        loader=jinja2.PackageLoader("lifelines_ext.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _with_code(text: str) -> Any:
    """What stands in backticks is set as code, and all of it is escaped."""
    from markupsafe import Markup, escape

    return Markup(re.sub(r"`([^`\n]+)`", r"<code>\1</code>", str(escape(text))))


def as_page(
    reports: Mapping[Any, Report],
    title: str | None = None,
    notes: Sequence[str] = (),
    overview: Overview | None = None,
    together: Picture | None = None,
    doubt: str = "",
) -> str:
    """Each group's report, or one under the label None. `notes` describe the source."""
    versions = {"lifelines_ext": __version__}
    versions |= {name: metadata.version(name) for name in ("lifelines", "numpy", "scipy")}
    parts = {"title": title, "notes": notes, "overview": overview, "together": together}
    seed = next(iter(reports.values())).seed
    template = _templates().get_template("page.html")
    render = functools.partial(
        template.render, parts, doubt=doubt, versions=versions, seed=seed, spell=for_anyone
    )
    return small_page(lambda shown: render(reports=shown), reports)


def as_fragment(
    reports: Mapping[Any, Report],
    notes: Sequence[str] = (),
    overview: Overview | None = None,
    doubt: str = "",
) -> str:
    """Without figures, and in the notebook's own colours."""
    parts = {"reports": reports, "notes": notes, "overview": overview, "doubt": doubt}
    return _templates().get_template("notebook.html").render(parts, spell=_with_code)
