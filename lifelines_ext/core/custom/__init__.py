"""A user's own estimator: a plain function, or any object with `fit` and a survival function."""
