"""A table and a schema to samples, a file for each kind. A loader is given only the schema's columns."""
