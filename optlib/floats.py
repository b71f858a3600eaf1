"""Lengths that neither overflow nor underflow, whatever the units."""

import math

import numpy as np
from scipy.linalg import norm

from .checks import Array

HUGE = 1e290  # between this and its reciprocal, a sum of squares has lost no digit


def length(v: Array | float) -> float:
    """Return the Euclidean norm of a flat array, or the modulus of a number."""
    if not isinstance(v, np.ndarray):
        return abs(v)
    square = float(v.dot(v))
    return math.sqrt(square) if 1 / HUGE < square < HUGE else float(norm(v, check_finite=False))


def column_lengths(A: Array) -> Array:
    """Return the Euclidean norm of each column."""
    largest = np.abs(A).max(axis=0)
    return np.asarray(largest * np.linalg.norm(A / np.where(largest > 0, largest, 1.0), axis=0))
