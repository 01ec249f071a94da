"""lifelines' table of coefficients, and how it is printed.

A fitter takes `print_summary` as a method. It needs a `summary`, and a `_summary_margins(decimals)` that
gives the lines above the table and those below it.
"""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from lifelines.utils import format_p_value, string_rjustify
from lifelines.utils.printer import Printer
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet

Rows = list[tuple[str, Any]]

# At the start of a row, [ and * would be read as part of the line break before it.
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"${sign}$" for sign in "<>|"}
    | {sign: f"{{{sign}}}" for sign in "[*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
)


@quiet()
def coefficient_table(
    coef: pd.Series,
    error: Array | pd.Series,
    limits: Array,
    alpha: float,
    *,
    null: Array | float = 0.0,
    freedom: Array | float = np.inf,
    scores: Array | None = None,
    exponentials: bool = False,
) -> pd.DataFrame:
    """A row for each coefficient, with its (lower, upper) row of `limits` and a Wald test against `null`.

    The test is on the log scale unless `null` is 0. It uses Student's t, or the normal where `freedom` is
    infinite. A better test's normal `scores` take the place of Wald's in ``p``. `exponentials` adds the
    ``exp(coef)`` columns of a regression.
    """
    z = np.where(null == 0, coef, coef * np.log(coef / null)) / error
    below = -np.abs(z if scores is None else scores)
    log_tail = np.where(np.isfinite(freedom), np.log(special.stdtr(freedom, below)), special.log_ndtr(below))
    log_p = np.log(2) + log_tail
    (lower, upper), level = limits.T, f"{100 * (1 - alpha):g}%"
    table = {
        "coef": coef,
        "exp(coef)": np.exp(coef),
        "se(coef)": error,
        f"coef lower {level}": lower,
        f"coef upper {level}": upper,
        f"exp(coef) lower {level}": np.exp(lower),
        f"exp(coef) upper {level}": np.exp(upper),
        "cmp to": null,
        "z": z,
        "p": np.exp(log_p),
        "-log2(p)": -log_p / np.log(2),
    }
    return pd.DataFrame(
        {name: column for name, column in table.items() if exponentials or not name.startswith("exp(")}
    )


def print_summary(
    self: Any, decimals: int = 2, style: str | None = None, columns: list[str] | None = None, **kwargs: Any
) -> None:
    """Print `summary`, with what was fitted and how.

    Parameters
    ----------
    decimals : int, default 2
    style : {None, "ascii", "html", "latex"}
    columns : list of str, optional
        The columns of `summary` to show.
    **kwargs
        Further lines for the heading.
    """
    headers, footers = self._summary_margins(decimals)
    SummaryPrinter(self, self.summary, [*headers, *kwargs.items()], footers, decimals, columns).print(
        style=style
    )


class SummaryPrinter(Printer):
    """lifelines' printer, for any `alpha`, and without showing a small rate as 0.00."""

    def __init__(
        self,
        fitter: Any,
        table: pd.DataFrame,
        headers: Rows,
        footers: Rows,
        decimals: int,
        columns: list[str] | None,
    ) -> None:
        self.title, self.name = repr(fitter), type(fitter).__name__
        summary = table if columns is None else table[list(columns)]
        super().__init__(
            SimpleNamespace(summary=summary), headers, footers, string_rjustify(25), {}, decimals, None
        )

    def _number(self, value: float) -> str:
        visible = value == 0 or 10.0 ** (1 - self.decimals) <= abs(value) < 1e9
        return f"{value:.{self.decimals}f}" if visible else f"{value:.{self.decimals + 1}g}"

    @property
    def _formats(self) -> dict[str, Any]:
        return {"float_format": self._number, "formatters": {"p": format_p_value(self.decimals)}}

    def to_ascii(self) -> str:
        summary = self.model.summary
        tests = [name for name in ("cmp to", "z", "p", "-log2(p)") if name in summary]
        parts = [summary.drop(columns=tests), summary[tests]]
        tables = "\n\n".join(part.to_string(**self._formats) for part in parts if part.shape[1])
        headers = [f"{self.justify(name)} = {value}" for name, value in self.headers]
        footers = [f"{name} = {value}" for name, value in self.footers]
        return "\n".join([self.title, *headers, "", "---", tables, "---", *footers])

    def to_latex(self) -> str:
        def text(value: Any) -> str:
            return (self._number(value) if isinstance(value, float) else str(value)).translate(_LATEX)

        styled = self.model.summary.style.format(text)
        return str(styled.format_index(text, axis=0).format_index(text, axis=1).to_latex())

    def to_html(self) -> str:
        headers, footers = (
            pd.DataFrame(rows).to_html(header=False, index=False)
            for rows in ([("model", f"lifelines_ext.{self.name}"), *self.headers], self.footers)
        )
        with pd.option_context("display.max_colwidth", None):
            return headers + self.model.summary.to_html(index_names=False, **self._formats) + footers
