"""Pointwise limits of step curves."""
