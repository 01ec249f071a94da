"""From a frame and a formula to a checked design matrix."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from typing import Any

import formulaic
import numpy as np
import pandas as pd
from formulaic.errors import DataMismatchWarning, FormulaicError

from lifelines_ext._types import Array
from lifelines_ext.core.samples import columns
from lifelines_ext.core.samples.frames import plainly_typed, refuse_missing, require_columns
from lifelines_ext.exceptions import Note
from lifelines_ext.regression.formulas.formula import Formula, is_flag
from lifelines_ext.regression.formulas.operators import is_reopening
from lifelines_ext.regression.formulas.symbols import ALONE, AS_FLOAT, SYMBOL
from lifelines_ext.regression.stress import inverse_temperature, kelvin_notes


class Covariates:
    """A formula, with the category levels and the state of its transforms fixed by the training frame.

    `notes` holds what is doubtful in that frame.
    """

    def __init__(self, df: pd.DataFrame, formula: Formula) -> None:
        self._formula, self.columns, self._spec = formula, formula.columns, formula.terms
        refuse_missing(df, self.columns)
        given = {name: plainly_typed(df[name]) for name in self.columns}
        self.levels = {
            name: set(values) for name, values in given.items() if not pd.api.types.is_numeric_dtype(values)
        }
        self._categories = {name: _categories_of(given[name]) for name in self.levels}
        self.flags = {name for name, values in given.items() if is_flag(values)}
        self._integers = {name for name, values in given.items() if pd.api.types.is_integer_dtype(values)}
        for name, levels in self.levels.items():
            _refuse_lost_levels(name, levels)
        self.notes = [
            Note(
                f"`{name}` holds numbers as text, so each is a category. For a trend, use pd.to_numeric "
                f"on it."
            )
            for name, levels in self.levels.items()
            if given[name].dtype != "category"
            and len(levels) > 2
            and _are_numerals(levels)
            and f"C({name})" not in formula.text
        ]
        matrix = self._build(df, self._doubting_arrhenius)
        if formula.plain_terms is None:
            self._spec, terms = matrix.model_spec, list(matrix.columns)
        else:
            terms = ["Intercept"] + [
                f"{function}({symbol})" if function else symbol + ALONE
                for function, symbol in formula.plain_terms
            ]
        self.names = formula.parameter_names(terms)
        if not self.names:
            raise ValueError('`formula` leaves no term to fit. For no covariate use "1".')

    def _doubting_arrhenius(self, celsius: Any) -> Any:
        self.notes += [note for note in kelvin_notes(celsius) if note not in self.notes]
        return inverse_temperature(celsius)

    def _values_of_symbols(self, df: pd.DataFrame) -> dict[str, Any]:
        require_columns(df, self.columns)
        refuse_missing(df, self.columns)
        values = {}
        for symbol, name in self._formula.symbols.columns.items():
            values[symbol] = column = self._column(df, name)
            floats = column if name in self.levels else column.astype(float, copy=False)
            values[symbol + AS_FLOAT] = values[symbol + ALONE] = floats
        return values

    def _build(self, df: pd.DataFrame, arrhenius: Callable[[Any], Any] = inverse_temperature) -> Any:
        values = self._values_of_symbols(df)
        if self._formula.plain_terms is not None:
            functions: dict[str, Any] = {
                "": np.asarray,
                "arrhenius": arrhenius,
                "np.log": np.log,
                "log": np.log,
            }
            with np.errstate(all="ignore"):
                terms = [
                    functions[function](values[symbol + AS_FLOAT])
                    for function, symbol in self._formula.plain_terms
                ]
            return np.array([np.ones(len(df)), *terms]).T
        data = pd.DataFrame(values, index=range(len(df)), copy=False)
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
            reason = self._formula.symbols.take_out(str(error))
            reason += " NumPy's functions go by np.sqrt, np.log and so on." if "NameError" in reason else ""
            raise ValueError(f"`formula` cannot be applied to the frame: {reason}") from error

    def _as_in_fitting(self, name: Any, numbers: Array) -> Array:
        """As labels True, 1 and 1.0 differ, so numbers get the type that they had in fitting if they can."""
        if name in self.flags and np.isin(numbers, [0, 1]).all():
            return numbers.astype(bool)
        if name in self._integers and numbers.dtype.kind in "iu":
            return numbers
        floats = numbers.astype(float)
        if name in self._integers and ((floats == np.rint(floats)) & (np.abs(floats) < 2**63)).all():
            return floats.astype(int)
        return floats

    def _column(self, df: pd.DataFrame, name: Any) -> Any:
        values = df[name]
        if values.dtype.kind in "mM":
            raise ValueError(
                f"`{name}` holds dates or timedeltas. Convert it: (end - start) / pd.Timedelta(days=1)."
            )
        if name not in self.levels:
            if not pd.api.types.is_numeric_dtype(values := plainly_typed(values)):
                raise ValueError(f"`{name}` held numbers in fitting, but here it does not.")
            numbers = values.to_numpy() if values.dtype in (float, int, bool) else np.array(values.tolist())
            return self._as_in_fitting(name, numbers)
        if (unseen := ~values.isin(self.levels[name]).to_numpy()).any():
            position, known = int(unseen.argmax()), ", ".join(sorted(map(repr, self.levels[name])))
            problem = f"is {values.tolist()[position]!r}, a category not seen in fitting"
            columns.refuse(name, df, position, problem, f"The known ones are {known}.")
        return pd.Categorical(values, dtype=self._categories[name])

    @property
    def labels(self) -> set[Any]:
        """The columns that the formula takes as labels, as in C(x), so that they have no value in between."""
        states = {} if self._formula.plain_terms is not None else self._spec.encoder_state
        return {
            self._formula.symbols.columns[symbol]
            for factor, (kind, _) in states.items()
            for symbol, ending in SYMBOL.findall(factor)
            if kind.value == "categorical" and not ending
        }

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
        if not self._formula.has_expressions:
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


def _categories_of(values: pd.Series) -> pd.CategoricalDtype:
    """A stored frame keeps its categories' order, but not whether they may be compared."""
    fitted = pd.Categorical(values).remove_unused_categories()
    return pd.CategoricalDtype(fitted.categories, fitted.ordered or is_reopening())


def _are_numerals(levels: set[Any]) -> bool:
    return all(isinstance(level, str) and re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", level) for level in levels)


def _refuse_lost_levels(name: Any, levels: set[Any]) -> None:
    """formulaic would merge these with another level: it keys them by their text, and skips private keys."""
    seen = set()
    for level in sorted(map(str, levels)):
        if level in seen:
            raise ValueError(
                f"`{name}` has two levels that both read {level}. Use astype(str) to merge them."
            )
        if level.startswith("__"):
            raise ValueError(
                f"`{name}` has the level {level!r}. Rename it: none may begin with two underscores."
            )
        seen.add(level)
