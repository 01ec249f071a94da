"""Frozen values: each family described once, the models that fitters hold, and their fits."""
