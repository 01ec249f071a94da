"""The counts' fitters."""
