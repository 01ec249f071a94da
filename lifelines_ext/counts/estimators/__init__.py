"""The counts' batch estimators."""
