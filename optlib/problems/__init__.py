"""Test problems. None knows a solver."""

from .classic import beale, himmelblau, quadratic, quartic_bowl, rosenbrock
from .problem import Problem

__all__ = ["Problem", "beale", "himmelblau", "quadratic", "quartic_bowl", "rosenbrock"]
