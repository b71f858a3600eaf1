"""The one iteration loop, its guards, and the line-search iteration that `minimize` runs on it."""

from .line_search_method import LineSearchMethod
from .loop import MAX_ITER, descend
from .method import Method, Move
from .ray import Ray
from .unconstrained import minimize

__all__ = ["MAX_ITER", "LineSearchMethod", "Method", "Move", "Ray", "descend", "minimize"]
