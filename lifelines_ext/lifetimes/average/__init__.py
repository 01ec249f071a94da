"""The average over families."""
