"""A user's file, step by step: bytes (`source`), cells (`delimited`, `spaced`, `workbook`), named columns
(`layout`), the part that each plays (`roles`), and checked values (`numerals`, `dates`, `statuses`), which
become the `observations` (`inspections`, `logs`).

Each guess is added to a list of notes that the command shows. What cannot be guessed safely is an error.
"""

DATASETS = ("wool_factory", "tyre_factory", "aarset")
MOST_BYTES = 100_000_000
