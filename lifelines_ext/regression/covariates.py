"""From a frame and a formula to a checked design matrix."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from typing import Any

import formulaic
import numpy as np
import pandas as pd
from formulaic.errors import DataMismatchWarning, FormulaicError

from lifelines_ext._types import Array
from lifelines_ext.core.samples import columns
from lifelines_ext.core.samples.frames import refuse_missing, require_columns
from lifelines_ext.regression.stress import arrhenius

_QUOTED_NAME = r"""`(.*?)`|\bQ\(\s*['"](.*?)['"]"""
# A name before a bracket is a function, and one before "=" a keyword; with a dot, it may have a method.
_BARE_NAME = r"(?<![\w.])[^\W\d]\w*(?:\.[\w.]+|\b(?!\s*(?:\(|=[^=])))"


def formula_columns(df: pd.DataFrame, formula: str) -> list[Any]:
    """The frame's columns that a formula uses."""
    if (terms := _plain_terms(formula)) is not None:
        return [name for name in df.columns if str(name) in {used for _, used in terms}]
    try:
        parsed = formulaic.Formula(formula)
    except (FormulaicError, SyntaxError) as error:
        raise ValueError(f"`formula` cannot be read: {error}") from error
    if hasattr(parsed, "lhs"):
        raise ValueError(
            '`formula` takes the covariates only, such as "age + C(site)". Name the response in its own '
            "argument."
        )
    # The parser's own list of variables misses some inside transforms, so the text is searched.
    used = {"".join(quoted) for quoted in re.findall(_QUOTED_NAME, formula)}
    for word in re.findall(_BARE_NAME, re.sub(r"""`.*?`|'.*?'|".*?\"""", "", formula)):
        used |= set() if word.startswith(("np.", "contr.")) else {word, word.split(".")[0]}
    return [name for name in df.columns if str(name) in used]


# The functions of a plain term, and what any formula may use besides formulaic's own.
_FUNCTIONS: dict[str, Any] = {"": np.asarray, "arrhenius": arrhenius, "np.log": np.log, "log": np.log}
_PLAIN_TERM = re.compile(r"\s*(?:(arrhenius|np\.log|log)\(([^\W\d]\w*)\)|([^\W\d]\w*)|`([^`]+)`)\s*")


def _plain_terms(formula: str, numeric: set[str] | None = None) -> list[tuple[str, str]] | None:
    """The functions and columns of a formula that only adds up numeric columns; else None.

    formulaic takes several times as long over such a formula as a small fit does.
    """
    if formula.strip() == "1":
        return []
    matches = [_PLAIN_TERM.fullmatch(term) for term in formula.split("+")]
    terms = [(match[1] or "", match[2] or match[3] or match[4]) for match in matches if match]
    is_plain = len(set(terms)) == len(matches) and (
        numeric is None or all(name in numeric for _, name in terms)
    )
    return terms if is_plain else None


class Covariates:
    """A formula, with the category levels and the state of its transforms fixed by the training frame."""

    def __init__(self, df: pd.DataFrame, formula: str) -> None:
        self.columns = formula_columns(df, formula)
        self.levels = {
            name: set(df[name])
            for name in self.columns
            if not pd.api.types.is_numeric_dtype(df[name].infer_objects())
        }
        self.flags = {name for name in self.columns if pd.api.types.is_bool_dtype(df[name].infer_objects())}
        self._plain_terms = _plain_terms(
            formula, set(map(str, self.columns)) - set(map(str, [*self.levels, *self.flags]))
        )
        if self._plain_terms is not None:
            self.names = [
                "Intercept",
                *(f"{function}({name})" if function else name for function, name in self._plain_terms),
            ]
            return
        # Even in backticks, the parser takes a column named 1 for the intercept.
        self._spec: Any = formula.replace("`1`", "Q('1')")
        matrix = self._build(df)
        self._spec, self.names = matrix.model_spec, [name.replace("Q('1')", "1") for name in matrix.columns]
        if not self.names:
            raise ValueError('`formula` leaves no term to fit. For no covariate use "1".')

    def _build(self, df: pd.DataFrame) -> Any:
        require_columns(df, self.columns)
        refuse_missing(df, self.columns)
        values = {str(name): self._column(df, name) for name in self.columns}
        if self._plain_terms is not None:
            with np.errstate(all="ignore"):
                terms = [
                    _FUNCTIONS[function](values[name].astype(float)) for function, name in self._plain_terms
                ]
            return np.array([np.ones(len(df)), *terms]).T
        data = pd.DataFrame(values, index=range(len(df)))
        try:
            with (
                warnings.catch_warnings(action="error", category=DataMismatchWarning),
                np.errstate(all="ignore"),
            ):
                return formulaic.model_matrix(
                    self._spec, data, context={"arrhenius": arrhenius}, na_action="ignore"
                )
        except DataMismatchWarning as error:
            unseen = re.search(r"\{.*?\}", str(error))
            raise ValueError(
                "A category was not seen in fitting, so it has no estimate: "
                f"{unseen[0] if unseen else error}."
            ) from error
        except FormulaicError as error:
            raise ValueError(f"`formula` cannot be applied to the frame: {error}") from error

    def _column(self, df: pd.DataFrame, name: Any) -> Any:
        values = df[name]
        if values.dtype.kind in "mM":
            raise ValueError(
                f"`{name}` holds dates or timedeltas. Convert it: (end - start) / pd.Timedelta(days=1)."
            )
        if name not in self.levels:
            if not pd.api.types.is_numeric_dtype(values.infer_objects()):
                raise ValueError(f"`{name}` held numbers in fitting, but here it does not.")
            numbers = values.to_numpy() if values.dtype in (float, int, bool) else np.array(values.tolist())
            # As categories True and 1 differ, so flags and numbers are put as they were in fitting.
            if name in self.flags and np.isin(numbers, [0, 1]).all():
                return numbers.astype(bool)
            return numbers.astype(int) if numbers.dtype == bool else numbers
        if (unseen := ~values.isin(self.levels[name]).to_numpy()).any():
            position, known = int(unseen.argmax()), ", ".join(sorted(map(repr, self.levels[name])))
            problem = f"is {values.tolist()[position]!r}, a category not seen in fitting"
            columns.refuse(name, df, position, problem, f"The known ones are {known}.")
        return pd.Categorical(values).remove_unused_categories()

    def matrix(self, df: pd.DataFrame) -> Array:
        """The design matrix of any frame with the same columns."""
        matrix = np.asarray(self._build(df), dtype=float)
        for name, column in zip(self.names, matrix.T, strict=True):
            columns.refuse_where(
                ~np.isfinite(column), name, df, column, "is {}", "Correct the value, or the formula."
            )
        return matrix

    def mixes_rows(self, df: pd.DataFrame, matrix: Array) -> bool:
        """Whether a row's terms depend on the other rows, as with `x - x.mean()`. Extreme rows show it."""
        if self._plain_terms is not None or all(name.isidentifier() for name in self.names):
            return False
        numbers = [df[name].to_numpy(float) for name in self.columns if name not in self.levels]
        rows = {0, len(df) - 1, *(int(end(values)) for values in numbers for end in (np.argmin, np.argmax))}
        sizes = np.abs(matrix).max(axis=0)
        try:
            alone = {row: np.asarray(self._build(df.iloc[[row]]), dtype=float) for row in rows}
        except ValueError:
            return True
        return not all((np.abs(terms - matrix[row]) <= 1e-9 * sizes).all() for row, terms in alone.items())


MIXES_ROWS = (
    "`formula` has a term that depends on other rows, so a prediction would change with the rows "
    "beside it. Use center(x) or scale(x), which remember the fitted data, or add the term as a column."
)


def formula_of_the_rest(df: pd.DataFrame, roles: Sequence[Any]) -> str:
    """The default formula: every column that has no other part."""
    return " + ".join(f"`{name}`" for name in df.columns if name not in roles) or "1"
