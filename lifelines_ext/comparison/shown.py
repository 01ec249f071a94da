"""How every kind of result shows itself, given its report."""

from __future__ import annotations

import os
from typing import Any

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext.core.files import written_or_returned
from lifelines_ext.report.description import Report
from lifelines_ext.report.figures import one_thread_at_a_time
from lifelines_ext.report.page import as_fragment, as_page
from lifelines_ext.report.text import as_text


class Shown:
    __reduce_ex__ = reduce_by_public_name

    def __getstate__(self) -> dict[str, Any]:
        """All but a cached `answer`, which the fitter gives again."""
        return {name: value for name, value in vars(self).items() if name != "answer"}

    def _report(self) -> Report:
        raise NotImplementedError

    @one_thread_at_a_time()
    def to_html(self, path: str | os.PathLike[str] | None = None, title: str | None = None) -> str | None:
        """Make a report: one page with the answer, its figures and the evidence.

        Parameters
        ----------
        path : str or path, optional
            The file to write, whole or not at all.
        title : str, optional
            What the data are, for the heading.

        Returns
        -------
        str or None
            The page, if no `path` is given.

        Examples
        --------
        >>> from lifelines_ext import compare
        >>> "Recommended" in compare([4, 7, 5, 4, 6, 3], kind="counts").to_html()
        True
        """
        return written_or_returned(path, as_page({None: self._report()}, title))

    def _repr_html_(self) -> str:
        return as_fragment({None: self._report()})

    def __repr__(self) -> str:
        return as_text(self._report())


def report_of(result: Shown) -> Report:
    return result._report()
