"""What a log of repairs says: the trend, the present rate, the failures to come, and the odd machine."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from lifelines_ext._types import Array, Column
from lifelines_ext.comparison.compare import compare
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.comparison.shown import Shown
from lifelines_ext.core.fitters.goodness import goodness_of_fit
from lifelines_ext.core.limits.chi_square import expected_failures
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.exceptions import collected_notes, first_sentence, warn
from lifelines_ext.repairs.fitters.base import fitted_to, repair_fit_of
from lifelines_ext.repairs.fitters.mean_cumulative import MeanCumulativeFitter
from lifelines_ext.repairs.fitters.power_law import (
    PowerLawFitter,
    has_own_rates,
    may_be_linked,
    present_mtbf,
    shape_limits_of,
)
from lifelines_ext.repairs.laplace import LaplaceTest
from lifelines_ext.repairs.mean_cumulative import LEAST_FLEET, MeanCumulative, well_watched_to
from lifelines_ext.repairs.power_law import BEYOND_REACH
from lifelines_ext.repairs.rows import check_repairs, machines_of
from lifelines_ext.repairs.samples import Gaps, RepairLog
from lifelines_ext.repairs.spellings import ages_go_up_and_down, is_named_as_gaps
from lifelines_ext.repairs.trend import GAP_ORDER, trend_tests
from lifelines_ext.report.description import Report
from lifelines_ext.report.digits import amount
from lifelines_ext.report.findings import LEVEL
from lifelines_ext.report.repairs import RepairFindings, plot_repairs, renewal_words, repair_report
from lifelines_ext.report.tables import p_value_words
from lifelines_ext.report.units import moment, span, unit_of, with_unit
from lifelines_ext.report.wording import counted

# The present rate is checked against that of this many of the latest repairs, where the power law does not
# fit.
_RECENT = 10


class RepairComparison(Shown, RepairFindings):
    """The answer on a log of repairs. Print it, or show it in a notebook.

    Attributes
    ----------
    answers, cautions : list of str
        The answer in plain words, and what to know before acting on it.
    trend : {"worsening", "improving", "unclear"}
        Whether repairs come faster with age, at the level `alpha`.
    shape_limits : two floats or None
        The power-law shapes that the trend test does not reject. They assume less than `power_law`'s own.
    renewal : str
        Whether a repair seems to leave a machine as good as new, in words, if any machine had two.
    trend_tests : pandas.DataFrame
        Each test's ``statistic`` and ``p``. The first decides `trend`, and "order of the gaps" `renewal`.
    mtbf : pandas.DataFrame
        The mean time between one machine's failures, at the machines' median last age. Where their rates go
        with their watches, it is over all the machines, each at its own age and rate.
    forecast : pandas.DataFrame or None
        The failures of all the machines, by horizon; but for any by which the rate would rise 1,000 times.
    mean_cumulative : pandas.DataFrame
        The repairs per machine by a few ages, with no model.
    machines : pandas.DataFrame
        Each one's ``repairs``, those ``expected``, the ``p`` of so large a difference, and whether it
        ``stands_out``.
    mean_cumulative_fitter : MeanCumulativeFitter
    power_law : PowerLawFitter or None
        None with too few repairs. `fit_p_value` is that of its fit test.
    gaps : Comparison or None
        The gaps between failures as lives, if the repairs may renew the machines.
    renewal_forecast : pandas.DataFrame or None
        The failures by horizon and the ``stock`` that suffices, if each repair renews. It comes from `gaps`,
        and is given when a forecast is asked for.
    time_unit : str or None
        That of the ages, if it is known.

    Examples
    --------
    >>> from lifelines_ext import compare_repairs
    >>> compare_repairs([90, 160, 235, 285, 325, 356, 376, 398, 407]).trend
    'worsening'
    """

    def plot(self, ax: Any = None) -> Any:
        """Draw the mean cumulative function with its band, and the power law. Returns the axes."""
        return plot_repairs(self, ax)

    def _report(self) -> Report:
        return repair_report(self)


def _machine_table(log: RepairLog, power_law: Any) -> pd.DataFrame:
    """Set each machine's repairs against its share of them all, by a binomial test with Bonferroni's
    correction.
    """
    _, start, end, _ = log.watches
    if has_own_rates(power_law):  # the observed curve then bends to suit whichever machines are left
        expected = log.by_machine(np.asarray(power_law.predict(end)) - np.asarray(power_law.predict(start)))
    else:
        fleet = MeanCumulative(log)
        expected = log.by_machine(fleet.at(fleet.mean, end) - fleet.at(fleet.mean, start) * (start > 0))
    count = stats.binom(log.n_repairs, np.clip(expected / max(log.n_repairs, 1), 0, 1))
    p_value = np.minimum(2 * np.minimum(count.cdf(log.counts), count.sf(log.counts - 1)), 1.0)
    table = {
        "repairs": log.counts,
        "expected": expected,
        "p": p_value,
        "stands_out": p_value * len(expected) < LEVEL,
    }
    return pd.DataFrame(table, pd.Index(log.names, name="machine", tupleize_cols=False))


def _constant_mtbf(log: RepairLog, age: float, tail: float) -> pd.DataFrame:
    least, most = expected_failures(log.n_repairs, tail, log.stopped_at_repair)
    with quiet():
        row = (log.watches.end - log.watches.start).sum() / np.array([[log.n_repairs, most, least]])
    return pd.DataFrame(row, pd.Index([age], name="time"), ["estimate", "lower", "upper"])


def _misfit_caution(log: RepairLog, p_value: float, unit: str | None) -> str:
    words = (
        f"The power law does not fit well ({p_value_words(p_value)}), so the present rate and the forecast "
        "are rough."
    )
    if log.n_repairs < 2 * _RECENT:
        return words
    latest_first = np.argsort(-log.repairs.age)
    is_recent = np.cumsum(log.repairs.weight[latest_first]) <= max(_RECENT, log.n_repairs / 10)
    since = log.repairs.age[latest_first[is_recent.argmin()]]
    watched = np.maximum(log.watches.end - np.maximum(log.watches.start, since), 0).sum()
    if not (recent := log.repairs.weight[log.repairs.age > since].sum()):
        return words
    gap = with_unit(amount(watched / recent, 2), unit or "units of time")
    return f"{words} Beyond {moment(since, unit, 'age')}, there has been a failure every {gap}."


def _gaps_as_lives(log: RepairLog, compare_gaps: Callable[[Gaps], Comparison]) -> Comparison | None:
    gaps = log.gaps()
    if not len(gaps.length):
        return None
    comparison = compare_gaps(gaps)
    comparison.description = f"{counted(len(gaps.length), 'gap')}: {gaps.failed.sum():,} ended in a failure"
    return comparison


def _renewal_forecast(
    log: RepairLog, gaps: Comparison | None, horizons: Array | None, cautions: list[str]
) -> pd.DataFrame | None:
    """Each machine goes on from its last repair, or else from new."""
    if gaps is None or horizons is None or not hasattr(gaps.answer, "forecast") or not log.in_service.any():
        return None
    renewed, machine = np.zeros(len(log.names)), log.watches.machine
    np.maximum.at(renewed, machine[log.repairs.watch], log.repairs.age)
    watched = log.by_machine(np.maximum(log.watches.end - np.maximum(log.watches.start, renewed[machine]), 0))
    since = log.last_ages - renewed
    is_unknown = watched < since * (1 - 1e-9)
    if is_unknown.any():
        cautions.append(
            f"The last repair of {counted(is_unknown.sum(), 'machine')} may lie outside the watch. The "
            "forecast with renewal counts only the time watched as the part's age."
        )
    ages = np.where(is_unknown, watched, since)[log.in_service]
    return gaps.answer.forecast(horizons, ages, renew=True)


def _trend(tests: pd.DataFrame, power_law: Any, alpha: float) -> str:
    """A rate that falls and then rises can send the test one way and the shape the other."""
    score, p_value = tests.iloc[0]
    if not p_value < alpha or (power_law is not None and (power_law.rho_ - 1) * score <= 0):
        return "unclear"
    return "worsening" if score > 0 else "improving"


def trend_shape_limits(power_law: PowerLawFitter) -> tuple[float, float]:
    """The shapes that the trend test does not reject.

    The test weighs the repairs otherwise than the likelihood does, and may reject the fitted shape itself.
    That side then has the fitter's limit; but if the test found a trend, no further than halfway to 1.
    """
    lower, upper = LaplaceTest(repair_fit_of(power_law).log).shape_limits(power_law.alpha / 2)
    shape = power_law.rho_
    if shape <= lower:
        lower = max(shape_limits_of(power_law)[0], shape**0.5 if shape > 1 else 0.0)
    if shape >= upper:
        upper = min(shape_limits_of(power_law)[1], shape**0.5 if shape < 1 else np.inf)
    return lower, upper


def _watch_cautions(log: RepairLog, power_law: Any, unit: str | None) -> list[str]:
    cautions = []
    if 1 < len(log.names) < LEAST_FLEET:
        cautions.append(
            f"The limits are for these {len(log.names)} machines. So few cannot show how much machines "
            "differ, so do not trust the limits for others of their kind."
        )
    if may_be_linked(power_law):
        cautions.append(
            "The repairs per machine with no model rest on the machines watched at each age, which may fail "
            "more or less than the rest. Do not trust their limits at ages that some machines were not "
            "watched through."
        )
    if (age := well_watched_to(log)) < log.last_ages.max():
        which = "with or without the power law" if len(log.names) < LEAST_FLEET else "with no model"
        cautions.append(
            f"Beyond {moment(age, unit, 'age')}, too few of the machines were watched to stand for them all. "
            f"Do not trust the limits of the repairs per machine there, {which}."
        )
    if power_law is not None and repair_fit_of(power_law).cannot_reach_back:
        cautions.append(
            "The watch is too short and late to show what came before it. Do not trust the limits of the "
            "power law's repairs per machine, which count from new, or the lower limit of its shape."
        )
    return cautions


def _default_ages(log: RepairLog) -> Array:
    """Counts by period give the curve only at the periods' ends."""
    if log.periods is not None:
        return np.unique(np.quantile(np.unique(log.periods.end), [0.25, 0.5, 0.75, 1], method="lower"))
    last = log.watches.end.max()
    return np.array([*(float(f"{last * share:.2g}") for share in (0.25, 0.5, 0.75)), last])


def _may_renew(log: RepairLog, tests: pd.DataFrame, alpha: float) -> bool:
    """Renewed machines have a steady rate, but for the start of their lives, which only a fleet can show."""
    if log.periods is not None or tests.loc[GAP_ORDER, "p"] < LEVEL:
        return False
    is_new_fleet = len(log.names) >= LEAST_FLEET and not log.watches.start.all()
    return is_new_fleet or not tests["p"].iloc[0] < alpha


def analyse_repairs(
    log: RepairLog,
    horizons: Array | None,
    times: Array | None,
    alpha: float,
    seed: int,
    compare_gaps: Callable[[Gaps], Comparison],
    time_unit: str | None,
) -> RepairComparison:
    """`compare_gaps` is called only if the repairs may renew the machines."""
    if (log.repairs.weight % 1).any():
        raise ValueError(
            "`weights` must be whole numbers of repairs. For costs, fit the mean cumulative function alone."
        )
    tests = pd.DataFrame(trend_tests(log), index=["statistic", "p"]).T.rename_axis("test")
    now = float(np.median(log.last_ages[log.last_ages > 0]))

    power_law, forecast, fit_p_value, asked = None, None, np.nan, horizons
    with collected_notes() as notes:
        observed = fitted_to(MeanCumulativeFitter(alpha), log)
        try:
            power_law = fitted_to(PowerLawFitter(alpha), log)
        except ValueError as error:
            warn(f"No power law was fitted, so there is no forecast by one. {first_sentence(error)}")
    cautions = list(dict.fromkeys(note.message for note in notes))
    if power_law is not None:
        horizons = np.array([float(f"{now / 10:.1g}")]) if horizons is None else np.asarray(horizons)
        reached = repair_fit_of(power_law).within_reach(horizons)
        forecast = power_law.forecast(horizons[reached]) if reached.any() else None
        if not reached.all():
            too_far = span(horizons[~reached].min(), time_unit or "units of time")
            cautions.append(f"There is no forecast for the next {too_far}: {BEYOND_REACH}")
        with contextlib.suppress(ValueError):  # too few repairs to test
            fit_p_value = goodness_of_fit(power_law, "cramer_von_mises", 500, seed).p_value
        if fit_p_value < LEVEL:
            cautions.append(_misfit_caution(log, fit_p_value, time_unit))
    cautions += _watch_cautions(log, power_law, time_unit)
    if 0 < log.n_repairs <= 5:
        cautions.append(
            f"The answer rests on only {counted(log.n_repairs, 'repair')}. Go by the limits, not the "
            "estimate."
        )
    if log.stopped_at_repair:
        cautions.append(
            "The log has no row for the end of the watch, so it is taken to end at the last repair."
        )

    trend = _trend(tests, power_law, alpha)
    are_lives = _may_renew(log, tests, alpha)
    can_tell = log.periods is None and (log.counts > 1).any()
    gaps = _gaps_as_lives(log, compare_gaps) if are_lives else None
    renewal_forecast = _renewal_forecast(log, gaps, asked, cautions)

    return RepairComparison(
        description=f"{counted(len(log.names), 'machine')}, with {counted(log.n_repairs, 'repair')}",
        trend=trend,
        trend_tests=tests,
        mean_cumulative_fitter=observed,
        power_law=power_law,
        fit_p_value=fit_p_value,
        mtbf=_constant_mtbf(log, now, alpha / 2) if power_law is None else present_mtbf(power_law, now),
        mean_cumulative=observed.mean_cumulative(_default_ages(log) if times is None else times),
        forecast=forecast,
        machines=_machine_table(log, power_law),
        gaps=gaps,
        cautions=cautions,
        random_state=seed,
        time_unit=time_unit,
        shape_limits=None if power_law is None else trend_shape_limits(power_law),
        renewal=renewal_words(trend, tests.loc[GAP_ORDER], are_lives) if can_tell else "",
        has_own_times=times is not None,
        has_own_horizons=asked is not None,
        renewal_forecast=renewal_forecast,
    )


def _sign_of_gaps(ages: Column, event_observed: Column, units: Column) -> str | None:
    if is_named_as_gaps(name := getattr(ages, "name", None)):
        return f'The name "{name}" suggests times between failures'
    values = columns.nonnegative("ages", ages)
    is_repair = columns.indicators("event_observed", event_observed, len(values))
    if ages_go_up_and_down(machines_of(units, len(values))[0], values, is_repair):
        return "The ages go up and down within a machine's rows"
    return None


def compare_repairs(
    ages: Column,
    event_observed: Column = None,
    units: Column = None,
    entry: Column = None,
    weights: Column = None,
    *,
    forecast: Column = None,
    times: Column = None,
    alpha: float = 0.05,
    random_state: Any = 0,
    time_unit: str | None = None,
    gaps: bool = False,
    grouped: bool = False,
) -> RepairComparison:
    """Say whether repaired machines are getting better or worse, how often they fail now, and what is to
    come.

    It asks two questions apart. Do repairs come faster with age? Neither irregular gaps nor machines that
    differ mislead that test. And does a repair seem to renew a machine? If so, the gaps go on as lives.

    Parameters
    ----------
    ages, event_observed, units, entry, weights : array-like
        As for `MeanCumulativeFitter.fit`: a row for each repair (1), and for each end of a watch (0).
    forecast : float or array-like, optional
        The further running time of each machine. By default about a tenth of their median age.
    times : array-like, optional
        The ages at which to report the mean cumulative function, and the gaps' reliability.
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    random_state : int, numpy.random.Generator or None, default 0
    time_unit : str, optional
        The name of the unit of time, such as "hours", for the wording. By default, that in a Series' name.
    gaps : bool, default False
        Each row holds the time since its machine's row before, and not a running age.
    grouped : bool, default False
        `weights` counts the repairs since the machine's row before, as in a monthly report.

    Returns
    -------
    RepairComparison

    Examples
    --------
    >>> from lifelines_ext import compare_repairs
    >>> answer = compare_repairs([90, 160, 235, 285, 325, 356, 376, 398, 407, 410], [1] * 9 + [0])
    >>> answer.trend, answer.mtbf["estimate"].round().item()
    ('worsening', 20.0)
    """
    horizons = None if forecast is None else columns.finite_points("forecast", forecast)
    times = None if times is None else columns.finite_points("times", times)
    log = check_repairs(ages, event_observed, units, entry, weights, gaps, grouped)
    alpha, seed = settings.fraction("alpha", alpha), settings.seed("random_state", random_state)
    unit = unit_of(ages, time_unit)

    def compare_gaps(lives: Gaps) -> Comparison:
        return compare(
            lives.length, lives.failed, times=times, alpha=alpha, random_state=seed, time_unit=unit
        )

    found = analyse_repairs(log, horizons, times, alpha, seed, compare_gaps, unit)
    if not gaps and entry is None and (sign := _sign_of_gaps(ages, event_observed, units)):
        found.cautions.insert(
            0,
            f"{sign}. They were taken as running ages. If each is the time since the last failure, give "
            "`gaps`.",
        )
    return found
