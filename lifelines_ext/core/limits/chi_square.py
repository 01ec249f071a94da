"""Exact limits for the mean of a Poisson count."""

from __future__ import annotations

from scipy import special


def expected_failures(failures: float, tail: float, stopped_at_failure: bool) -> tuple[float, float]:
    """Limits for the expected number of failures: half the chi-square quantiles.

    The upper one has 2r degrees of freedom if the test stopped at a failure, else 2r + 2.
    """
    lower = special.gammaincinv(failures, tail) if failures else 0.0
    return float(lower), float(special.gammainccinv(failures + (not stopped_at_failure), tail))
