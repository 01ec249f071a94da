"""Reliability estimators with honest small-sample intervals, as lifelines fitters."""

import importlib
from typing import TYPE_CHECKING, Any

from lifelines_ext._pickling import unpickle as unpickle
from lifelines_ext._version import __version__ as __version__

if TYPE_CHECKING:
    from lifelines_ext._api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    """lifelines takes a second to import, which the command's help and first errors need not wait for."""
    if not name.startswith("_") or name == "__all__":
        api = importlib.import_module("lifelines_ext._api")
        globals().update({public: getattr(api, public) for public in api.__all__}, __all__=api.__all__)
    if name not in globals():
        raise AttributeError(f"module 'lifelines_ext' has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__getattr__("__all__"), *globals()})
