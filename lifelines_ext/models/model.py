"""A model: a family, an estimator and its settings."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from lifelines_ext.distributions.exponential import UnbiasedExponentialCurves
from lifelines_ext.distributions.location_scale import Paper
from lifelines_ext.distributions.parameters import Parameter
from lifelines_ext.distributions.weibull import WEIBULL_PAPER
from lifelines_ext.estimators.likelihood import Likelihood
from lifelines_ext.estimators.result import Estimate, Method
from lifelines_ext.exceptions import Note
from lifelines_ext.inference.bootstrap import Bootstrap
from lifelines_ext.inference.limits import WaldLimits
from lifelines_ext.inference.mixing import Mixture, mixed
from lifelines_ext.models.family import Family
from lifelines_ext.samples.condensed import condense
from lifelines_ext.samples.lifetimes import Lifetimes
from lifelines_ext.samples.plans import plan_of

TURNBULL = "Turnbull"


class Review(NamedTuple):
    """A check of one fitted sample. `concerns` is False for a batch in which it can find nothing."""

    notes: Callable[[Any, Estimate[Any]], list[Note]]
    concerns: Callable[[Any], bool] = bool


@dataclass(frozen=True)
class Model:
    """All that a fitter's settings decide.

    Attributes
    ----------
    method, rough_method
        The batch estimator, and a quicker one for resamples if it has one.
    limits, interval
        The model's key in the table of limits, and the kind that the user asked for.
    family
        None for a step curve, or an average of families.
    anchor
        The MLE around which another method's likelihood-ratio limits are found.
    parameters
        Those that are estimated.
    bias : {None, "always", "with survivors"}
        When the estimate does not tend to the truth, though its family is right.
    widens
        Whether the limits for the truth may leave this estimate out, and are widened to include it.
    takes_logs, takes_intervals
        Whether a failure at time 0 is an error, and whether left and interval censoring are defined.
    positions
        Where the probability plot puts the failures.
    mission
        For counts, the exposure that the curve refers to. None for lifetimes.
    """

    label: str
    method: Method
    limits: str
    family: Any = None
    parameters: tuple[Parameter, ...] = ()
    interval: str = "auto"
    anchor: Method | None = None
    rough_method: Method | None = None
    is_mle: bool = False
    bias: str | None = None
    widens: bool = False
    takes_logs: bool = True
    takes_intervals: bool = False
    positions: str = "benard"
    variance: str = "greenwood"
    mission: float | None = None
    n_resamples: int = 2000
    seed: int = 0
    reviews: tuple[Review, ...] = ()

    @property
    def mixture(self) -> Mixture | None:
        """How it weighs two estimators, if it does."""
        return self.method.settings[0] if self.method.function is mixed else None

    @property
    def is_step(self) -> bool:
        return self.limits == "steps"

    @property
    def paper(self) -> Paper:
        return self.family.paper if self.family else WEIBULL_PAPER

    def likelihood(self, batch: Any, bins: int) -> Likelihood:
        """Of a stand-in for the sample, if that is large: limits evaluate it thousands of times."""
        return self.family.likelihood(
            condense(batch, bins), len(self.parameters) < len(self.family.parameters)
        )

    def needs_review(self, batch: Any) -> bool:
        """False if no sample of the batch can be refused or get a note, which spares a loop over them."""
        return self.interval != "auto" or any(review.concerns(batch) for review in self.reviews)


@functools.lru_cache(maxsize=256)
def mle_model(family: Family, mission: float | None = None, **changes: Any) -> Model:
    """A family's maximum-likelihood estimator."""
    usual: dict[str, Any] = {
        "label": f"{family.name} MLE",
        "method": family.mle if mission is None else Method(family.mle.function, (mission,)),
        "limits": family.limits,
        "parameters": family.parameters,
        "is_mle": True,
        "takes_intervals": mission is None,
    }
    return Model(family=family, mission=mission, **(usual | changes))


def labelled(name: str, *variations: object) -> str:
    """A method's name, with those of its settings that are not the default."""
    shown = [str(variation) for variation in variations if variation]
    return f"{name} ({', '.join(shown)})" if shown else name


@dataclass(eq=False)
class Estimated:
    """A model's estimate for one sample, and what its limits are made from."""

    model: Model
    sample: Lifetimes
    batch: Any
    estimate: Estimate[Any]

    @property
    def curves(self) -> Any:
        return self.estimate.curves

    @property
    def label(self) -> str:
        return TURNBULL if self.model.is_step and self.batch.upper is not None else self.model.label

    @property
    def is_consistent(self) -> bool:
        return self.model.bias is None or (
            self.model.bias == "with survivors" and not self.batch.survivors.any()
        )

    @property
    def refit_method(self) -> Method:
        """The estimator for resamples. A mixing weight is held, which spares a bootstrap in a bootstrap."""
        if (mixture := self.model.mixture) is None:
            return self.model.rough_method or self.model.method
        return Method(mixed, (mixture.held_at(self.estimate.details["mixing_weight"][0]),))

    @property
    def member(self) -> Any:
        """The member of the family that has the fitted parameters; the curve of a UMVUE is not one."""
        if isinstance(self.curves, UnbiasedExponentialCurves):
            return self.model.family.curves(**self.curves.parameters())
        return self.curves

    @property
    def world(self) -> Any:
        """The curve that resamples are drawn from. An inconsistent fit is no picture of the data."""
        return self.member if self.is_consistent else self.model.family.mle(self.batch).curves

    def likelihood(self, bins: int = 32) -> Likelihood:
        return self.model.likelihood(self.batch, bins)

    @cached_property
    def wald(self) -> WaldLimits:
        return WaldLimits(self.likelihood(512), self.member)

    @cached_property
    def bootstrap(self) -> Bootstrap:
        return Bootstrap(
            self.refit_method, plan_of(self.batch), self.world, self.model.n_resamples, self.model.seed
        )
