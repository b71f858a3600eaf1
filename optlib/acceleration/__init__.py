"""Transforms that speed up a convergent sequence, or give a value to a divergent one.

Terms may be real, complex, `Fraction` or mpmath numbers, and the arithmetic stays in their type.
"""

from .linear import Toeplitz, cesaro, euler, holder, richardson, toeplitz
from .rhombus import epsilon, rho
from .scalar import aitken, theta
from .table import Table

__all__ = [
    "Table",
    "Toeplitz",
    "aitken",
    "cesaro",
    "epsilon",
    "euler",
    "holder",
    "rho",
    "richardson",
    "theta",
    "toeplitz",
]
