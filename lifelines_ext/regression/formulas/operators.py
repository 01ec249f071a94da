"""Operators that look like arithmetic, but between the terms of a formula mean something else."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

from formulaic.parser import DefaultFormulaParser
from formulaic.parser.types import ASTNode, Token

from lifelines_ext.exceptions import warn

_is_reopening = ContextVar("is_reopening", default=False)


class Misspelt(ValueError):
    """The formula would not compute what it seems to. The message shows how to write it."""


@contextlib.contextmanager
def reopening() -> Iterator[None]:
    """A stored fit must open, even with a formula that a new fit would refuse."""
    token = _is_reopening.set(True)
    try:
        yield
    finally:
        _is_reopening.reset(token)


def is_reopening() -> bool:
    return _is_reopening.get()


def refuse_misspelt(message: str) -> None:
    if not _is_reopening.get():
        raise Misspelt(message)
    warn("This stored fit's `formula` does not compute what it seems to. Fit it again to see why.")


def refuse_misleading_operators(formula: str) -> None:
    """formulaic would fit plain ``k`` for each of ``1/k``, ``k^2``, ``k*k`` and ``k - 273``."""
    _check(DefaultFormulaParser(include_intercept=False).get_ast(formula))


def _check(node: Any) -> None:
    if not isinstance(node, ASTNode):
        return
    symbol, left, right = node.operator.symbol, node.args[:1], node.args[1:]
    if symbol == "~" and right:
        raise Misspelt(
            '`formula` takes the covariates only, such as "age + C(site)". Name the response in its own '
            "argument."
        )
    if symbol == "|":
        raise Misspelt(
            f'`formula` cannot have "|": there are no random effects or strata. Write "{_spelled(left[0])} + '
            f'C({_spelled(right[0])})" to give each group its own level.'
        )
    if right and _is_meant_as_arithmetic(symbol, left[0], right[0]):
        refuse_misspelt(
            f'Between the terms of `formula`, "{symbol}" does no arithmetic. Put the arithmetic inside I(), '
            f"as in I({_spelled(node)})."
        )
    for operand in node.args:
        _check(operand)


def _is_meant_as_arithmetic(symbol: str, left: Any, right: Any) -> bool:
    if symbol == "/":
        return _is_number(left) or _is_number(right)
    if symbol in ("^", "**"):  # (a + b)**2 is a + b + a:b
        return isinstance(left, Token) and _spelled(right) != "1"
    if symbol in ("*", ":"):
        return isinstance(left, Token) and _spelled(left) == _spelled(right)
    if symbol == "-" and isinstance(left, Token) and isinstance(right, Token) and not _is_number(right):
        return _spelled(left) not in (_spelled(right), ".")  # there is no such term to remove
    return symbol == "-" and _is_number(right) and _spelled(right) != "1"


def _is_number(node: Any) -> bool:
    if isinstance(node, ASTNode):
        return all(map(_is_number, node.args))
    return node.kind is Token.Kind.VALUE


def _spelled(node: Any) -> str:
    """A part of the formula as Python's arithmetic."""
    if isinstance(node, Token):
        return node.token
    symbol = {"^": "**", ":": "*", "+": " + ", "-": " - "}.get(node.operator.symbol, node.operator.symbol)
    operands = [_spelled(each) if isinstance(each, Token) else f"({_spelled(each)})" for each in node.args]
    return symbol.join(operands) if len(operands) > 1 else symbol.strip() + "".join(operands)
