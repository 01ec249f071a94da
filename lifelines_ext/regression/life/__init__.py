"""Life regression: log T = x'beta + sigma Z."""
