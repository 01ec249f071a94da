"""The log-normal and log-logistic fitters."""

from __future__ import annotations

from lifelines_ext.fitters.parametric import ParametricFitter
from lifelines_ext.fitters.summary import parameter
from lifelines_ext.models.loglogistic import LOG_LOGISTIC
from lifelines_ext.models.lognormal import LOG_NORMAL


class LogNormalMLEFitter(ParametricFitter):
    """Log-normal fit by maximum likelihood, with limits that hold in small samples.

    Takes right, left and interval censoring, late entry, and whole or fractional weights.

    Parameters
    ----------
    interval, alpha, label, n_resamples, random_state
        As for `WeibullMLEFitter`, by keyword.

    Attributes
    ----------
    mu_, sigma_ : float
        The mean and standard deviation of log T, as in lifelines.

    Examples
    --------
    >>> from lifelines_ext import LogNormalMLEFitter
    >>> fitter = LogNormalMLEFitter().fit([45, 60, 75, 90, 115])
    >>> round(fitter.mu_, 4), round(fitter.sigma_, 4)
    (4.2926, 0.3236)
    """

    _family = LOG_NORMAL
    mu_ = parameter("mu_", "The mean of the log lifetime.")
    sigma_ = parameter("sigma_", "The standard deviation of the log lifetime.")


class LogLogisticMLEFitter(ParametricFitter):
    """Log-logistic fit by maximum likelihood, with limits that hold in small samples.

    Takes right, left and interval censoring, late entry, and whole or fractional weights.

    Parameters
    ----------
    interval, alpha, label, n_resamples, random_state
        As for `WeibullMLEFitter`, by keyword.

    Attributes
    ----------
    alpha_, beta_ : float
        Scale and shape, as in lifelines: R(t) = 1 / (1 + (t / alpha_) ** beta_).

    Examples
    --------
    >>> from lifelines_ext import LogLogisticMLEFitter
    >>> fitter = LogLogisticMLEFitter().fit([45, 60, 75, 90, 115])
    >>> round(fitter.alpha_), round(fitter.beta_)
    (74, 5)
    """

    _family = LOG_LOGISTIC
    alpha_ = parameter("alpha_", "The scale, which is the median life.")
    beta_ = parameter("beta_", "The shape: above 1 the failure rate rises and then falls.")
