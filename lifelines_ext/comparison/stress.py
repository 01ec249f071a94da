"""What a test at several stresses says about life at the conditions of use."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from lifelines.exceptions import ConvergenceError

from lifelines_ext._types import Array
from lifelines_ext.comparison.regression import RegressionSample, b10_at
from lifelines_ext.comparison.shown import Shown
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.words import key
from lifelines_ext.exceptions import collected_notes
from lifelines_ext.regression.life.fitters import LifeRegressionFitter, level_checks, terms_at
from lifelines_ext.regression.life.plots import describe_conditions
from lifelines_ext.regression.stress import Stress, kelvin_notes, named_for_formulas
from lifelines_ext.report.description import Report
from lifelines_ext.report.digits import amount
from lifelines_ext.report.findings import DECISIVE
from lifelines_ext.report.stress import (
    StressFindings,
    conditions_in_use,
    draw_levels,
    draw_life,
    retitled,
    stress_report,
)
from lifelines_ext.report.tables import p_value_words

# Another law fits about as well if it loses no more log-likelihood than this.
_CLOSE_FIT = 2.0
# Its B10 is clearly different if it lies outside the answer's limits, or differs by this factor.
_CLEAR_FACTOR = 2.0
# More combinations than this are not the levels of a test.
_MOST_LEVELS = 24


class StressComparison(Shown, StressFindings):
    """The answer on a test at several stresses, from `analyse`. Print it, or show it in a notebook.

    Attributes
    ----------
    answers, cautions : list of str
        The answer in plain words, and what to know before acting on it.
    reliability, b_lives, mean_life : pandas.DataFrame
        At the conditions of use, with limits.
    time_unit : str or None
        That of the ages, if it is known.
    answer : fitter
        The life in use, with `reliability`, `b_life`, `forecast` and the plots.
    effects : pandas.DataFrame
        For a ``change`` of each stress, the ``factor`` on life, and the law's ``coefficient``, with limits.
    acceleration : pandas.DataFrame or None
        By level, up to 24 of them: how many times longer a unit lasts in use, with limits.
    requirement : pandas.Series or None
        As in `Comparison`, at the conditions of use.
    families : pandas.DataFrame
        Each family's ``weight``, and its own fit.
    checks : pandas.DataFrame or None
        The tests of the law and of a common shape, if enough levels can be fitted alone.
    other_laws : pandas.DataFrame or None
        For each stress whose value in use lies beyond those tested, each other usual ``law``: its ``B10`` in
        use, its ``log_likelihood``, and whether it ``disagrees``, by fitting about as well or better with a
        clearly different B10.
    fitter : LifeRegressionFitter
    use : dict
        The conditions of use, by the fitter's names for the stresses. These are the columns' own, where those
        are plain words.

    Examples
    --------
    >>> from lifelines_ext import analyse
    >>> result = analyse("device_a", stress={"celsius": 10}).result
    >>> result.effects["coefficient"].round(2).item()
    0.63
    """

    def plot(self, ax: Any = None) -> Any:
        """Draw life against the first stress that is a number, or else each level's probability plot."""
        numeric = [stress for stress in self.stresses if stress.law != "category"]
        return draw_life(self, numeric[0], ax) if numeric else draw_levels(self, ax)

    def _report(self) -> Report:
        return stress_report(self)

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"stresses": list(map(tuple, self.stresses))}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        vars(self).update(stored, stresses=[Stress(*each) for each in stored["stresses"]])


def _changes(stress: Stress, values: Array) -> Iterator[tuple[str, Any]]:
    """A change from the value in use: its words, and the new value."""
    if stress.law == "category":
        for level in sorted(set(values) - {stress.use}):
            yield f"{level} in place of {stress.use}", level
    elif stress.law == "power":
        yield "Doubling it", 2 * stress.use
    elif stress.law == "arrhenius":
        yield f"Going from {stress.use:g} to {stress.use + 10:g}", stress.use + 10
    else:
        step = 10 ** np.floor(np.log10(np.ptp(values)))
        yield f"Each {step:g} more", stress.use + step


def _effects(fitter: LifeRegressionFitter, stresses: Mapping[Stress, Array]) -> pd.DataFrame:
    use, rows = conditions_in_use(list(stresses)), []
    for number, (name, (stress, values)) in enumerate(zip(use, stresses.items(), strict=True)):
        for words, value in _changes(stress, values):
            changed = use | {name: value}
            factor = fitter.acceleration_factor(use, changed).iloc[0].to_numpy()
            # A number has one term, and the formula alone knows its scale.
            step = (
                1.0 if stress.law == "category" else np.sum(terms_at(fitter, changed) - terms_at(fitter, use))
            )
            coefficient, *limits = np.log(factor) / step
            rows.append([number, words, *factor, coefficient, *sorted(limits)])
    names = ["stress", "change", "factor", "factor_lower", "factor_upper", "coefficient", "lower", "upper"]
    return pd.DataFrame(rows, columns=names)


def _acceleration(fitter: LifeRegressionFitter, stresses: Mapping[Stress, Array]) -> pd.DataFrame | None:
    """From each level of the test to the conditions of use."""
    use = conditions_in_use(list(stresses))
    levels = (
        pd.DataFrame(dict(zip(use, stresses.values(), strict=True))).drop_duplicates().sort_values(list(use))
    )
    if len(levels) > _MOST_LEVELS:
        return None
    factors = {
        retitled(describe_conditions(level), list(stresses)): fitter.acceleration_factor(level, use).iloc[0]
        for level in levels.to_dict("records")
        if level != use
    }
    return pd.DataFrame(factors).T.rename_axis("level")


def _check_cautions(checks: pd.DataFrame | None) -> list[str]:
    doubts = {
        "common shape": "The scatter of life differs between the levels ({}), as it does when they fail from "
        "different causes. The answer assumes one shape, so it may be far out even at a level tested. To "
        "fit the levels apart and contrast them, use `by` in place of `stress`.",
        "law": "Life does not follow the law of the stress well ({}). Try another with `law`, or leave out "
        "the highest level.",
    }
    failed = {} if checks is None else checks.loc[checks["p"] < DECISIVE, "p"].to_dict()
    return [words.format(p_value_words(failed[name])) for name, words in doubts.items() if name in failed]


def _scale_cautions(stresses: Mapping[Stress, Array]) -> Iterator[str]:
    for stress, values in stresses.items():
        says_celsius = not {"c", "celsius", "degc", "centigrade"}.isdisjoint(key(stress.title).split())
        if (
            stress.law == "arrhenius"
            and stress.degrees == "Celsius"
            and not says_celsius
            and kelvin_notes(values)
        ):
            yield (
                f"{stress.title} was read as degrees Celsius, but {values.min():g} to {values.max():g} is "
                'almost surely kelvin. If so, put "kelvin" in its heading.'
            )


def _use_cautions(stresses: Mapping[Stress, Array]) -> Iterator[str]:
    for stress in stresses:
        if stress.law == "arrhenius" and stress.degrees == "kelvin" and stress.use < 200:
            yield f"{stress.title} is in kelvin, and so is the {stress.use:g} in use. Was Celsius meant?"


def _other_laws(
    fit: Callable[[str], LifeRegressionFitter],
    stresses: Mapping[Stress, Array],
    log_likelihood: float,
    b10: pd.Series,
) -> Iterator[tuple[Stress, dict[str, Any]]]:
    """Change the law of one extrapolated stress at a time. `log_likelihood` and `b10` are the answer's."""
    use = conditions_in_use(list(stresses))
    terms = {stress: stress.term(stress.column) for stress in stresses}
    lowest = max(b10["lower"], b10["estimate"] / _CLEAR_FACTOR)
    highest = min(b10["upper"], b10["estimate"] * _CLEAR_FACTOR)
    for stress, values in stresses.items():
        if stress.law == "category" or values.min() <= stress.use <= values.max():
            continue
        for law, term in stress.other_terms(values).items():
            try:
                with collected_notes():  # they would repeat the answer's
                    other = fit(" + ".join((terms | {stress: term}).values()))
                    life = b10_at(other, use)
            except (ConvergenceError, ValueError):
                continue  # as when this law makes the stress collinear with another
            is_close = other.log_likelihood_ >= log_likelihood - _CLOSE_FIT
            row = {"law": law, "B10": life, "log_likelihood": other.log_likelihood_}
            yield stress, row | {"disagrees": bool(is_close and not lowest <= life <= highest)}


def _law_caution(stress: Stress, other: Mapping[str, Any], log_likelihood: float, b10: float) -> str:
    law = {"arrhenius": "The Arrhenius law", "power": "A power law", "exponential": "An exponential law"}
    is_absolute = other["law"] == "power" and (stress.is_temperature or stress.law == "arrhenius")
    name = f"{law[other['law']]} for {stress.title}" + (" (on the absolute scale)" if is_absolute else "")
    how_well = "better" if other["log_likelihood"] > log_likelihood + _CLOSE_FIT else "about as well"
    return (
        f"{name} fits the test {how_well}, and puts B10 in use at "
        f"{amount(other['B10'], 2)} instead of {amount(b10, 2)}. The limits do not allow for this, so choose "
        "the law from what is known of the cause of failure."
    )


def analyse_stress(
    sample: Lifetimes, stresses: Mapping[Stress, Array], times: Array | None, alpha: float, average: bool
) -> StressComparison:
    """`stresses` holds each one's value in each row of the sample."""
    stresses = named_for_formulas(stresses)
    use = conditions_in_use(list(stresses))
    formula = " + ".join(stress.term(name) for name, stress in zip(use, stresses, strict=True))
    for stress, values in stresses.items():
        if len(set(values)) == 1:
            raise ValueError(
                f"`stress`: {stress.title} has one value only, so its effect cannot be estimated."
            )
    data, named = (
        RegressionSample(sample, dict(zip(use, stresses.values(), strict=True)), alpha),
        list(stresses),
    )
    try:
        found = data.regressed(formula, use, times, average, level_checks)
    except ValueError as error:
        raise ValueError(retitled(str(error), named)) from error
    # The scale of a temperature comes from its heading here, and not from a formula.
    remarks = [
        *_scale_cautions(stresses),
        *_use_cautions(stresses),
        *(remark for remark in found.remarks if "kelvin" not in remark),
    ]
    cautions = [retitled(caution, named) for caution in dict.fromkeys(remarks + found.life.cautions)]
    cautions += _check_cautions(found.checks)
    peak, b10 = found.fitter.log_likelihood_, found.b_lives.loc[10]
    others = list(_other_laws(functools.partial(data.fit, found.fitter.family), stresses, peak, b10))
    cautions += [
        _law_caution(stress, row, peak, b10["estimate"]) for stress, row in others if row["disagrees"]
    ]
    other_laws = pd.DataFrame(
        [row for _, row in others], pd.Index([stress.title for stress, _ in others], name="stress")
    )
    coefficients = [
        {retitled(term, named): value for term, value in each.items()}
        for each in found.families["coefficients"]
    ]
    return StressComparison(
        data.description,
        named,
        found.fitter,
        found.reliability,
        found.b_lives,
        _effects(found.fitter, stresses),
        found.families.assign(coefficients=coefficients),
        found.checks,
        cautions + data.scarcity(found, "No level", found.life.lower_bound.max()),
        other_laws=other_laws if others else None,
        acceleration=_acceleration(found.fitter, stresses),
    )
