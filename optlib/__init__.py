"""Descent methods, written to be read: the library behind the book *Descent Methods*.

algorithms    directions, line_search, solvers, proximal, denoise, acceleration
the loop      descent
safeguards    safeguards
the book's    problems, diagnostics, campaign, display
shared        checks, floats, result, sets
"""

import sys

from . import (
    acceleration,
    denoise,
    descent,
    diagnostics,
    directions,
    line_search,
    problems,
    proximal,
    sets,
)
from .proximal.gradient import proximal_gradient
from .proximal.point import proximal_point
from .result import Result, Status, Stop, Trace
from .safeguards.objective import Point, check_gradient
from .solvers.epsilon_descent import epsilon_descent
from .solvers.least_squares import least_squares
from .solvers.minimize import minimize
from .solvers.projection import projected_gradient
from .solvers.relaxation import coordinate_relaxation
from .solvers.scipy_method import scipy_method
from .solvers.subgradient import subgradient_method

# Modules that can also be imported from where they were released.
for _old, _new in {
    **{name: f"solvers.{name}" for name in ("epsilon_descent", "least_squares", "projection")},
    **{name: f"solvers.{name}" for name in ("relaxation", "scipy_method", "subgradient")},
    **{name: f"safeguards.{name}" for name in ("objective", "residuals")},
    "descent.unconstrained": "solvers.minimize",
    "descent.method": "safeguards.method",
}.items():
    sys.modules[f"optlib.{_old}"] = sys.modules[f"optlib.{_new}"]
    globals().setdefault(_old, sys.modules[f"optlib.{_new}"])
descent.minimize = minimize  # type: ignore[attr-defined]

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
