"""Descent methods, written to be read: the library behind the book *Descent Methods*."""

from . import directions, line_search, problems
from .descent import minimize
from .least_squares import least_squares
from .objective import Point, check_gradient
from .result import Result, Status, Stop, Trace
from .scipy_method import scipy_method

__version__ = "0.1.0"

__all__ = [
    "Point",
    "Result",
    "Status",
    "Stop",
    "Trace",
    "check_gradient",
    "directions",
    "least_squares",
    "line_search",
    "minimize",
    "problems",
    "scipy_method",
]
