"""Roots and maxima of many small problems at once."""
