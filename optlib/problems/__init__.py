"""Test problems. None knows a solver."""

from .classic import beale, himmelblau, quadratic, quartic_bowl, rosenbrock
from .collection import SCALABLE, scalable
from .problem import Problem

__all__ = [
    "SCALABLE",
    "Problem",
    "beale",
    "himmelblau",
    "quadratic",
    "quartic_bowl",
    "rosenbrock",
    "scalable",
]
