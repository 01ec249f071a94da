"""A family of smooth life distributions, and a model of one."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.estimate import Estimate, Method, Status
from lifelines_ext.core.family import Family
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fit_test import FitTest, cell_count, refuse_beyond_limit
from lifelines_ext.core.likelihood import Likelihood, climb, log_likelihood
from lifelines_ext.core.limits.bootstrap import resamples
from lifelines_ext.core.location_scale.estimators import location_scale_mle
from lifelines_ext.core.location_scale.likelihood import LocationScaleLikelihood
from lifelines_ext.core.model import Model
from lifelines_ext.core.parameters import Parameter
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.core.samples.plans import plan_of
from lifelines_ext.core.samples.rounding import rounding_step
from lifelines_ext.lifetimes.smooth.averaging import Averaging, ConditionalAveraging
from lifelines_ext.lifetimes.smooth.fit_statistics import fit_statistic
from lifelines_ext.lifetimes.smooth.limits import location_scale_limits
from lifelines_ext.lifetimes.smooth.mixing import Mixture, mixed
from lifelines_ext.lifetimes.smooth.paper import WEIBULL_PAPER, Paper


def fixed_odds(odds: float) -> Callable[[Curves], Array]:
    return lambda curves: np.full(len(curves), np.log(odds))


@dataclass(frozen=True, eq=False, kw_only=True)
class LifetimeFamily(Family):
    """A family of smooth life distributions.

    Attributes
    ----------
    curves
        From the parameters, by name, to curves.
    likelihood
        From a batch, and whether the shape is held fixed, to the likelihood.
    paper
        The probability paper on which it is drawn.
    lifelines_name
        The lifelines fitter with the same parameters, by which `qq_plot` and `cdf_plot` know it.
    averaging, log_odds
        How it takes part in an average, and from its fitted curves the log of its prior odds there.
    group
        The plain name under which a report adds up its weight with that of others; by default its own.
    meaning
        What its parameters say in plain words, as a format string.
    quoted_life
        The parameter that `meaning` ends on, if it is a life, and so may lie beyond the data.
    is_constrained
        Whether its estimator leaves out some members, which may be likelier than the estimate.
    has_many_starts
        Whether its search is so costly that a quick fit test refits with `refit_near` instead.
    """

    curves: Callable[..., Curves]
    likelihood: Callable[[Batch, bool], Likelihood]
    paper: Paper = WEIBULL_PAPER
    lifelines_name: str | None = None
    averaging: Averaging = Averaging()
    log_odds: Callable[[Any], Array] = fixed_odds(1)
    group: str = ""
    meaning: str = ""
    quoted_life: str = ""
    is_constrained: bool = False
    has_many_starts: bool = False

    @quiet()
    def refit_near(self, population: Curves, batch: Batch) -> Estimate[Any]:
        """The peak nearest to the curve that the samples came from."""
        likelihood = self.likelihood(batch, False)
        start = likelihood.locate(population.take(np.zeros(len(batch), dtype=int)))
        best = climb(likelihood, start[None], tolerance=1e-4, steps=25)
        return Estimate(
            likelihood.curves(best.point), np.where(best.value > -np.inf, 0, int(Status.NOT_CONVERGED))
        )

    def log_likelihood(self, curves: Curves, batch: Any) -> float:
        return float(log_likelihood(curves, batch)[0])

    def fit_statistics(self, fit: Fit, test: FitTest) -> Iterator[Array]:
        sample, size = fit.batch, test.size
        failures = sample.n_failures[0]
        # Ties add to a statistic in proportion to n, so rounded data cannot be thinned.
        if sample.upper is None and rounding_step(sample) is not None:
            refuse_beyond_limit(failures, "rounded failure times")
            size = max(size, int(failures))
        plan, cells = plan_of(sample, size), cell_count(failures)
        method: Any = fit.refit_method
        if test.is_quick and self.has_many_starts:
            method = functools.partial(self.refit_near, fit.population)
        yield fit_statistic(test.statistic, fit.curves, sample, cells)
        first_chunk = 64 if test.is_quick else None
        for batch in resamples(plan, fit.population, test.n_resamples, test.seed, first_chunk):
            estimate = method(batch)
            usable = estimate.ok & (batch.n_failures > 0)
            if self.is_constrained:
                # A refit that its constraints keep below the truth fits badly, and would flatter the data.
                usable &= log_likelihood(estimate.curves, batch) >= log_likelihood(fit.population, batch)
            yield np.where(usable, fit_statistic(test.statistic, estimate.curves, batch, cells), np.nan)


def location_scale_family(
    name: str, law: Any, parameters: tuple[Parameter, ...], **more: Any
) -> LifetimeFamily:
    """The family whose curves are `law`, a `LocationScaleCurves` with `from_parameters`."""
    shared: dict[str, Any] = {
        "words": f"The {name.lower()} model",
        "mle": Method(location_scale_mle, (law,)),
        "limits": location_scale_limits(),
        "curves": law.from_parameters,
        "likelihood": functools.partial(LocationScaleLikelihood, law),
        "paper": Paper(name, law.standard_life, law.log_survival),
        "averaging": ConditionalAveraging(),
    }
    return LifetimeFamily(name, parameters=parameters, **(shared | more))


@dataclass(frozen=True, kw_only=True)
class SmoothModel(Model):
    """A model whose curve has a density.

    Attributes
    ----------
    mixture
        How it weighs two estimators, if it does.
    positions
        Where the probability plot puts the failures.
    averaging
        How it takes part in an average.
    """

    mixture: Mixture | None = None
    positions: str = "benard"
    averaging: Averaging = Averaging()

    @property
    def paper(self) -> Paper:
        return self.family.paper if self.family else WEIBULL_PAPER

    def refit_method(self, estimate: Estimate[Any]) -> Method:
        """A mixing weight is held, which spares a bootstrap within a bootstrap."""
        if self.mixture is None:
            return super().refit_method(estimate)
        return Method(mixed, (self.mixture.held_at(estimate.details["mixing_weight"][0]),))

    def likelihood(self, batch: Any, bins: int) -> Likelihood:
        has_fixed_parameter = len(self.parameters) < len(self.family.parameters)
        return self.family.likelihood(condense(batch, bins), has_fixed_parameter)


@functools.lru_cache(maxsize=256)
def mle_model(family: LifetimeFamily, **changes: Any) -> SmoothModel:
    """A family's maximum-likelihood estimator."""
    usual: dict[str, Any] = {
        "label": f"{family.name} MLE",
        "method": family.mle,
        "limits": family.limits,
        "parameters": family.parameters,
        "averaging": family.averaging,
        "is_mle": True,
        "takes_intervals": True,
    }
    return SmoothModel(family=family, **(usual | changes))
