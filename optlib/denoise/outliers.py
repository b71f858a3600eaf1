"""Extreme pixels, such as hot ones or marks for missing data, whose jumps swamp the energy.

A gap that is small beside that energy says nothing of the other pixels. So the gap is also
compared with the energy that is left when each jump is cut down to an ordinary height.
"""

import numpy as np

from ..checks import EPS, Array
from .grid import add_divergence, gradient, magnitude

SAMPLE = 4096  # the quartiles need only be rough, so they are taken from this many pixels


def ordinary(g: Array, weight: float) -> tuple[Array, float]:
    """Return a typical value of each channel, and a height that only an extreme jump exceeds."""
    flat = g.reshape(len(g), -1)
    if flat.shape[1] > SAMPLE:
        flat = flat[:, np.random.default_rng(0).integers(flat.shape[1], size=SAMPLE)]
    low, middle, high = np.quantile(flat, [0.25, 0.5, 0.75], axis=1, method="nearest")
    height = max(20 * float((high - low).max()), 100 * weight)
    return middle.reshape(-1, *[1] * (g.ndim - 1)), height


def local_gap(g: Array, weight: float, u: Array, p: Array, height: float) -> float:
    """Return the relative duality gap with no jump counted above `height`."""
    du = gradient(u)
    du *= height / np.maximum(magnitude(du), height)
    variation, misfit = weight * magnitude(du).sum(), g - u
    energy = np.vdot(misfit, misfit) / 2 + variation
    unbalanced = np.maximum(np.abs(add_divergence(p, misfit)) - 1e3 * EPS * np.abs(g), 0)
    return float((variation - np.vdot(du, p) + np.vdot(unbalanced, unbalanced) / 2) / energy)
