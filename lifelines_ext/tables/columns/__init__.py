"""Cells as numbers, dates and codes, and the profile of each column. Nothing here knows a role."""
