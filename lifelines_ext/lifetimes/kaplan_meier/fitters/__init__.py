"""The step curves' fitters."""
