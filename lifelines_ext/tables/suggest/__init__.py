"""Headings and values to a schema, and to doubts about it. Nothing here changes a number or drops a row.

Each kind of table has a suggester, which fills in a `draft`; `order` tries them in turn. They judge columns
by the `vocabulary` and by `traits`. A guess is *sure*, or *likely* and so said, or *open* and so asked.
Once the rows are loaded, `review` looks for signs in the other columns that the schema is wrong.
"""
