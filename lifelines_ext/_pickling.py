"""Pickles name a class as `lifelines_ext` exports it, and so still open when its module moves."""

import sys
from typing import Any


def unpickle(name: str) -> Any:
    """A blank instance of an exported class. Pickles call this by name, so it must stay."""
    return object.__new__(getattr(sys.modules["lifelines_ext"], name))


unpickle.__module__ = "lifelines_ext"


def reduce_by_public_name(self: Any, protocol: Any) -> Any:
    """A `__reduce_ex__`. A user's subclass pickles under its own name."""
    name = type(self).__name__
    if getattr(sys.modules["lifelines_ext"], name, None) is type(self):
        return unpickle, (name,), self.__getstate__()
    return object.__reduce_ex__(self, protocol)
