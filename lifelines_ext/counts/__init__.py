"""Models of the number of failures in a period."""
