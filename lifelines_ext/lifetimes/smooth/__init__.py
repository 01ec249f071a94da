"""What every smooth life distribution shares: fit tests, plots, forecasts and the base fitters."""
