"""The Weibull's fitters."""
