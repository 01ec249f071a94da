"""Machines that are repaired."""
