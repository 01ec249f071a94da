"""A model: a family, an estimator, its settings, and the ways to find its limits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from lifelines_ext._types import Column
from lifelines_ext.core.estimate import Estimate, Method
from lifelines_ext.core.likelihood import Likelihood
from lifelines_ext.core.limits.base import Limits
from lifelines_ext.core.parameters import Parameter
from lifelines_ext.core.samples.lifetimes import Lifetimes, check_interval_rows, check_rows
from lifelines_ext.exceptions import Note


class Review(NamedTuple):
    """A check of one fitted sample. `concerns` is False for a batch in which it can find nothing."""

    notes: Callable[[Any, Estimate[Any]], list[Note]]
    concerns: Callable[[Any], bool] = bool


def any_data(_: Any) -> bool:
    return True


def no_data(_: Any) -> bool:
    return False


class LimitMethod(NamedTuple):
    """One way to find a model's limits. Each function takes the `Fit`.

    Attributes
    ----------
    intervals
        The values of a fitter's `interval` that ask for it.
    limits, covariance
        They give the `Limits`, and the covariance of the parameters if there are any.
    applies
        Whether it suits the data.
    """

    intervals: tuple[str, ...]
    limits: Callable[[Any], Limits]
    covariance: Any = None
    applies: Callable[[Any], bool] = any_data


AUTO = ("auto",)


@dataclass(frozen=True)
class Model:
    """All that a fitter's settings decide. Each subject has a subclass, for what only it needs.

    Attributes
    ----------
    method, rough_method
        The batch estimator, and a quicker one for resamples if it has one.
    limits, interval
        The ways to find limits, and the kind that the user asked for. The first way that serves that kind
        and applies to the data is used.
    family
        None for a step curve, or an average of families.
    parameters
        Those that are estimated.
    is_biased
        Whether, on data like a given batch, the estimate misses the truth however large the sample.
    widens
        Whether the limits for the truth may leave this estimate out, and are widened to include it.
    takes_logs, takes_intervals
        Whether a failure at time 0 is an error, and whether left and interval censoring are defined.
    """

    sample_type: ClassVar[type[Lifetimes]] = Lifetimes

    label: str
    method: Method
    limits: tuple[LimitMethod, ...]
    family: Any = None
    parameters: tuple[Parameter, ...] = ()
    _: KW_ONLY
    interval: str = "auto"
    rough_method: Method | None = None
    is_mle: bool = False
    is_biased: Callable[[Any], bool] = no_data
    widens: bool = False
    takes_logs: bool = True
    takes_intervals: bool = False
    n_resamples: int = 2000
    seed: int = 0
    reviews: tuple[Review, ...] = ()

    def label_for(self, batch: Any) -> str:
        """The method's name on these data."""
        return self.label

    def refit_method(self, estimate: Estimate[Any]) -> Method:
        """The estimator for resamples of a fit."""
        return self.rough_method or self.method

    def likelihood(self, batch: Any, bins: int) -> Likelihood:
        """Of one sample, or of a stand-in of so many bins if it is large."""
        raise NotImplementedError

    def rows_beyond(self, sample: Lifetimes, age: float) -> Lifetimes | None:
        """The rows from which to estimate afresh after the curve has reached 0, if that makes sense."""
        return None

    def check_rows(self, durations: Column, **given: Column) -> Lifetimes:
        """Check the columns of a grouped fit, and keep every row."""
        if "exposure" in given:
            raise ValueError(f"`exposure_col` does not apply to {self.label}.")
        if "upper_bound" in given and not self.takes_intervals:
            raise ValueError(f"`upper_col` does not apply to {self.label}, which needs exact failure times.")
        if not len(durations):  # a partition of a Dask frame may be empty
            return Lifetimes(np.empty(0), np.empty(0, dtype=bool))
        if "upper_bound" in given:
            return check_interval_rows(durations, **given)
        return check_rows(durations, **given)

    def from_simulated(self, batch: Any) -> Any:
        """A batch drawn from a study's truth, in the form that the estimator takes."""
        return batch.as_lifetimes()

    def true_parameters(self, name: str, shapes: list[float], scale: float) -> dict[str, float]:
        """The parameters of a scipy.stats distribution, if it belongs to the family."""
        return self.family.from_scipy(name, shapes, scale) if self.family else {}

    def needs_review(self, batch: Any) -> bool:
        """False if no sample of the batch can be refused or get a note, which spares a loop over them."""
        return self.interval != "auto" or any(review.concerns(batch) for review in self.reviews)


def labelled(name: str, *variations: object) -> str:
    """A method's name, with those of its settings that are not the default."""
    shown = [str(variation) for variation in variations if variation]
    return f"{name} ({', '.join(shown)})" if shown else name
