"""Denoising by total variation: the problem of Rudin, Osher and Fatemi."""

import math
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..result import Result, Status
from . import primal_dual
from .direct import flattens, solve_signal
from .grid import gradient, prepare, squared_norm
from .progress import progress_bar

CHECK_EVERY = 10  # a certificate costs about as much as a step


def iterates(g: Array, weight: float, kernel: ModuleType) -> Iterator[tuple[Array, Array]]:
    """Yield the pair (u, p) for ever, updating it in place by accelerated primal–dual steps."""
    u, ahead, p = g.copy(), g.copy(), np.zeros((g.ndim - 1, *g.shape))
    tau, norm = 1.0, squared_norm(g.shape)
    while True:
        yield u, p
        theta = 1 / math.sqrt(1 + tau)  # this uses half of the strong convexity of the misfit
        kernel.step(g, weight, u, ahead, p, tau, 1 / (norm * tau), theta)
        tau *= theta


def _kernel(backend: str, g: Array) -> ModuleType:
    required = checks.choice("backend", backend, {"auto": None, "numpy": False, "numba": True})
    if required and g.ndim > 3:
        raise ValueError('backend="numba" takes grey and colour images, not volumes')
    if required is False or g.ndim != 3:
        return primal_dual
    try:
        return import_module(".compiled", __package__)
    except ImportError as error:
        if required:
            raise ImportError('backend="numba" needs Numba, from the extra "fast"') from error
        return primal_dual


def _solve(
    g: Array, weight: float, tol: float, max_iter: int, kernel: ModuleType, progress: bool
) -> tuple[Array, float, float, int]:
    """Return u, its energy, the relative gap and the iterations, for data of mean 0 and size 1."""
    if flattens(g, weight):
        return np.zeros_like(g), float(np.vdot(g, g)) / 2, 0.0, 0
    if g.shape == (1, g.size):
        u = solve_signal(g[0], weight)[None]
        p = np.clip(np.cumsum(u - g), -weight, weight)[None, None]
        p[..., -1] = 0
        energy, gap = primal_dual.certificate(g, weight, u, p)
        if gap <= tol * energy or weight > 1e-8:  # else the weight was lost in rounding
            return u, energy, max(gap / energy, 0.0), 0
    with progress_bar(progress, tol) as report:
        for k, (u, p) in enumerate(iterates(g, weight, kernel)):
            if k % CHECK_EVERY == 0 or k == max_iter:
                energy, gap = kernel.certificate(g, weight, u, p)
                report(gap / energy)
                if gap / energy <= tol or k == max_iter:
                    break
    return u, energy, max(gap / energy, 0.0), k


def rof(
    g: ArrayLike,
    weight: float,
    *,
    channel_axis: int | None = None,
    tol: float = 1e-4,
    max_iter: int = 50_000,
    backend: str = "auto",
    progress: bool = False,
) -> Result:
    """Minimise ½‖u − g‖² + weight · Σ ‖∇u‖, the sum being over the pixels.

    The result's `gap` certifies it: `fun` exceeds the minimum by at most `gap · fun`, and `x` is
    within √(2 · gap · fun) of the minimiser. A signal with one channel is solved exactly.

    Args:
        g: A signal, an image or a volume, of any real type. The answer is float64, in g's units.
        weight: How much to smooth, in g's units. The standard deviation of the noise is a start.
        channel_axis: The axis of the colours, if there is one. They share one norm at each pixel.
        tol: The run succeeds when the relative duality gap is at most this.
        max_iter: The most steps to take.
        backend: "numpy", "numba" or "auto", which takes Numba for images if it is installed.
            Numba compiles at its first use, and then keeps the code on disk.
        progress: Show a progress bar, which needs tqdm.
    """
    data, weight, layout = prepare(g, weight, channel_axis)
    tol, max_iter = checks.number("tol", tol, 0, 1), checks.integer("max_iter", max_iter)
    kernel = _kernel(backend, data)
    if weight == 0 or not gradient(data).any():
        return layout.direct(data, 0.0, "There is nothing to smooth: x is g.", gap=0.0)
    mean = data.mean(axis=tuple(range(1, data.ndim)), keepdims=True)
    data -= mean
    scale = float(np.abs(data).max())  # at size 1, no square can overflow
    data /= scale
    u, energy, gap, k = _solve(data, max(weight / scale, 1e-300), tol, max_iter, kernel, progress)
    energy *= scale * scale
    status, message = Status.CONVERGED, f"Converged: the relative duality gap is at most {tol:g}."
    if not math.isfinite(energy):
        status, message = Status.NON_FINITE, "The energy is non-finite: scale g and weight down."
    elif gap > tol:
        status = Status.MAX_ITER if k == max_iter else Status.STALLED
        cause = f"after max_iter = {max_iter} steps" if k == max_iter else "because of rounding"
        message = f"The relative duality gap is {gap:.1e}, above tol = {tol:g}, {cause}."
    x, checks_made = layout.outward(u * scale + mean), 1 + math.ceil(k / CHECK_EVERY)
    return Result(x, energy, None, k, checks_made, 0, status, message, gap=gap)
