"""Lives built from Weibulls, for data that bend on Weibull paper."""
