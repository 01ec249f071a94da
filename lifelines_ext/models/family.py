"""What is known of a family of distributions, apart from any data or estimator."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import Curves
from lifelines_ext.distributions.location_scale import Paper
from lifelines_ext.distributions.parameters import Parameter
from lifelines_ext.distributions.weibull import WEIBULL_PAPER
from lifelines_ext.estimators.likelihood import log_likelihood
from lifelines_ext.estimators.location_scale import LocationScaleLikelihood, location_scale_mle
from lifelines_ext.estimators.result import Method

# From a scipy.stats distribution's name, shapes and scale to the family's parameters, if it is a member.
FromScipy = Callable[[str, list[float], float], dict[str, float]]


def _no_member(name: str, shapes: list[float], scale: float) -> dict[str, float]:
    return {}


def fixed_odds(odds: float) -> Callable[[Curves], Array]:
    return lambda curves: np.full(len(curves), np.log(odds))


@dataclass(frozen=True, eq=False)
class Family:
    """A family of lifetime distributions.

    Attributes
    ----------
    words
        How a report names it, at the start of a sentence.
    curves
        From the parameters, by name, to curves.
    likelihood
        From a batch, and whether the shape is held fixed, to the likelihood.
    limits
        The key of its maximum-likelihood fit in the table of limits.
    paper
        The family on whose probability paper it is drawn.
    lifelines_name
        The lifelines fitter with the same parameters, by which `qq_plot` and `cdf_plot` know it.
    resample_cost
        How many times fewer resamples it gets in `compare`, for being slow to fit.
    log_odds
        From its fitted curves to the log of its prior odds in an average, as set by simulation. At even
        odds, the families of heavy tail outvote a true Weibull beyond the data.
    meaning
        What its parameters say in plain words, as a format string.
    is_constrained
        Whether its estimator leaves out some members, which may be likelier than the estimate.
    """

    name: str
    words: str
    parameters: tuple[Parameter, ...]
    mle: Method
    curves: Any = None
    likelihood: Any = None
    limits: str = "location-scale"
    paper: Paper = WEIBULL_PAPER
    from_scipy: FromScipy = _no_member
    lifelines_name: str | None = None
    resample_cost: int = 1
    log_odds: Callable[[Any], Array] = fixed_odds(1)
    meaning: str = ""
    is_constrained: bool = False

    def log_likelihood(self, curves: Curves, batch: Any) -> float:
        return float(log_likelihood(curves, batch)[0])


def location_scale_family(name: str, law: Any, parameters: tuple[Parameter, ...], **more: Any) -> Family:
    """The family whose curves are `law`, a `LocationScaleCurves` with `from_parameters`."""
    shared = {
        "words": f"The {name.lower()} model",
        "mle": Method(location_scale_mle, (law,)),
        "curves": law.from_parameters,
        "likelihood": functools.partial(LocationScaleLikelihood, law),
        "paper": Paper(name, law),
    }
    return Family(name, parameters=parameters, **(shared | more))
