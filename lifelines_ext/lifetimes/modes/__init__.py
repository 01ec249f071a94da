"""Failures with labelled causes."""
