"""The fit tests of a comparison."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from lifelines_ext.comparison.entries import checkpoints, conditional_survival
from lifelines_ext.core.fit_test import FitTest, bootstrap_test
from lifelines_ext.core.samples.data import Data
from lifelines_ext.exceptions import collected_notes, first_sentence
from lifelines_ext.lifetimes.kaplan_meier.models import step_limits
from lifelines_ext.report.findings import LARGE, MOST_TESTED, Entry

# Where no test can be run, a curve fits if it is this close to Kaplan-Meier's, or within three standard
# errors.
_HARMLESS_GAP = 0.01
# Resamples for a test that decides something, and for one that only fills the table.
_FULL_TEST, _QUICK_TEST = 1000, 150


class TestOutcome(NamedTuple):
    """`is_worst` says that the data fit worse than every resample. Without a test, `p_value` is NaN."""

    p_value: float
    is_worst: bool = False


class Judge:
    """Tests each family once, by its MLE. A subclass says what outcome its kind of data must show."""

    def __init__(self, entries: list[Entry], data: Data, seed: int, affordable: int = _FULL_TEST) -> None:
        self.entries, self.data, self.seed, self.affordable = entries, data, seed, affordable
        self._outcomes: dict[Entry, TestOutcome] = {}

    def passes(self, mle: Entry) -> bool:
        raise NotImplementedError

    def outcome(self, mle: Entry, count: int = _FULL_TEST) -> TestOutcome:
        """Test a family, if that has not been done, and enter the p-value for all of its methods."""
        if mle not in self._outcomes:
            self._outcomes[mle] = self._test(mle, min(count // mle.family.resample_cost, self.affordable))
            for entry in [mle, *self.entries]:
                if entry.family is mle.family and entry.is_eligible:
                    entry.p_value = self._outcomes[mle].p_value
        return self._outcomes[mle]

    def _test(self, mle: Entry, count: int) -> TestOutcome:
        if self.data.size > MOST_TESTED:
            return TestOutcome(np.nan)
        # Resamples are lost only when failures are very few, which the verdict says in its own words.
        with collected_notes():
            try:
                test = bootstrap_test(
                    mle.fit, FitTest("anderson_darling", count, self.seed, LARGE, is_quick=True)
                )
            except ValueError as error:
                mle.notes.append(f"No fit test. {first_sentence(error)}")
                return TestOutcome(np.nan)
        return TestOutcome(test.p_value, test.p_value <= 1 / (1 + test.n_resamples))

    def follows_kaplan_meier(self, mle: Entry, through_steps: bool) -> bool:
        """The check that stands in for a test.

        A smooth curve need only pass `through_steps`, at any height.
        """
        reference = self.entries[0]
        if reference.fitter is None:
            return True
        time, before = checkpoints(self.data)
        steps, curve = reference.fit.curves, conditional_survival(mle, time, self.data)
        low = steps.survival(time)[0]
        high = np.where(time > 0, steps.survival(before)[0], 1.0) if through_steps else low
        error = high * np.sqrt(step_limits(reference.fit).log_variance(time))
        is_far = ~(np.maximum(low - curve, curve - high) <= np.maximum(_HARMLESS_GAP, 3 * error))
        if self.data.is_inspected and is_far.any():
            # Turnbull's variance takes the places of its steps as known, which its limits do not.
            _, lower, upper = reference.fit.reliability(time, special.ndtr(-3))
            is_far &= ~((lower <= curve) & (curve <= upper))
        return not is_far.any()

    def test_the_rest(self, mles: Iterable[Entry]) -> None:
        """For the table only, so with fewer resamples, and not the families that are slow to fit."""
        for mle in mles:
            if mle.family.is_quoted and mle.family.resample_cost == 1 and self.affordable >= _FULL_TEST:
                self.outcome(mle, _QUICK_TEST)
