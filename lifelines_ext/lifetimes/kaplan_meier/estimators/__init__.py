"""The step curves' batch estimators."""
