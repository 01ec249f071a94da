"""A user's formula, read against the columns of a frame."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import formulaic
import pandas as pd
from formulaic.errors import FormulaicError
from formulaic.parser.types import Factor, Term

from lifelines_ext.core.samples.frames import plainly_typed
from lifelines_ext.exceptions import warn
from lifelines_ext.regression.formulas.arithmetic import in_floats
from lifelines_ext.regression.formulas.operators import Misspelt, refuse_misleading_operators
from lifelines_ext.regression.formulas.symbols import ALONE, SYMBOL, Symbols, quoted

_PLAIN_TERM = re.compile(rf"\s*(?:(arrhenius|np\.log|log)\()?\s*{SYMBOL.pattern}\s*(?(1)\))\s*")


def formula_of_the_rest(df: pd.DataFrame, roles: Sequence[Any]) -> str:
    """The default formula: every column that has no other part."""
    return " + ".join(quoted(name) for name in df.columns if name not in roles) or "1"


def is_flag(column: pd.Series) -> bool:
    return pd.api.types.is_bool_dtype(column.infer_objects())


def _plain_terms(text: str) -> list[tuple[str, str]] | None:
    if text.strip() == "1":
        return []
    matches = [_PLAIN_TERM.fullmatch(term) for term in text.split("+")]
    terms = [(match[1] or "", match[2]) for match in matches if match]
    return terms if len(set(terms)) == len(matches) else None


class Formula:
    """A formula in which symbols stand for the columns.

    Attributes
    ----------
    symbols : Symbols
    columns : list
        The frame's columns that it uses.
    plain_terms : list of (function, symbol), or None
        Its terms, if it only adds up numeric columns and simple functions of them. formulaic takes several
        times as long over such a formula as a small fit does.
    terms : formulaic.Formula, or None
        Its terms otherwise.
    """

    def __init__(self, text: str, df: pd.DataFrame) -> None:
        self.text, self.symbols = text, Symbols(df.columns)
        self.terms: Any = None
        try:
            in_symbols = self.symbols.put_in(text)
            used = {symbol: plainly_typed(df[name]) for symbol, name in self.symbols.columns.items()}
            is_numeric = all(map(pd.api.types.is_numeric_dtype, used.values()))
            self.plain_terms = _plain_terms(in_symbols) if is_numeric else None
            for top, bottom in re.findall(r"(?:^|\+)\s*(\w+)\s*/\s*(\w+)\s*(?=\+|$)", in_symbols):
                if all(name in used and used[name].dtype.kind in "iuf" for name in (top, bottom)):
                    advice = (
                        f"In `formula`, {top}/{bottom} nests one in the other. Their ratio is "
                        f"I({top}/{bottom})."
                    )
                    warn(self.symbols.take_out(advice))
            if self.plain_terms is None:
                self.terms = self._parse(in_symbols, {symbol for symbol in used if is_flag(used[symbol])})
        except Misspelt as error:
            raise ValueError(self.symbols.take_out(str(error))) from None
        except (FormulaicError, SyntaxError) as error:
            reason = re.sub(r"\x1b\[[\d;]*m", "", str(error))  # formulaic colours it for a terminal
            raise ValueError(
                f"`formula` cannot be read: {self.symbols.take_out(reason)}\nArithmetic goes inside I(), "
                "as in I(1/x), and a name that is not one word goes in backticks."
            ) from error
        self.columns = [name for name in df.columns if name in self.symbols.columns.values()]

    def _parse(self, text: str, flags: set[str]) -> Any:
        def rewritten(factor: Any) -> Any:
            if factor.eval_method is Factor.EvalMethod.PYTHON:
                return Factor(in_floats(factor.expr, flags), eval_method="python")
            if factor.eval_method is Factor.EvalMethod.LOOKUP:
                # Only here is a word such as "class" known to be a name, and not Python's.
                symbol = factor.expr if factor.expr in self.symbols.columns else self.symbols.of(factor.expr)
                return Factor(symbol + ALONE, eval_method="lookup")
            return factor

        refuse_misleading_operators(text)
        terms = (Term(map(rewritten, term.factors)) for term in formulaic.Formula(text))
        return formulaic.Formula(list(dict.fromkeys(terms)))

    @property
    def has_expressions(self) -> bool:
        """Whether some term is computed by code of the user's."""
        factors = (factor for term in self.terms or () for factor in term.factors)
        return any(factor.eval_method is Factor.EvalMethod.PYTHON for factor in factors)

    def parameter_names(self, in_symbols: Sequence[str]) -> list[str]:
        """The names of the design's columns. One named like another term, as `Intercept` is, is quoted."""
        names = [self.symbols.take_out(name) for name in in_symbols]
        uses = Counter(names)
        names = [
            quoted(name) if uses[name] > 1 and SYMBOL.fullmatch(term) else name
            for name, term in zip(names, in_symbols, strict=True)
        ]
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise ValueError(f"Two terms of `formula` would both be called {repeated[0]!r}. Rename a column.")
        return names
