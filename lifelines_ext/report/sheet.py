"""An answer as plain parts, from which the terminal's text and the HTML page are both made."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from lifelines_ext.report.figures import Picture
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.tables import Table
from lifelines_ext.report.text import aligned, as_text, paragraph


@dataclass
class Sheet:
    """`pictures` draws the figures only when a page needs them. `sequel` is a comparison that follows."""

    description: str
    headlines: list[str]
    cautions: list[str]
    tables: list[Table]
    footnotes: list[str] = field(default_factory=list)
    pictures: Callable[[], list[Picture]] = list
    sequel: Findings | None = None

    def __str__(self) -> str:
        blocks = [
            paragraph(f"{self.description}."),
            *map(paragraph, self.headlines),
            *(paragraph(f"Caution: {caution}") for caution in self.cautions),
            *map(aligned, self.tables),
            *map(paragraph, self.footnotes),
        ]
        return "\n\n".join(blocks if self.sequel is None else [*blocks, as_text(self.sequel)])
