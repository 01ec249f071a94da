"""Bytes to cells (`source`, `delimited`, `spaced`, `workbook`), and cells to columns (`layout`)."""
