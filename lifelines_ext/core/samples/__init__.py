"""Checked samples, batches of them, and censoring designs."""
