"""How a p-value is written, in warnings and reports alike."""

from __future__ import annotations


def p_value_words(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
