"""One primal–dual step for the ROF problem, and its duality gap, in NumPy."""

import numpy as np

from ..checks import Array
from .grid import add_divergence, gradient, magnitude


def step(
    g: Array,
    weight: float,
    u: Array,
    ahead: Array,
    p: Array,
    tau: float,
    sigma: float,
    theta: float,
) -> None:
    """Update p, then u, then the extrapolated point `ahead`, all in place."""
    ahead *= sigma
    p += gradient(ahead)  # ascent on the dual,
    length = magnitude(p)
    p *= np.divide(weight, np.maximum(length, weight, out=length), out=length)  # kept feasible
    move = add_divergence(p, np.subtract(g, u, out=ahead))
    move *= tau / (1 + tau)  # an implicit step on u, towards g + div p
    u += move
    move *= theta
    ahead += u  # u + θ · move


def certificate(g: Array, weight: float, u: Array, p: Array) -> tuple[float, float]:
    """Return the energy of u, and a bound on its excess over the minimum."""
    du, misfit = gradient(u), g - u
    variation = weight * magnitude(du).sum()
    energy = np.vdot(misfit, misfit) / 2 + variation
    unbalanced = add_divergence(p, misfit)
    return float(energy), float(variation - np.vdot(du, p) + np.vdot(unbalanced, unbalanced) / 2)
