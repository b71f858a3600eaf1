"""Descent methods, written to be read: the library behind the book *Descent Methods*."""

from . import acceleration, denoise, diagnostics, directions, line_search, problems, proximal, sets
from .descent import minimize
from .epsilon_descent import epsilon_descent
from .least_squares import least_squares
from .objective import Point, check_gradient
from .projection import projected_gradient
from .proximal.gradient import proximal_gradient
from .proximal.point import proximal_point
from .relaxation import coordinate_relaxation
from .result import Result, Status, Stop, Trace
from .scipy_method import scipy_method
from .subgradient import subgradient_method

__version__ = "0.1.0"

__all__ = [
    "Point",
    "Result",
    "Status",
    "Stop",
    "Trace",
    "acceleration",
    "check_gradient",
    "coordinate_relaxation",
    "denoise",
    "diagnostics",
    "directions",
    "epsilon_descent",
    "least_squares",
    "line_search",
    "minimize",
    "problems",
    "projected_gradient",
    "proximal",
    "proximal_gradient",
    "proximal_point",
    "scipy_method",
    "sets",
    "subgradient_method",
]
