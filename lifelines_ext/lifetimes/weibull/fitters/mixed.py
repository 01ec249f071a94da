"""The mixed Weibull fitter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lifelines_ext._types import Column
from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fitters.access import model_of
from lifelines_ext.core.fitters.state import Setting
from lifelines_ext.core.model import Model, labelled
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.lifetimes.smooth.mixing import TARGETS, Mixture, mixed
from lifelines_ext.lifetimes.smooth.parametric import ParametricFitter, fitted_mixing_weight
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves
from lifelines_ext.lifetimes.weibull.fitters.classical import (
    WeibullLeastSquaresFitter,
    WeibullMomentFitter,
    WeibullRankRegressionFitter,
)
from lifelines_ext.lifetimes.weibull.fitters.mle import SCALE, SHAPE, WeibullMLEFitter
from lifelines_ext.lifetimes.weibull.limits import OTHER_LIMITS
from lifelines_ext.lifetimes.weibull.models import WEIBULL

_COMPONENT_TYPES = {
    kind.__name__: kind
    for kind in (
        WeibullMLEFitter,
        WeibullMomentFitter,
        WeibullRankRegressionFitter,
        WeibullLeastSquaresFitter,
    )
}


def _two_components(name: str, given: Any) -> tuple[Any, ...]:
    kinds = tuple(_COMPONENT_TYPES.values())
    if not (
        isinstance(given, Sequence)
        and len(given) == 2
        and all(isinstance(c, kinds) and model_of(c) for c in given)
    ):
        raise ValueError(
            f"`{name}` must be two instances of {', '.join(_COMPONENT_TYPES)}, with no method overridden; "
            f"got {given!r}."
        )
    return tuple(component._clone() for component in given)


def _times(name: str, given: Column) -> tuple[float, ...]:
    return tuple(columns.finite_points(name, given).tolist())


class WeibullMixedFitter(ParametricFitter):
    """A weighted mean of two estimates of *one* Weibull (Kadhim 2018).

    For units from two populations, each with its own Weibull, see `WeibullMixtureFitter`.

    The thesis's formula takes the weight from the true parameters, and its table of real data fixes it at
    0.9. Here it comes from a parametric bootstrap at the first component's fit, under the data's own
    censoring.

    Parameters
    ----------
    components : two Weibull fitters, optional
        By default ``(WeibullMLEFitter(), WeibullMomentFitter())``. They are copied, not fitted.
    target : {"reliability", "parameters"}
        "reliability" finds one weight that minimises the integrated squared error of R(t).
        "parameters" is the thesis's rule: a weight each for the scale and the shape.
    mixing_weight : float, optional
        A fixed weight on the first component, from 0 to 1.
    times : array-like, optional
        Where the error of R(t) matters. By default, across the observed range.
    alpha, label, n_resamples, random_state
        As for `WeibullMomentFitter`. The bootstrap behind the limits holds the weight at its estimate.

    Attributes
    ----------
    lambda_, rho_ : float
        Scale and shape.
    mixing_weight_ : float, or a Series by parameter for ``target="parameters"``
        The weight on the first component.
    components_ : tuple
        The two components, fitted.

    Examples
    --------
    >>> from lifelines_ext import WeibullMixedFitter
    >>> fitter = WeibullMixedFitter().fit([12, 31, 44, 58, 67, 83, 101, 140])
    >>> mle, moments = fitter.components_
    >>> moments.rho_ <= fitter.rho_ <= mle.rho_
    True
    """

    _family = WEIBULL
    lambda_, rho_ = SCALE, SHAPE
    components = Setting(settings.optional(_two_components))
    target = Setting(settings.choice, TARGETS)
    mixing_weight = Setting(settings.optional(settings.fraction), True)
    times = Setting(settings.optional(_times))
    mixing_weight_ = property(fitted_mixing_weight)

    def __init__(
        self,
        components: Sequence[ParametricFitter] | None = None,
        target: str = "reliability",
        mixing_weight: float | None = None,
        times: Column = None,
        *,
        alpha: float = 0.05,
        label: str | None = None,
        n_resamples: int = 2000,
        random_state: Any = 0,
    ) -> None:
        self._configure(alpha, label, n_resamples=n_resamples, random_state=random_state)
        self.components = components
        self.target = target
        self.mixing_weight = mixing_weight
        self.times = times
        self._model()

    @property
    def _pair(self) -> tuple[ParametricFitter, ...]:
        return self.components or (WeibullMLEFitter(), WeibullMomentFitter())

    def _own_settings(self) -> dict[str, Any]:
        return self._settings | {"components": self.components and tuple(c._clone() for c in self.components)}

    def _model(self) -> Model:
        if self.times is not None and (self.target != "reliability" or self.mixing_weight is not None):
            raise ValueError(
                '`times` steers the estimated weight of target="reliability", and has no use here.'
            )
        first, second = (component._model() for component in self._pair)
        weight = None if self.mixing_weight is None else (self.mixing_weight,)
        standardise = (
            WeibullCurves.standardised
            if first.parameters == second.parameters == WEIBULL.parameters
            else None
        )
        mixture = Mixture(
            first.method,
            second.method,
            self.target,
            weight,
            self.times,
            self.n_resamples,
            self.random_state,
            standardise,
        )
        names = self.components and " + ".join(
            model.label.removeprefix("Weibull ") for model in (first, second)
        )
        label = labelled(
            "Weibull mixed", names, self.target == "parameters" and self.target, weight and f"p={weight[0]:g}"
        )
        return self._other_model(
            label,
            Method(mixed, (mixture,)),
            OTHER_LIMITS,
            mixture=mixture,
            is_biased=lambda batch: first.is_biased(batch) or second.is_biased(batch),
        )

    @property
    def components_(self) -> tuple[ParametricFitter, ...]:
        """The two components, fitted to the same data."""
        fit, pair = self._fit, self._clone(as_fitted=True)._pair
        return tuple(c._clone()._fit_sample(c._model(), fit.sample, self._timeline) for c in pair)

    def __setstate__(self, stored: dict[str, Any]) -> None:
        if stored.get("format") == 1 and stored["settings"]["components"]:
            stored["settings"]["components"] = tuple(map(_from_format_one, stored["settings"]["components"]))
        super().__setstate__(stored)


def _from_format_one(component: Any) -> Any:
    """It kept a component of ours as a name and a state."""
    if not isinstance(component, tuple):
        return component
    restored = _COMPONENT_TYPES[component[0]]()
    restored.__setstate__(component[1])
    return restored
