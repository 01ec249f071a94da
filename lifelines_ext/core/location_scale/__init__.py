"""The likelihood, and the conditional limits, of any law that is location-scale in log time."""
