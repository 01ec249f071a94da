"""The compound models' batch estimators."""
