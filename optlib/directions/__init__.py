"""Descent directions, one family to a file. None knows a line search."""

from collections.abc import Callable

from .. import checks
from .conjugate import ConjugateGradient
from .direction import Direction
from .gradient import Gradient
from .newton import Newton
from .quasi_newton import BFGS, LBFGS

__all__ = ["BFGS", "LBFGS", "ConjugateGradient", "Direction", "Gradient", "Newton"]

DIRECTIONS: dict[str, Callable[[], Direction]] = {
    "gradient": Gradient,
    "cg": ConjugateGradient,
    "newton": Newton,
    "bfgs": BFGS,
    "lbfgs": LBFGS,
}


def as_direction(spec: Direction | str) -> Direction:
    """Return the direction that a `direction` argument stands for."""
    if isinstance(spec, Direction):
        return spec
    if isinstance(spec, str):
        return checks.choice("direction", spec, DIRECTIONS)()
    raise TypeError(
        f"direction must be a Direction instance or one of {', '.join(DIRECTIONS)}; not {spec!r}"
    )
