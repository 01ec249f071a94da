"""Models of one sample of lives."""
