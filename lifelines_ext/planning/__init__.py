"""Plans for a test that has not yet been run."""
