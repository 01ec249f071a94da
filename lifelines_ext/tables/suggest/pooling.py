"""Test the columns that got no part: does life differ by one of them?"""

from __future__ import annotations

import numpy as np
from scipy import stats

from lifelines_ext._types import Array
from lifelines_ext.comparison.score_tests import observed_and_expected, p_of_levels, p_of_trend
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.rounding import first_step
from lifelines_ext.counts.samples import Counts
from lifelines_ext.report.tables import p_value_words
from lifelines_ext.tables.columns.column import Column, Columns, listed
from lifelines_ext.tables.columns.numerals import code_of
from lifelines_ext.tables.load.samples import MOST_GROUPS, Pooled
from lifelines_ext.tables.questions import Needed, Offer, Unclear, offer
from lifelines_ext.tables.schema import Lives, Schema
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.codes import is_survivors_word
from lifelines_ext.tables.suggest.covariates import fit_together
from lifelines_ext.tables.suggest.draft import Draft
from lifelines_ext.tables.suggest.traits import is_identifier, is_named_as_age, is_named_as_stress, named

# The chance of a false alarm in a table, shared among its unused columns.
_LEVEL = 0.02
_MOST_LEVELS = 12
# A column of many different numbers is judged on this many rows, since reading them takes time.
_ROWS_READ = 5000


def _tells_the_outcome(column: Column, failed: Array) -> bool:
    """A cause, a cost or a remark that only failures have. Life cannot be said to differ by it."""
    if named(column, vocabulary.CAUSE, vocabulary.COST):
        return True
    if (
        failed.all()
        or len(column.distinct) > _MOST_LEVELS
        and column.is_numeric
        and not column.is_blank.any()
    ):
        return False
    of_survivors = np.unique(column.codes[~failed])
    codes = map(code_of, column.distinct[of_survivors[:3]])
    is_blank = all(is_survivors_word(code) or code == "0" for code in codes)
    return is_blank or (not column.is_numeric and not np.isin(column.codes[failed], of_survivors).any())


def _has_levels(column: Column) -> bool:
    return len(column.distinct) <= min(
        _MOST_LEVELS if column.is_numeric else MOST_GROUPS, len(column.codes) / 2
    )


def _p_value(column: Column, ages: Array, observed: Array, expected: Array, dispersion: float) -> float:
    found = []
    if has_levels := _has_levels(column):
        found.append(p_of_levels(column.codes, observed, expected, dispersion))
    if column.is_numeric and not is_identifier(column) and not column.numbers_the_rows:
        rows = np.arange(0, len(ages), 1 if has_levels else -(-len(ages) // _ROWS_READ))
        part = column if len(rows) == len(ages) else column.take(rows)
        values = column.as_numbers(part.distinct)[part.codes]
        rows, values = rows[np.isfinite(values)], values[np.isfinite(values)]
        p_value = p_of_trend(values, observed[rows], expected[rows], dispersion)
        # The age itself, in another unit or as a rank, is no explanation of it.
        could_be_age = p_value < _LEVEL and not has_levels and np.ptp(ages[rows]) > 0
        if not (could_be_age and abs(stats.spearmanr(values, ages[rows]).statistic) > 0.97):
            found.append(p_value)
    return min(found, default=1.0) * max(len(found), 1)


def _traits(unused: Columns, pooled: Pooled) -> list[Column]:
    """Those that could explain life, row for row with the sample."""
    found = [
        column
        for column in unused
        if len(column.distinct) > 1 and (column.is_numeric or len(column.distinct) <= MOST_GROUPS)
        if not column.holds_dates and (not is_named_as_age(column) or named(column, vocabulary.OWN_AGE))
    ]
    if pooled.units is not None:
        first_row = np.unique(pooled.units, return_index=True)[1][pooled.units]
        found = [column for column in found if (column.codes == column.codes[first_row]).all()]
    if found and not np.array_equal(pooled.rows, np.arange(len(found[0].codes))):
        found = [column.take(pooled.rows) for column in found]
    return found


def _arms(draft: Draft, columns: Columns) -> list[Column]:
    """The columns that are named as the arm of a trial, if groups can still be asked for."""
    if draft.get("by") or draft.options.covariates:
        return []
    named_so = [c for c in columns if named(c, vocabulary.ARM) and not c.is_blank.any()]
    return [column for column in named_so if 1 < len(column.distinct) <= _MOST_LEVELS and _has_levels(column)]


def arm_notes(draft: Draft, schema: Schema) -> list[str]:
    """Arms are worth comparing even where they do not differ."""
    arms = _arms(draft, draft.free()) if isinstance(schema, Lives) else []
    return [f"To compare the values of {column.title}, name it with `by`." for column in arms[:1]]


def _stress_offers(draft: Draft, differing: Columns, traits: Columns, failed: Array) -> list[Offer]:
    # No law can be fitted to failures at one level.
    stresses = [
        column
        for column in differing
        if is_named_as_stress(column) and column.is_numeric and not column.is_blank.any()
        if len(np.unique(column.codes[failed])) > 1
    ]
    if not stresses or draft.options.law:
        return []
    # The stresses of one test go together, even if one alone shows no clear effect.
    stresses += [c for c in traits if named(c, vocabulary.TEMPERATURE) and c.is_numeric and c not in stresses]
    in_use = dict(draft.options.stress or ()) | {
        column.option: Needed(column.numbers.min()) for column in stresses
    }
    return [offer("For life at given conditions, put your working values here", stress=in_use)]


def _offers(draft: Draft, differing: Columns, traits: Columns, sample: Lifetimes) -> list[Offer]:
    failed = sample.bounds()[1] < np.inf
    # A regression takes logarithms.
    can_regress = (sample.bounds()[1] > 0).all() or first_step(sample) is not None
    arms = _arms(draft, traits)[:1]
    groups = [c for c in differing if _has_levels(c) and not c.is_blank.any() and not draft.get("by")]
    apart = [offer(f"For each {c.title} apart", by=c.option) for c in dict.fromkeys([*arms, *groups[:1]])]
    covariates = fit_together([c for c in dict.fromkeys([*arms, *differing]) if not is_identifier(c)], failed)
    effects = [offer("For the effect of each on life", covariates=[c.option for c in covariates])]
    effects, at_conditions = (
        effects * bool(covariates and can_regress),
        _stress_offers(draft, differing, traits, failed),
    )
    if not differing[0].is_numeric:
        return apart + at_conditions + effects
    return at_conditions + (apart + effects if arms or at_conditions else effects + apart)


def pooling_doubt(draft: Draft, unused: Columns, pooled: Pooled | None) -> Unclear | None:
    """The columns by which life clearly differs within the strata, the clearest first."""
    if pooled is None or not unused or draft.options.covariates or pooled.strata.max() >= MOST_GROUPS:
        return None
    failed = pooled.sample.bounds()[1] < np.inf
    if not (
        traits := [column for column in _traits(unused, pooled) if not _tells_the_outcome(column, failed)]
    ):
        return None
    counts = observed_and_expected(pooled.sample, pooled.strata)
    p_values = {column: _p_value(column, pooled.sample.time, *counts) for column in traits}
    if not (
        differing := sorted(
            (c for c in traits if p_values[c] < _LEVEL / len(traits)), key=p_values.__getitem__
        )
    ):
        return None
    return Unclear(
        f"{'The failure rate' if isinstance(pooled.sample, Counts) else 'Life'} differs by "
        f"{listed(differing)} ({p_value_words(p_values[differing[0]])}). The figures here pool "
        f"{'its' if len(differing) == 1 else 'their'} values, so they describe only this mix of units.",
        *_offers(draft, differing, traits, pooled.sample),
    )
