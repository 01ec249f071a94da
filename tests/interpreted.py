"""What is made of a file or a frame, short of analysing it."""

import argparse
import tempfile
from pathlib import Path
from unittest import mock

from lifelines_ext.analysis.understanding import understand
from lifelines_ext.cli import compare
from lifelines_ext.cli.output import for_the_shell
from lifelines_ext.tables.options import Options

PARSER = argparse.ArgumentParser()
compare.add_command(PARSER.add_subparsers())


def interpreted(data, **options):
    return understand(data, Options.checked(options), (None, options))


def interpreted_text(content, *flags):
    """As the command would read a file of this text, or these bytes."""
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch("lifelines_ext.cli.output.analyse_and_print") as run,
    ):
        path = Path(folder) / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        compare.run(PARSER.parse_args(["compare", str(path), *flags]))
        typed = run.call_args.args[1]
        try:
            return interpreted(path, **typed)
        except ValueError as error:
            raise ValueError(for_the_shell(error, "data.csv", typed)) from error
