"""What programs can rely on: names, arguments, flags and fields. Run as a script, it prints them as JSON."""

import contextlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import lifelines_ext as lx
from lifelines_ext.cli import main


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        main(arguments)
    return output.getvalue()


def fields(value, path=""):
    if isinstance(value, dict):
        return {found for name, inner in value.items() for found in fields(inner, f"{path}.{name}")}
    return {found for inner in value for found in fields(inner, path)} if isinstance(value, list) else {path}


def arguments_of(function):
    """A positional argument is listed with its place."""
    return [
        each.name if each.kind is each.KEYWORD_ONLY else f"{at} {each.name}"
        for at, each in enumerate(inspect.signature(function).parameters.values())
        if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    ]


def log_fields():
    """Of a repair log without a trend."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        path.write_text("pump,hours\nA,40\nA,95\nA,120\nA,210\nB,70\nB,100\nB,190\n")
        command = "compare", str(path), "--unit", "pump", "--at", "24", "--costs", "1", "9", "--format"
        return {
            "log csv": printed(*command, "csv").split("\n")[0].split(","),
            "log json": sorted(fields(json.loads(printed(*command, "json")))),
        }


def interface():
    found = {}
    for name in lx.__all__:
        public = getattr(lx, name)
        found[name] = arguments_of(public) if inspect.isfunction(public) else []
        for member, value in inspect.getmembers(public) if isinstance(public, type) else ():
            if inspect.isfunction(value) and (member == "__init__" or member[0] != "_"):
                found[name] += [member, *(f"{member} {each}" for each in arguments_of(value))]
            elif member[0] != "_":
                found[name].append(member)
    for command in ("compare", "study"):
        found[f"{command} flags"] = sorted(
            set(re.findall(r"--[a-z][a-z-]+\b(?<!-)", printed(command, "--help")))
        )
    command = "compare", "tyre_factory", "--by", "machine", "--at", "24", "--format"
    found["csv"] = [
        f"{at} {name}" for at, name in enumerate(printed(*command, "csv").split("\n")[0].split(","))
    ]
    if "--unit" in found["compare flags"]:
        found |= log_fields()
    found["json"] = sorted(fields(json.loads(printed(*command, "json"))))
    return found


if __name__ == "__main__":
    print(json.dumps(interface()))
