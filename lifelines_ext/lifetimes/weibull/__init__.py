"""The Weibull distribution, and the exponential within it."""
