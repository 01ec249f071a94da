"""The words, tables and figures of a comparison of lifetimes."""
