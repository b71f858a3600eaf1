"""Minimisers of polynomials through a few trials. Each gives NaN where there is none."""

import math


def quadratic(a: float, fa: float, ga: float, b: float, fb: float) -> float:
    """Minimise the parabola with value `fa` and slope `ga` at `a`, and value `fb` at `b`."""
    excess = fb - fa - ga * (b - a)
    return a - ga * (b - a) / (2 * excess) * (b - a) if excess > 0 else math.nan


def secant(a: float, ga: float, b: float, gb: float) -> float:
    """Find the zero of the straight line through two slopes."""
    return a + ga / (ga - gb) * (b - a) if ga != gb else math.nan


def cubic(a: float, fa: float, ga: float, b: float, fb: float, gb: float) -> float:
    """Find the local minimiser of the cubic with the given values and slopes at `a` and `b`."""
    z = 3 * (fa - fb) / (b - a) + ga + gb
    scale = max(abs(z), abs(ga), abs(gb))  # keeps the squares from overflowing
    discriminant = (z / scale) ** 2 - (ga / scale) * (gb / scale) if scale else math.nan
    if not discriminant >= 0:
        return math.nan
    w = math.copysign(scale * math.sqrt(discriminant), b - a)
    denominator = 2 * w - ga + gb
    return a + (w - ga + z) / denominator * (b - a) if denominator else math.nan


def parabola(a: float, fa: float, b: float, fb: float, c: float, fc: float) -> float:
    """Minimise the parabola through three points."""
    left, right = (fb - fa) / (b - a), (fc - fb) / (c - b)
    curvature = (right - left) / (c - a)
    return (a + b - left / curvature) / 2 if 0 < curvature < math.inf else math.nan


def clip(alpha: float, low: float, high: float, otherwise: float) -> float:
    """Bring `alpha` into [low, high]; replace NaN by `otherwise`."""
    return otherwise if math.isnan(alpha) else min(max(alpha, low), high)
