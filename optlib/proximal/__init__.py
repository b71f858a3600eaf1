"""Proximal operators, and the Moreau–Yosida envelope."""

from .moreau import envelope
from .operators import L1, L2, Huber, Indicator, Proximable, Quadratic
from .smooth import Smooth

__all__ = ["L1", "L2", "Huber", "Indicator", "Proximable", "Quadratic", "Smooth", "envelope"]
