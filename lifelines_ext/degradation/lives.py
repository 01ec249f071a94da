"""From paths to lives (Meeker and Escobar 1998, section 13.8)."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from lifelines_ext._types import Array, Column
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples import settings
from lifelines_ext.degradation.paths import LINEAR, PATHS, Paths, weigh_forms
from lifelines_ext.degradation.readings import Readings, check_readings
from lifelines_ext.degradation.strays import find_strays, stray_notes
from lifelines_ext.exceptions import warn

# A drift counts as shown if it is this many standard errors.
_SHOWN = 2.0
# No path is followed beyond this many times the last age read.
_FURTHEST = 1000.0


def _direction(readings: Readings, threshold: float) -> float:
    """1 if the readings must rise to the threshold, and -1 if they must fall."""
    start, end = readings.value[readings.first], readings.value[readings.last]
    direction = np.sign(threshold - np.median(start)) or np.sign(np.median(end - start)) or 1.0
    return float(direction)


def _refuse_threshold_behind(readings: Readings, threshold: float, direction: float) -> None:
    start = readings.value[readings.first]
    is_beyond = (direction * (start - threshold) >= 0) & (readings.age[readings.first] == 0)
    line = Paths(readings, LINEAR)
    leaves = direction * line.slope * np.sqrt(line.spread) < -_SHOWN * np.sqrt(line.variance)
    if leaves.sum() > (readings.counts > 1).sum() / 2:
        raise ValueError(
            f"`threshold` {threshold:g} lies behind the start: the readings of {readings.named(leaves)} "
            f"begin near {np.median(start[leaves]):.3g}, and move away from it. Give the reading at which a "
            "unit has failed."
        )
    if is_beyond.any():
        raise ValueError(
            f"At age 0, {readings.named(is_beyond)} already read {start[is_beyond][0]:g}, which is at or "
            f"beyond `threshold` {threshold:g}. Correct one of them, or drop the unit."
        )


@quiet()
def _seen_crossings(readings: Readings, threshold: float, direction: float) -> Array:
    """Midway between each unit's first and last crossing, each interpolated; NaN if it has none."""
    beyond, age = direction * (readings.value - threshold), readings.age
    at = np.flatnonzero((beyond[:-1] < 0) & (beyond[1:] >= 0) & (np.diff(readings.unit) == 0))
    ages = age[at] + (age[at + 1] - age[at]) * beyond[at] / (beyond[at] - beyond[at + 1])
    first, last = np.full((2, len(readings.names)), np.nan)
    np.fmin.at(first, readings.unit[at], ages)
    np.fmax.at(last, readings.unit[at], ages)
    return (first + last) / 2


class Wear:
    """The paths of some units, and their lives.

    Attributes
    ----------
    paths : Paths
        Those of the best supported form.
    crossed, failed : Array
        Whether a unit's readings reached the threshold; and whether it has a life, seen or extrapolated.
    life : Array
        For a survivor, an age that it will outlast.
    """

    @quiet()
    def __init__(self, readings: Readings, threshold: float, path: str) -> None:
        self.threshold, self.path = (
            settings.finite("threshold", threshold),
            settings.choice("path", path, ("auto", *PATHS)),
        )
        strays = find_strays(readings, _direction(readings, self.threshold))
        self._stray_notes, smooth = (
            stray_notes(readings, strays),
            readings.without(strays.spikes | strays.leaps),
        )
        self.readings = readings = readings.without(strays.spikes)
        self.direction = direction = _direction(readings, self.threshold)
        _refuse_threshold_behind(smooth, self.threshold, direction)
        self.candidates = weigh_forms(smooth, self.threshold, self.path)
        self.paths = paths = self.candidates[0].best
        first_age, self.last_age = readings.age[readings.first], readings.age[readings.last]
        by_path = paths.crossings(self.threshold, direction)

        # One stray reading is no failure: the last reading, or the path, must be beyond the threshold too.
        is_beyond = direction * (readings.value - self.threshold) >= 0
        self.crossed = (readings.by_unit(1 * is_beyond) > 0) & (
            is_beyond[readings.last] | (by_path <= self.last_age)
        )
        self.began_beyond = self.crossed & is_beyond[readings.first]
        before_first = np.where((by_path > first_age / 10) & (by_path < first_age), by_path, first_age / 2)
        self._seen = np.where(
            self.began_beyond, before_first, _seen_crossings(readings, self.threshold, direction)
        )

        error = np.sqrt(paths.variance / paths.spread)
        drifts = direction * paths.slope > _SHOWN * error + 1e-12 * np.abs(paths.mean_y)
        self.failed = self.crossed | (drifts & (by_path < _FURTHEST * paths.last_age))
        self.life = self._lives_by(paths)
        # A survivor is known to outlast its steepest plausible path. Left at its last reading it would count
        # as an ordinary unit, and left far beyond the rest it would stretch both tails.
        at_least = np.where(
            readings.counts > 1, paths.crossings(self.threshold, direction, _SHOWN * error), 0.0
        )
        longest = self.life[self.failed].max(initial=0.0)
        self.life = np.where(self.failed, self.life, np.maximum(np.minimum(at_least, longest), self.last_age))

    def _lives_by(self, paths: Paths) -> Array:
        by_path = np.clip(
            paths.crossings(self.threshold, self.direction), self.last_age, _FURTHEST * paths.last_age
        )
        return np.where(self.crossed, self._seen, by_path)

    @cached_property
    def rivals(self) -> list[tuple[str, float, Array]]:
        """For each form and bend that the readings allow: its name, a weight, and the failures' lives."""
        total = special.logsumexp([each.total for each in self.candidates])
        return [
            (best.form.name, weight, self._lives_by(Paths(best.readings, best.form, bend))[self.failed])
            for best, bends, log_support in self.candidates
            for bend, weight in zip(bends, np.exp(log_support - total), strict=True)
            if weight > 1e-4
        ]

    @property
    def notes(self) -> list[str]:
        """What was assumed of particular units."""
        readings, lone = self.readings, (self.readings.counts == 1) & ~self.failed
        notes = [*readings.notes, *self._stray_notes]
        if lone.any():
            notes.append(f"With one reading, {readings.named(lone)} can only count as surviving to that age.")
        if self.began_beyond.any():
            notes.append(
                f"The first reading of {readings.named(self.began_beyond)} was already beyond the threshold, "
                "so the life is a guess within that age."
            )
        return notes

    def frame(self) -> pd.DataFrame:
        table = {"life": self.life, "failed": self.failed, "extrapolated": self.failed & ~self.crossed}
        frame = pd.DataFrame(table, pd.Index(self.readings.names, name="unit", tupleize_cols=False))
        bend = None if np.isnan(self.paths.bend) else self.paths.bend
        frame.attrs = {"path": self.paths.form.name, "bend": bend, **self.paths.coefficients()}
        if self.paths.form.has_baseline:
            frame.attrs["baseline"] = float(self.paths.baseline)
        return frame


def degradation_lifetimes(
    times: Column, readings: Column, units: Column, threshold: float, path: str = "auto"
) -> pd.DataFrame:
    """Each unit's life, as the age at which its readings of wear reach a threshold.

    A unit that crossed takes its age from its own readings on either side; the rest, from their fitted paths.
    These lives are estimates. A fitter's limits take them as exact, and those of `analyse` do not.

    Parameters
    ----------
    times, readings, units : array-like of shape (n,)
        The age, the value and the unit of each reading, in any order. Readings may rise or fall. A blank one
        is left out, and two at one age are averaged, with a warning.
    threshold : float
        The reading at which a unit has failed.
    path : {"auto", "linear", "power", "exponential", "saturating"}
        One form serves all the units. "auto" takes the best supported.

    Returns
    -------
    pandas.DataFrame
        By unit: ``life``; ``failed``; and ``extrapolated``, True if the life lies beyond its readings. A unit
        that shows no drift towards the threshold, or whose path never gets there, is not ``failed``, and its
        ``life`` is an age that it will outlast. ``attrs`` has the ``path``, its ``bend`` (for a power, the
        exponent), and each unit's ``intercept`` and ``slope``. If it has a ``baseline``, those are of the
        log of the reading's distance from that.

    Raises
    ------
    ValueError
        If the threshold lies behind the start, or each specimen was read only once.

    Examples
    --------
    >>> from lifelines_ext import degradation_lifetimes
    >>> hours, units = [0, 100, 200, 0, 100, 200], list("AAABBB")
    >>> degradation_lifetimes(hours, [0, 1, 2, 0, 3, 6], units, threshold=4.5)["life"].round().to_dict()
    {'A': 450.0, 'B': 150.0}
    """
    wear = Wear(check_readings(times, readings, units), threshold, path)
    for note in wear.notes:
        warn(note)
    return wear.frame()
