"""A problem's numbers, written into its statement as LaTeX."""

from collections.abc import Mapping
from fractions import Fraction
from inspect import cleandoc
from string import Template
from typing import Any

import numpy as np


class _Statement(Template):
    # LaTeX has its own uses for dollars and braces.
    delimiter = "@"
    idpattern = "[a-z][a-z0-9_]*"


def fill(statement: str, values: Mapping[str, Any]) -> str:
    """The statement, unindented, with each `@name` or `@{name}` replaced by that value."""
    template = _Statement(cleandoc(statement))
    names = template.get_identifiers()
    if unknown := [name for name in names if name not in values]:
        raise ValueError(f"The statement uses @{unknown[0]}, which has no value.")
    return template.substitute({name: latex(values[name]) for name in names})


def latex(value: Any) -> str:
    """A number, a vector as a list in brackets, or a matrix. Text is left as it is."""
    if isinstance(value, str):
        return value
    if np.ndim(value) == 0:
        return _number(value)
    if np.ndim(value) == 1:
        # After a forced space, MathJax would set a minus sign as a subtraction.
        return "(" + ", ".join(map(_number, value)) + ")"
    rows = r" \\ ".join(" & ".join(map(_number, row)) for row in value)
    return rf"\begin{{bmatrix}} {rows} \end{{bmatrix}}"


def _number(value: Any) -> str:
    if isinstance(value, Fraction) and value.denominator > 1:
        sign = "-" if value < 0 else ""
        return rf"{sign}\tfrac{{{abs(value.numerator)}}}{{{value.denominator}}}"
    if isinstance(value, int | np.integer):
        return str(value)
    # Fourteen digits hide the rounding in a sum such as 0.1 + 0.2. Adding 0 turns -0 into 0.
    digits, _, exponent = f"{float(value) + 0:.14g}".partition("e")
    if not exponent:
        return digits
    factor = {"1": "", "-1": "-"}.get(digits, rf"{digits} \times ")
    return f"{factor}10^{{{int(exponent)}}}"
