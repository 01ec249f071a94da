"""Make an expression compute in floats, whatever the types of its columns.

Integers overflow and have no reciprocal, and the sum of two flags is their "or". A column keeps its type only
where it serves as a label, an index or a condition: so the levels of C(x) are still 2 and 3, not 2.0 and 3.0.
"""

from __future__ import annotations

import ast
from collections.abc import Container

from lifelines_ext.regression.formulas.operators import refuse_misspelt
from lifelines_ext.regression.formulas.symbols import AS_FLOAT, SYMBOL

_TAKE_LABELS = {"C", "hashed", "Categorical"}
_TAKE_CONDITIONS = {"where", "mask", "select"}
_BITWISE = (ast.BitAnd, ast.BitOr, ast.BitXor, ast.LShift, ast.RShift)


def in_floats(expression: str, flags: Container[str]) -> str:
    """Rewrite an expression in symbols. `flags` holds those that stand for True and False."""
    tree = ast.parse(expression, mode="eval")
    _refuse_caret(tree, expression, flags)
    _mark_floats(tree, flags, keeps_type=False)
    _count_conditions(tree)
    _map_plain_values(tree)
    return ast.unparse(tree)


def _map_plain_values(tree: ast.AST) -> None:
    """Text comes as categories, and pandas would map those to categories again, even if they are numbers."""
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Attribute)
            and node.attr in ("map", "apply")
            and isinstance(node.value, ast.Name)
            and SYMBOL.fullmatch(node.value.id)
        ):
            node.value = ast.parse(f"{node.value.id}.astype('object')", mode="eval").body


def _count_conditions(tree: ast.AST) -> None:
    """(a > 1) + (b > 1) is to count them, where NumPy would give their "or"."""
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.BinOp)
            and isinstance(node.op, ast.Add | ast.Sub)
            and isinstance(node.left, ast.Compare)
        ):
            node.left = ast.BinOp(ast.Constant(1), ast.Mult(), node.left)


def _refuse_caret(tree: ast.AST, expression: str, flags: Container[str]) -> None:
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor) and not _is_condition(node, flags):
            refuse_misspelt(
                f'In `formula`, "^" is not a power. Write {expression.replace(" ^ ", "**")} in place of '
                f"{expression}."
            )


def _is_condition(node: ast.AST, flags: Container[str]) -> bool:
    if isinstance(node, ast.BinOp) and isinstance(node.op, _BITWISE):
        return _is_condition(node.left, flags) and _is_condition(node.right, flags)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Invert):
        return _is_condition(node.operand, flags)
    return isinstance(node, ast.Compare) or (isinstance(node, ast.Name) and node.id in flags)


def _function_name(node: ast.AST) -> str:
    if not isinstance(node, ast.Call):
        return ""
    return node.func.attr if isinstance(node.func, ast.Attribute) else getattr(node.func, "id", "")


def _takes_labels(node: ast.AST) -> bool:
    if isinstance(node, ast.Call) and _function_name(node) == "astype":
        return not any("float" in ast.unparse(argument) for argument in (*node.args, *node.keywords))
    return _function_name(node) in _TAKE_LABELS


def _mark_floats(node: ast.AST, flags: Container[str], keeps_type: bool) -> None:
    if isinstance(node, ast.Name) and not keeps_type and SYMBOL.fullmatch(node.id):
        node.id += AS_FLOAT
    if isinstance(node, ast.Lambda):  # its names are its own arguments
        return
    if isinstance(node, ast.Compare):
        keeps_type = False
    elif _takes_labels(node) or isinstance(getattr(node, "op", None), _BITWISE):
        keeps_type = True
    takes_conditions = _function_name(node) in _TAKE_CONDITIONS or _is_condition(node, flags)
    for child in ast.iter_child_nodes(node):
        is_index = isinstance(node, ast.Subscript) and child is node.slice
        is_condition = takes_conditions and _is_condition(child, flags)
        _mark_floats(child, flags, keeps_type or is_index or is_condition)
