"""The base of the lifelines classes: check the input, hold a fit, present it."""
