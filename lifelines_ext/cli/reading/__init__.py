"""A user's file, step by step.

1. Bytes (`source`) become cells (`delimited`, `spaced`, `workbook`), and those a `table` of named columns
   (`layout`).
2. The kind of table is decided (`kinds`, `log_signs`), and the part that each column plays (`roles`, `pairs`,
   `status_column`), both from the columns' `traits`.
3. Checked values (`numerals`, `dates`, `statuses`) become the `observations`: `lives`, `logs`, `totals` or
   `stresses`.
4. The `unused` columns are tested against them.

Each guess is added to a list of notes that the command shows. What cannot be guessed safely is one of the
`questions`, with a command line for each answer.
"""

DATASETS = ("wool_factory", "tyre_factory", "aarset", "device_a")
MOST_BYTES = 100_000_000
