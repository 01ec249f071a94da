"""Step curves, which assume no distribution."""
