"""The verdict on a few groups. Whoever a clause names as the better comes from the figure that it cites."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext.lifetimes.kaplan_meier.leads import Lead
from lifelines_ext.report.differences import LIMITS, Differences, group_name, horizon_words, signed
from lifelines_ext.report.digits import amount, factors
from lifelines_ext.report.findings import LEVEL
from lifelines_ext.report.tables import p_value_words
from lifelines_ext.report.units import with_unit

# The test gets half the chance of a false alarm, and leaves the rest to the ratios of lives.
_TEST_LEVEL = LEVEL / 2
# A limit of a ratio beyond this factor is as good as none.
_FAR = 1e4


class _Test(NamedTuple):
    """`favours` is 1 for the other group, -1 for the reference, and 0 if that is not known."""

    name: str
    p_value: float
    favours: int
    is_clear: bool

    @property
    def direction(self) -> int:
        return self.favours * self.is_clear

    def __str__(self) -> str:
        return f"{self.name}, {p_value_words(self.p_value)}"


class _Finding(NamedTuple):
    """`favours` is 0 where each group is the better at some age."""

    words: str
    favours: int


@dataclass(frozen=True)
class _Pair:
    """One group against the reference."""

    name: str
    reference: str
    ratios: pd.DataFrame
    test: _Test
    hazard: pd.Series | None
    mean: pd.Series | None
    leads: list[Lead]
    unit: str | None

    def better(self, direction: int) -> str:
        return self.name if direction > 0 else self.reference

    def all_point(self, direction: int) -> bool:
        """Whether no estimate, and no clear lead, points the other way."""
        gains = [*(self.ratios["estimate"] - 1), *(lead.favours for lead in self.leads)]
        gains += [] if self.hazard is None else [1 - self.hazard["estimate"]]
        gains += [] if self.mean is None else [self.mean["estimate"]]
        return not any(gain * direction < 0 for gain in gains)


def _pairs(differences: Differences, p_value: float, column: str) -> list[_Pair]:
    """`p_value` is that of all the groups. A pair's own test counts only if that one does not deny it."""
    groups, pairs = differences.by_group(), []
    name = "robust test" if differences.is_weighted else "log-rank test"
    for label, ratios in groups.items():
        hazard, mean = (
            None if frame is None else frame.loc[label] for frame in (differences.hazards, differences.means)
        )
        own, favours = (p_value, 0) if hazard is None else (hazard["p_value"], int(hazard["favours"]))
        level = _TEST_LEVEL if hazard is None else _TEST_LEVEL / len(groups)
        # With a handful of failures the test is too eager, which the limits of the hazard ratio show.
        is_denied = p_value >= _TEST_LEVEL or (hazard is not None and hazard["lower"] <= 1 <= hazard["upper"])
        test = _Test(name, own, favours, bool(own < level and not is_denied))
        leads = [Lead(*each) for each in (differences.leads or {}).get(label, [])]
        names = group_name(column, label), group_name(column, differences.reference)
        pairs.append(_Pair(*names, ratios, test, hazard, mean, leads, differences.time_unit))
    return pairs


def _crossing(pair: _Pair) -> str:
    first, *later = pair.leads
    turns = [
        f"{pair.better(lead.favours)} from about {'age ' * (not pair.unit)}"
        + with_unit(amount(lead.since, 2), pair.unit)
        for lead in later
    ]
    return f"the curves cross, with {pair.better(first.favours)} ahead at first and {', then '.join(turns)}"


def _finding(pair: _Pair) -> _Finding | None:
    """What the figures show, if anything."""
    if len(pair.leads) > 1:
        return _Finding(_crossing(pair), 0)
    early, late = pair.ratios["direction"]
    if not (direction := early or late or pair.test.direction):
        return None
    better, worse = pair.better(direction), pair.better(-direction)
    if early * late < 0:
        words = f"{better} has fewer early failures than {worse}, but {worse} has the longer median life"
        return _Finding(f"the fitted curves cross, as {words}", 0)
    is_overall = pair.test.direction == direction or (late and np.isnan(pair.test.p_value))
    if is_overall and pair.all_point(direction):
        return _Finding(f"{better} lasts longer than {worse}", direction)
    merits = ["fewer early failures"] * bool(early) + ["a longer median life"] * bool(late)
    return _Finding(
        f"{better} has {' and '.join(merits) or 'a lower hazard overall'} than {worse}", direction
    )


def _with_test(pair: _Pair, finding: _Finding | None) -> str:
    """The test stands beside a finding only where it points the same way."""
    test = pair.test
    words = finding.words if finding else "The data do not show clearly which group lasts longer"
    if finding and not finding.favours:
        words = f"T{words[1:]}"
    if np.isnan(test.p_value):
        return f"{words}."
    if finding and finding.favours and finding.favours == test.direction:
        return f"{words} ({test})."
    if test.is_clear:
        if not test.favours:
            return f"The groups differ ({test})." + f" {words}." * bool(finding)
        return f"{words}. Over all ages together, {pair.better(test.favours)} has the lower hazard ({test})."
    if test.p_value < LEVEL and test.favours:
        lack = f"a claim needs p < {_TEST_LEVEL:g}" if test.p_value >= _TEST_LEVEL else "but few have failed"
        leaning = f"the data lean towards {pair.better(test.favours)} ({test}; {lack})"
        return f"{words}. Over all ages together {leaning}."
    return (
        f"{words}. Over all ages together no difference is clear ({test})."
        if finding
        else f"{words} ({test})."
    )


def _one_side(differences: Differences) -> str:
    return f"with {100 * (1 + differences.confidence) / 2:g}% confidence"


def _times(row: pd.Series, sure: str) -> str | None:
    """None if the data set no bound."""
    estimate, lower, upper = factors(row[LIMITS])
    if row["upper"] > _FAR:
        return f"at least {lower} times ({sure})" if row["lower"] > 1 / _FAR else None
    if row["lower"] > 1 / _FAR:
        return f"{estimate} times (between {lower} and {upper})"
    return f"at most {upper} times ({sure})"


def _hazard_and_mean(pair: _Pair, differences: Differences, do_cross: bool) -> list[str]:
    sentences = []
    if pair.hazard is not None:
        estimate, lower, upper = factors(pair.hazard[LIMITS])
        subject = f"The hazard ratio of {pair.name} to {pair.reference}"
        if np.isnan(ratio := pair.hazard["estimate"]):
            sentences.append("No unit failed while both groups were at risk, so there is no hazard ratio.")
        elif ratio in (0, np.inf):
            bound, spared = (f"at least {lower}", -1) if ratio else (f"at most {upper}", 1)
            sentences.append(
                f"{subject} is {bound} ({_one_side(differences)}): {pair.better(spared)} had no failure "
                "while both were at risk."
            )
        else:
            average = ", which is only an average over the ages" if do_cross else ", on average over the ages"
            sentences.append(f"{subject} is {estimate} (between {lower} and {upper}){average}.")
    if pair.mean is not None:
        estimate, lower, upper = signed(pair.mean)
        sentences.append(
            f"The restricted mean of {pair.name} {horizon_words(differences)} differs by "
            f"{with_unit(estimate, pair.unit)} (between {lower} and {upper})."
        )
    return sentences


def _lives(pair: _Pair, sure: str) -> str:
    if pair.ratios.loc[10, "lower"] == np.inf:
        return f"The B10 of {pair.reference} is 0, so the B10 lives have no ratio."
    early, late = _times(pair.ratios.loc[10], sure), _times(pair.ratios.loc[50], sure)
    if early is None:
        return "The ratio of their B10 lives could be anything."
    median = f", and its median life {late}" if late else ""
    return f"The B10 of {pair.name} is {early} that of {pair.reference}{median}."


def _of_two(pair: _Pair, differences: Differences) -> list[str]:
    finding = _finding(pair)
    do_cross = finding is not None and not finding.favours
    return [
        _with_test(pair, finding),
        *_hazard_and_mean(pair, differences, do_cross),
        _lives(pair, _one_side(differences)),
    ]


def _of_several(pairs: list[_Pair], p_value: float) -> list[str]:
    """The test of all the groups has no direction, so it is cited for no pair."""
    reference, findings = pairs[0].reference, list(filter(None, map(_finding, pairs)))
    test = "" if np.isnan(p_value) else f" (log-rank test, {p_value_words(p_value)})"
    is_clear, listed = p_value < _TEST_LEVEL, "; ".join(finding.words for finding in findings)
    if len(findings) < len(pairs):
        listed += f"; the others are not shown to differ from {reference}"
    if not findings:
        sentences = [
            f"The groups differ{test}, though none is shown to differ from {reference}."
            if is_clear
            else f"The data do not show clearly that the groups differ{test}."
        ]
    elif is_clear or not test:
        sentences = [f"The groups differ{test}: {listed}."]
    else:
        sentences = [f"The groups differ: {listed}.", f"Over all ages together no difference is clear{test}."]
    if pairs[0].hazard is not None and not all(finding.favours for finding in findings):
        sentences.append("Where curves cross, a hazard ratio is only an average over the ages.")
    return [*sentences, f"The figures are against {reference}; `reference` picks another group."]


def difference_words(differences: Differences, p_value: float, column: str) -> str:
    """`p_value` is that of the log-rank test of all the groups, or NaN."""
    pairs = _pairs(differences, p_value, column)
    sentences = _of_two(pairs[0], differences) if len(pairs) == 1 else _of_several(pairs, p_value)
    if differences.is_weighted:
        sentences.append("These comparisons use no model, and take the weights as sampling weights.")
    return " ".join(sentences)
