"""Numbers with no more digits than their limits warrant. CSV and JSON keep them all."""

from __future__ import annotations

import math
from collections.abc import Iterable

_MOST_DIGITS = 8
_MOST_DECIMALS = 6
# From here on, digits would have to be counted.
_LONG = 1e12
# No unit makes a life or a rate so large, or as small as its inverse. Only a model far from its data does.
ABSURD = 1e40
# In place of limits that have no width.
TIED = "tied"


def number(value: float, digits: int = 12) -> str:
    """A number of any size. By default in full, as one that was given or counted."""
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "unbounded"
    rounded = float(f"{value:.{digits}g}") + 0.0
    return f"{rounded:,.12g}" if abs(rounded) < _LONG else f"{value:.{min(digits, _MOST_DIGITS)}g}"


def amount(value: float, digits: int = 3) -> str:
    """An estimate, to so many significant digits; or a word, where its digits would mean nothing."""
    if 0 < abs(value) < 1 / ABSURD:
        return "near 0"
    if ABSURD < abs(value) < math.inf:
        return f"over {ABSURD:g}" if value > 0 else f"under {-ABSURD:g}"
    return number(value, digits)


def fixed(value: float, decimals: int = 0) -> str:
    """With so many decimals, unless it is too large for them to matter."""
    return f"{round(value, decimals) + 0.0:,.{decimals}f}" if abs(value) < _LONG else amount(value)


def _padded(value: float, digits: int) -> str:
    """With its closing zeros, so that 0.30 does not look rougher than the 0.51 beside it."""
    is_small = 1e-4 <= abs(float(f"{value:.{digits}g}")) < min(10 ** (digits - 1), 1000)
    return f"{value:#.{digits}g}" if is_small else amount(value, digits)


def amounts(row: Iterable[float]) -> list[str]:
    """An estimate and its limits: two digits, three if a limit is within 10%, four within 1%, and so on."""
    estimate, *limits = map(float, row)
    if 0 < estimate < math.inf:  # a limit so far off is none, and moving it outwards claims less
        least, most = min(estimate, 1) / _LONG, max(estimate, 1) * _LONG
        limits = [0 if 0 < limit < least else math.inf if limit > most else limit for limit in limits]
    gaps = [abs(limit / estimate - 1) for limit in limits] if 0 < abs(estimate) < math.inf else []
    nearest = min((gap for gap in gaps if 0 < gap < 1), default=0.5)
    digits = min(1 + math.ceil(-math.log10(nearest)), _MOST_DIGITS)
    return [_padded(value, digits) for value in (estimate, *limits)]


def are_tied(row: Iterable[float]) -> bool:
    """Whether both limits of a life fall on one step of a curve, which says nothing of its precision."""
    _, lower, upper = row
    return 0 < lower < math.inf and math.isclose(lower, upper, rel_tol=10.0 ** (1 - _MOST_DIGITS))


def failure_cells(row: Iterable[float]) -> list[str]:
    """A forecast. Its limits are whole numbers of failures, and stay as they are."""
    expected, *limits = values = list(row)
    return [
        amounts(values)[0] if expected < 100 else fixed(expected),
        *map(fixed, limits),
    ]


def _decimals(distance: float) -> int:
    """Enough for two digits of it."""
    return min(max(1 - math.floor(math.log10(distance)), 2), _MOST_DECIMALS) if 0 < distance < math.inf else 2


def _chance(value: float, decimals: int) -> str:
    """What is not certain is never rounded to a certainty."""
    if math.isnan(value):
        return amount(value)
    shown, step = round(value, decimals), 10.0**-decimals
    if shown == 1 and value < 1:
        return f">{1 - step:.{decimals}f}"
    if shown == 0 and value > 0:
        return f"<{step:.{decimals}f}"
    return f"{value:.{decimals}f}"


def chance(value: float) -> str:
    """A probability that has no limits beside it."""
    return _chance(float(value), _decimals(min(value, 1 - value)))


def chances(row: Iterable[float]) -> list[str]:
    """A probability and its limits, to the second digit of the distance between those."""
    estimate, lower, upper = values = list(map(float, row))
    if 0 < estimate < 1 or lower == upper:  # a limit of 0 or 1 is then as a rule the computer's rounding
        values = [min(max(value, 1e-300), 1 - 1e-16) for value in values]
    return [_chance(value, _decimals(upper - lower)) for value in values]


def factor(value: float, least: int = 2) -> str:
    """Two digits, or as many as show on which side of 1 it lies."""
    if _LONG < value < math.inf or 0 < value < 1 / _LONG:
        return f">{_LONG:g}" if value > 1 else f"<{1 / _LONG:g}"
    digits = next((n for n in range(least, 10) if float(f"{value:.{n}g}") != 1), least)
    return amount(value, digits)


def factors(row: Iterable[float]) -> list[str]:
    """A ratio and its limits, with the digits that tell the limits apart."""
    _, lower, upper = values = list(map(float, row))
    least = next((n for n in range(2, _MOST_DIGITS) if factor(lower, n) != factor(upper, n)), 2)
    return [factor(value, least) for value in values]
