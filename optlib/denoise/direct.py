"""The ROF problems that need no iteration: signals, and weights that flatten the image."""

from collections import deque

import numpy as np
from scipy.fft import dctn, idctn

from ..checks import Array
from .grid import gradient, magnitude, spectrum


def solve_signal(g: Array, weight: float) -> Array:
    """Denoise one signal exactly, in linear time, by dynamic programming.

    Let F(t) be the least energy of the samples so far, given that the last is t. Its derivative
    is increasing and piecewise linear. To pass to the next sample, clip it to ±weight and add
    t − g. The two clipping points say how the last sample will follow the next. At the end of
    the signal, clip to 0: both points are then the minimiser of F.
    """
    knots: deque[tuple[float, float, float]] = deque()  # place; jumps in slope and in intercept
    lows, highs = [], []
    outer = 0.0  # F' is t − g ∓ outer to the left and the right of all the knots
    for sample, bound in zip(g.tolist(), [weight] * (len(g) - 1) + [0.0], strict=True):
        a, b = 1.0, -sample - outer
        while knots and a * knots[0][0] + b < -bound:
            _, slope, intercept = knots.popleft()
            a, b = a + slope, b + intercept
        c, d = 1.0, -sample + outer
        while knots and c * knots[-1][0] + d > bound:
            _, slope, intercept = knots.pop()
            c, d = c - slope, d - intercept
        lows.append((-bound - b) / a)
        highs.append((bound - d) / c)
        knots.appendleft((lows[-1], a, b + bound))
        knots.append((highs[-1], -c, bound - d))
        outer = bound
    u = [0.0]
    for low, high in zip(reversed(lows), reversed(highs), strict=True):
        u.append(min(max(u[-1], low), high))
    return np.array(u[:0:-1])


def flattens(g: Array, weight: float) -> bool:
    """Try to prove that the solution for g, whose channels have mean 0, is u = 0.

    It is, if g = −div p for a field p no longer than the weight. One p to try is a gradient.
    """
    space = tuple(range(1, g.ndim))
    for axis in space:  # any such p carries these mean fluxes, which settles most cases at once
        profile = g.mean(axis=tuple(other for other in space if other != axis))
        if np.abs(profile.cumsum(axis=1)).max() > weight:
            return False
    eigenvalues = spectrum(g.shape)
    eigenvalues.flat[0] = 1
    potential = idctn(dctn(g, axes=space) / eigenvalues, axes=space)
    return bool(magnitude(gradient(potential)).max() <= weight)
