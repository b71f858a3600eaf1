"""Tikhonov denoising."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import dctn, idctn

from .. import checks
from ..checks import Array
from ..descent import MAX_ITER
from ..result import Result
from ..solvers.minimize import minimize
from .grid import add_divergence, gradient, prepare, spectrum, squared_norm
from .progress import progress_bar


def energy(u: Array, g: Array, weight: float) -> tuple[float, Array]:
    """Return ½‖u − g‖² + (weight/2)‖∇u‖², and its gradient."""
    p, misfit = gradient(u), u - g
    value = float(np.vdot(misfit, misfit) + weight * np.vdot(p, p)) / 2
    return value, add_divergence(-weight * p, misfit)


def by_cosines(g: Array, weight: float) -> Array:
    """Solve (I + weight ∇ᵀ∇) u = g in the basis of cosines, where the matrix is diagonal."""
    space = range(1, g.ndim)
    return np.asarray(idctn(dctn(g, axes=space) / (1 + weight * spectrum(g.shape)), axes=space))


def tikhonov(
    g: ArrayLike,
    weight: float,
    *,
    channel_axis: int | None = None,
    method: str = "dct",
    step: float | None = None,
    tol: float = 1e-8,
    max_iter: int = MAX_ITER,
    progress: bool = False,
    trace: bool = False,
) -> Result:
    """Minimise ½‖u − g‖² + (weight/2)‖∇u‖².

    Args:
        g: A signal, an image or a volume, of any real type. The answer is float64, in g's units.
        weight: How much to smooth. It has no units.
        channel_axis: The axis of the colours, if there is one.
        method: "dct" solves exactly. "gradient" takes explicit steps from u = g, and is the only
            one that uses the arguments below.
        step: The fixed step, which must be below 2/L to converge. By default 2/(1 + L), the best.
        tol: The run succeeds when the gradient has been cut by this factor.
        max_iter: The most steps to take.
        progress: Show a progress bar, which needs tqdm.
        trace: Keep every iterate.

    Example:
        >>> optlib.denoise.tikhonov([0, 4, 0], 1).x
        array([1., 2., 1.])
    """
    data, weight, layout = prepare(g, weight, channel_axis)
    exact = checks.choice("method", method, {"dct": True, "gradient": False})
    if exact and (step is not None or trace):
        raise ValueError('step and trace go with method="gradient"')
    with np.errstate(over="ignore", invalid="ignore"):
        if not np.isfinite(np.square(energy(data, data, weight)[1]).sum()):
            raise ValueError("g or weight is so large that the energy overflows: scale it down")
    if exact:
        u = by_cosines(data, weight) if weight and gradient(data).any() else data
        value, slope = energy(u, data, weight)
        result = layout.direct(u, value, "Solved exactly by the cosine transform.")
        return replace(result, jac=layout.outward(slope), njev=1)

    def both(u: Array) -> tuple[float, Array]:
        value, slope = energy(layout.inward(u), data, weight)
        return value, layout.outward(slope)

    start, L = layout.outward(data), 1 + weight * squared_norm(data.shape)
    step = 2 / (1 + L) if step is None else checks.number("step", step)
    first, tol = float(np.linalg.norm(both(start)[1])), checks.number("tol", tol, 0, 1)
    with progress_bar(progress, tol) as report:
        return minimize(
            both,
            start,
            jac=True,
            direction="gradient",
            line_search=step,
            gtol=tol * first,
            max_iter=max_iter,
            callback=(lambda u: report(np.linalg.norm(both(u)[1]) / first)) if progress else None,
            trace=trace,
        )
