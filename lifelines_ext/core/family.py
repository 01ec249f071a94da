"""What is known of a family of distributions, apart from any data or estimator."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fit_test import FitTest
from lifelines_ext.core.model import LimitMethod
from lifelines_ext.core.parameters import Parameter

# From a scipy.stats distribution's name, shapes and scale to the family's parameters, if it is a member.
FromScipy = Callable[[str, list[float], float], dict[str, float]]


def _no_member(name: str, shapes: list[float], scale: float) -> dict[str, float]:
    return {}


@dataclass(frozen=True, eq=False)
class Family:
    """A family of distributions, with the inference that goes with its maximum-likelihood fit.

    Attributes
    ----------
    words
        How a report names it, at the start of a sentence.
    mle, limits
        Its maximum-likelihood estimator, and the ways to find that estimate's limits.
    resample_cost
        How many times fewer resamples it gets in `compare`, for being slow to fit.
    holds_contest
        Whether `compare` scores its estimators by simulation. If not, the MLE stands.
    is_quoted
        Whether `compare` tests it and may recommend it. If not, it is only weighed in the average.
    """

    name: str
    words: str
    parameters: tuple[Parameter, ...]
    mle: Method
    limits: tuple[LimitMethod, ...]
    _: KW_ONLY
    from_scipy: FromScipy = _no_member
    resample_cost: int = 1
    holds_contest: bool = True
    is_quoted: bool = True

    def log_likelihood(self, curves: Curves, batch: Any) -> float:
        """Of one curve, on one sample."""
        raise NotImplementedError

    def fit_statistics(self, fit: Any, test: FitTest) -> Iterator[Array]:
        """The test's statistic for the data, and then, chunk by chunk, for resamples from the fit."""
        raise NotImplementedError
