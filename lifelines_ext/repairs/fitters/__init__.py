"""The fitters of repair logs."""
