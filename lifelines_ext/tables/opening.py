"""From a frame, a path, or the name of a bundled data set, to a `Table`."""

from __future__ import annotations

import os
from typing import Any

import pandas as pd

from lifelines_ext.core.samples.frames import as_pandas
from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.frame import table_of_frame
from lifelines_ext.tables.columns.table import Table
from lifelines_ext.tables.files.grid import Hints
from lifelines_ext.tables.files.layout import find_table
from lifelines_ext.tables.files.source import read_grid
from lifelines_ext.tables.options import COLUMN_OPTIONS, Options
from lifelines_ext.tables.suggest import vocabulary


def is_file(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)


def _hints(options: Options) -> Hints:
    """The names that the user or the schema gave mark the header most surely."""
    roles = options.schema.roles() if options.schema else {}
    roles |= {role: name for role in COLUMN_OPTIONS if (name := getattr(options, role)) is not None}
    names = {str(name) for name in [*roles.values(), *dict(options.stress or ())]}
    given = set(map(key, names))
    return Hints(
        vocabulary.KNOWN_WORDS.union(names, map(str, options.failed or ())),
        lambda text: 3 if key(text) in given else max(role.strength(text) for role in vocabulary.ROLES),
        vocabulary.UNITS.strength,
        lambda text: vocabulary.SHIPPED.strength(text) or text == str(roles.get("shipped")),
    )


def _open_file(path: str, options: Options) -> Table:
    settings = {
        name: getattr(options, name) or getattr(options.schema, name, getattr(options, name))
        for name in ("encoding", "sheet", "decimal", "skip")
    }
    notes: list[str] = []
    grid = read_grid(path, **settings, hints=(hints := _hints(options)), notes=notes)
    return find_table(grid, hints, notes)


def open_table(data: Any, options: Options) -> Table:
    if is_file(data):
        return _open_file(os.fspath(data), options)
    for name in ("skip", "encoding", "sheet"):
        if getattr(options, name):
            raise ValueError(f"`{name}` applies to a file, and this is a frame.")
    try:
        frame = data.to_frame() if isinstance(data, pd.Series) else as_pandas(data)
    except ValueError:
        raise ValueError(
            "The data must be a pandas, polars or Arrow frame, or the path of a file; got "
            f"{type(data).__name__}. Make a frame of it, or collect it if it is lazy."
        ) from None
    return table_of_frame(frame)
