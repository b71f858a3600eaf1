"""The one iteration loop, and the line-search iteration that `minimize` runs on it."""

from ..safeguards.method import Method, Move
from .line_search_method import LineSearchMethod
from .loop import MAX_ITER, descend
from .ray import Ray

__all__ = ["MAX_ITER", "LineSearchMethod", "Method", "Move", "Ray", "descend"]
