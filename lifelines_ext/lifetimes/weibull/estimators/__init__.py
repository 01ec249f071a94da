"""The Weibull's batch estimators."""
