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
from .outliers import local_gap, ordinary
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
    g: Array,
    weight: float,
    tol: float,
    max_iter: int,
    kernel: ModuleType,
    progress: bool,
    height: float | None,
) -> tuple[Array, float, float, int]:
    """Return u, its energy, the relative gap and the iterations, for data that are scaled to 1.

    Either their mean is 0, or they have extreme jumps, which are those above `height`.
    """

    def judge(u: Array, p: Array, kernel: ModuleType) -> tuple[float, float]:
        energy, gap = (float(np.sum(terms)) for terms in kernel.certificate(g, weight, u, p))
        gap = max(gap / energy, 0.0)
        if height is not None and gap <= tol:
            gap = max(gap, local_gap(g, weight, u, p, height))
        return energy, gap

    if height is None and flattens(g, weight):
        return np.zeros_like(g), float(np.vdot(g, g)) / 2, 0.0, 0
    if g.shape == (1, g.size):
        # A jump of over 4·weight survives, and its height has no effect on u − g: so cut it down.
        tame = g[0] if height is None else np.r_[0, np.diff(g[0]).clip(-height, height).cumsum()]
        move = solve_signal(tame, weight) - tame
        u, p = g + move, np.clip(np.cumsum(move), -weight, weight)[None, None]
        p[..., -1] = 0
        energy, gap = judge(u, p, primal_dual)
        if gap <= tol or (weight > 1e-8 and height is None):  # else it was lost in rounding
            return u, energy, gap, 0
    with progress_bar(progress, tol) as report:
        for k, (u, p) in enumerate(iterates(g, weight, kernel)):
            if k % CHECK_EVERY == 0 or k == max_iter:
                energy, gap = judge(u, p, kernel)
                report(gap)
                if gap <= tol or k == max_iter:
                    break
    return u, energy, gap, k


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
    within √(2 · gap · fun) of the minimiser. A signal with one channel is solved exactly. If a
    few pixels are extreme, the gap is taken relative to the energy without their jumps, so that the
    rest are as accurate as usual.

    Args:
        g: A signal, an image or a volume, of any real type. The answer is float64, in g's units.
        weight: How much to smooth, in g's units. `estimate_weight` chooses one.
        channel_axis: The axis of the colours, if there is one. They share one norm at each pixel.
        tol: The run succeeds when the relative duality gap is at most this.
        max_iter: The most steps to take.
        backend: "numpy", "numba" or "auto", which takes Numba for images if it is installed.
            Numba compiles at its first use, and then keeps the code on disk.
        progress: Show a progress bar, which needs tqdm.

    Example:
        >>> optlib.denoise.rof([0, 0, 1, 1], 0.2).x
        array([0.1, 0.1, 0.9, 0.9])
    """
    data, weight, layout = prepare(g, weight, channel_axis)
    tol, max_iter = checks.number("tol", tol, 0, 1), checks.integer("max_iter", max_iter)
    kernel = _kernel(backend, data)
    if weight == 0 or not gradient(data).any():
        return layout.direct(data, 0.0, "There is nothing to smooth: x is g.", gap=0.0)
    centre, height = ordinary(data, weight)
    space = tuple(range(1, data.ndim))
    low, high = data.min(axis=space, keepdims=True), data.max(axis=space, keepdims=True)
    reach = float(np.maximum(high - centre, centre - low).max())
    if extreme := reach > height:
        if reach > 1e280 * height:
            raise ValueError(f"g has an entry of size {reach:.0e}: fill in missing data first")
        data -= centre
        scale = math.sqrt(reach) * math.sqrt(height)  # no square can overflow or underflow
    else:
        data -= (centre := data.mean(axis=space, keepdims=True))
        scale = float(np.abs(data).max())
    data /= scale
    scaled, cut = max(weight / scale, 1e-300), height / scale if extreme else None
    u, energy, gap, k = _solve(data, scaled, tol, max_iter, kernel, progress, cut)
    energy *= scale * scale
    status, message = Status.CONVERGED, f"Converged: the relative duality gap is at most {tol:g}."
    if not math.isfinite(energy):
        status, message = Status.NON_FINITE, "The energy is non-finite: scale g and weight down."
    elif gap > tol:
        status = Status.MAX_ITER if k == max_iter else Status.STALLED
        cause = f"after max_iter = {max_iter} steps" if k == max_iter else "because of rounding"
        message = f"The relative duality gap is {gap:.1e}, above tol = {tol:g}, {cause}."
    x, checks_made = layout.outward(u * scale + centre), 1 + math.ceil(k / CHECK_EVERY)
    return Result(x, energy, None, k, checks_made, 0, status, message, gap=gap)
