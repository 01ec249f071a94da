"""The generalized linear failure rate distribution."""
