"""Transformations of stress."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

# One over Boltzmann's constant, in kelvin per electronvolt.
_KELVIN_PER_EV = 11604.518
ABSOLUTE_ZERO = -273.15


def arrhenius(celsius: Any) -> Any:
    """11604.518 / (celsius + 273.15): the term whose coefficient in log life is the activation energy in eV.

    Any formula of this package knows it by name, as in ``"arrhenius(celsius) + log(volts)"``.

    Parameters
    ----------
    celsius : float or array-like
        Above absolute zero.

    Examples
    --------
    >>> from lifelines_ext import arrhenius
    >>> round(float(arrhenius(25)), 2)
    38.92
    """
    if np.any(np.less_equal(celsius, ABSOLUTE_ZERO)):
        raise ValueError(
            f"`arrhenius` takes degrees Celsius, and {np.nanmin(celsius):g} is not above absolute zero."
        )
    return _KELVIN_PER_EV / np.subtract(celsius, ABSOLUTE_ZERO)


class Stress(NamedTuple):
    """A stress under the user's `title`, with its value in `use`.

    `law` is "arrhenius", "power", "exponential" or "category". `degrees` is the scale of a temperature.
    """

    title: str
    law: str
    use: Any
    degrees: str = "Celsius"

    @property
    def least(self) -> float:
        """What its values must exceed."""
        if self.law == "arrhenius":
            return {"Celsius": ABSOLUTE_ZERO, "kelvin": 0.0, "Fahrenheit": -459.67}[self.degrees]
        return 0.0 if self.law == "power" else -np.inf

    def term(self, name: str) -> str:
        """Its part of a formula, in which its column is called `name`."""
        celsius = {"Celsius": name, "kelvin": f"{name} - 273.15", "Fahrenheit": f"({name} - 32) / 1.8"}
        return {"arrhenius": f"arrhenius({celsius[self.degrees]})", "power": f"log({name})"}.get(
            self.law, name
        )
