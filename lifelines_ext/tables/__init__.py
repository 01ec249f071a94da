"""From a user's frame or file to samples, by way of a schema.

1. `opening` makes a `Table`: `files` turn bytes into cells, and `columns` profile and convert them.
2. `suggest` guesses a `schema` from the headings, the values and the user's `options`. It changes nothing.
3. `load` makes the samples from the table and the schema. It guesses nothing.

What is unclear is one of the `questions`, with an offer for each answer. A message names an option in
backticks; `report/audience.py` spells it for its reader. A "reading" is always a measurement of wear.
"""

DATASETS = ("wool_factory", "tyre_factory", "aarset", "device_a", "turbine_blades")
MOST_BYTES = 100_000_000
