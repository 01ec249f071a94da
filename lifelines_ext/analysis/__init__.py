"""`analyse`: from a table and checked options, by way of samples and findings, to an `Analysis`."""
