"""Words, tables, figures and HTML, from plain results."""
