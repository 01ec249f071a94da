"""The comparison of lifetimes."""
