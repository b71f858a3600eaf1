"""Total variation with its corner rounded, for methods that need a gradient."""

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..problems import Problem
from .grid import add_divergence, gradient, magnitude, prepare


def smoothed_rof(
    g: ArrayLike, weight: float, smoothing: float, *, channel_axis: int | None = None
) -> Problem:
    """Return ½‖u − g‖² + weight · Σ √(‖∇u‖² + smoothing²), as a problem that starts from g.

    Any method takes it: `minimize(p.both, p.x0, jac=True, hessp=p.hessp, direction=...)`.
    """
    data, weight, layout = prepare(g, weight, channel_axis)
    smoothing = checks.number("smoothing", smoothing)

    def normals(u: Array) -> tuple[Array, Array]:
        p = gradient(u)
        length = np.hypot(magnitude(p), smoothing)
        return p / length, length

    def both(x: Array) -> tuple[float, Array]:
        u = layout.inward(x)
        (n, length), misfit = normals(u), u - data
        value = float(np.vdot(misfit, misfit) / 2 + weight * length.sum())
        return value, layout.outward(add_divergence(-weight * n, misfit))

    def hessp(x: Array, v: Array) -> Array:
        (n, length), v = normals(layout.inward(x)), layout.inward(v).copy()
        q = gradient(v)
        bent = (q - n * np.sum(n * q, axis=(0, 1))) / length
        return layout.outward(add_divergence(-weight * bent, v))

    return Problem("smoothed ROF", both, layout.outward(data).copy(), hessp=hessp)
