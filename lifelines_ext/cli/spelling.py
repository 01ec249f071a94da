"""Options as flags: in messages, and in lines to paste."""

from __future__ import annotations

import re
import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from lifelines_ext.report.audience import respelled

# Arguments of the functions beneath, by the option that they come from.
_OPTION_OF = {
    "durations": "duration",
    "ages": "duration",
    "event_observed": "event",
    "upper_bound": "upper",
    "modes": "mode",
    "times": "at",
    "horizon": "forecast",
}


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _mention(name: str, value: str | None) -> str:
    if value in ("True", "False"):
        return _arguments(name, value == "True")[0]
    return f"{flag(_OPTION_OF.get(name, name))} {value or ''}".rstrip()


def as_flags(text: str) -> str:
    return respelled(text, _mention)


def _word(value: Any) -> str:
    if value is ...:
        return "..."
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _arguments(option: str, value: Any) -> list[str]:
    if option == "own_period":
        value = {True: "yes", False: "no"}.get(value, value)
    if value is True:
        return [flag(option)]
    if value is False:
        return [flag(f"no_{option}")]
    if isinstance(value, Mapping):
        value = [f"{name}={_word(each)}" for name, each in value.items()]
    if isinstance(value, list | tuple):
        # A space in front keeps argparse from taking a value for a flag.
        return [flag(option), *(re.sub("^-", " -", _word(each)) for each in value)]
    return [f"{flag(option)}={value}"] if _word(value).startswith("-") else [flag(option), _word(value)]


def _windows_line(arguments: Sequence[str]) -> str:
    """`list2cmdline` quotes only for spaces, but the shells also act on signs such as & and >."""
    words = [subprocess.list2cmdline([argument]) for argument in arguments]
    # Before a closing quotation mark, backslashes are doubled.
    return " ".join(
        word if re.fullmatch(r'".*"|[\w.=:/\\+-]+', word) else '"' + re.sub(r"(\\+)$", r"\1\1", word) + '"'
        for word in words
    )


def command_line(file: str, options: Mapping[str, Any]) -> str:
    flags = [word for option, value in options.items() for word in _arguments(option, value)]
    file = f"./{file}" if file.startswith("-") and file != "-" else file
    return (_windows_line if sys.platform == "win32" else shlex.join)(
        ["lifelines-ext", "compare", file, *flags]
    )
