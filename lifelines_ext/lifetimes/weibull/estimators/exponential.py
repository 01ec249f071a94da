"""The unbiased estimate of exponential reliability. The MLE is the Weibull's, with shape 1."""

import numpy as np

from lifelines_ext.core.estimate import Estimate, Status, flag, screen_input
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.lifetimes.weibull.curves import UnbiasedExponentialCurves
from lifelines_ext.lifetimes.weibull.estimators.mle import log_time_on_test


@quiet()
def exponential_umvue(batch: Batch) -> Estimate[UnbiasedExponentialCurves]:
    """The minimum-variance unbiased R(t), for complete and Type-II samples."""
    total = np.exp(log_time_on_test(batch, 1.0))
    status = flag(screen_input(batch), ~batch.stopped_at_failure, Status.NOT_TYPE_II)
    status = flag(status, ~(total > 0), Status.NO_TIME_ON_TEST)
    return Estimate(UnbiasedExponentialCurves(total, batch.n_failures), status)
