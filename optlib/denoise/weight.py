"""Choosing the weight of `rof` from the noisy data alone."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import dctn
from scipy.special import gammaincinv

from ..checks import Array
from .grid import prepare
from .total_variation import rof

SAMPLE = 2**17  # the most pixels that are denoised for each trial weight
RANGE = 1e12  # beside the data's typical size, noise below 1/RANGE is taken for rounding
# These were chosen on the photographs of benchmarks/weights.py.
FIRST_WEIGHT = 0.7  # where the search starts, for noise of size 1
CUTS = (0.55, 0.7, 0.8)  # frequencies, from 0 to 1, above which a plain block may hold only noise


def patchwork(g: Array, pixels: int) -> Array:
    """Return g; or if it has more `pixels` than this, tiles from all over it, joined together."""
    if g[0].size <= pixels:
        return g
    room = float(pixels)
    for done, axis in enumerate(1 + np.argsort(g.shape[1:])):
        n, keep = g.shape[axis], int(room ** (1 / (g.ndim - 1 - done)))
        if keep < n:
            side = max(keep // 6, min(keep, 24))
            starts = (np.arange(keep // side) + 0.5) * n / (keep // side) - side / 2
            g = g.take((starts.astype(int)[:, None] + np.arange(side)).ravel(), axis)
        room /= g.shape[axis]
    return g


def noise_level(g: Array) -> float:
    """Estimate the standard deviation of white noise in g, whose channels come first.

    In the cosine transform of a small block, white noise has the same variance at every frequency,
    independently. So the low frequencies can pick out the plainest blocks, and the high ones of
    those blocks then measure the noise without bias.
    """
    sides = [min(n, {2: 16, 3: 8}.get(g.ndim, 4)) for n in g.shape[1:]]
    space = tuple(range(1, g.ndim))
    windows = np.lib.stride_tricks.sliding_window_view(g, sides, space)
    blocks = windows[:, *(np.s_[:: max(side // 2, 1)] for side in sides)].reshape(-1, *sides)
    blocks = blocks[np.ptp(blocks, axis=space) > 0]  # a saturated or padded block has no noise
    if len(blocks) == 0:
        return 0.0
    power = dctn(blocks, axes=space, norm="ortho") ** 2
    frequency = sum(np.ix_(*(np.arange(side) / (side - 1) for side in sides))) / len(sides)
    texture = power[:, (frequency > 0) & (frequency <= CUTS[0])].sum(axis=1)
    plainest = power[np.argsort(texture)[: max(len(power) // 10, min(len(power) // 2, 300), 30)]]
    variance = math.inf
    for cut in CUTS:  # fine texture reaches far up, but few frequencies are so high
        high = plainest[:, frequency > cut]
        half = high.shape[1] / 2  # the median of a χ² law is proof against outliers
        estimate = np.median(high.mean(axis=1)) * half / gammaincinv(half, 0.5)
        if estimate * (1 + 6 / math.sqrt(high.size)) < variance:  # lower than by chance
            variance = estimate
    return math.sqrt(variance)


def risk(g: Array, weight: float, probes: Array) -> float:
    """Return Stein's unbiased estimate of the mean squared error of `rof`, for noise of size 1.

    The divergence of the denoiser is taken from its response to each of the random `probes`.
    """

    def denoised(data: Array) -> Array:
        return rof(data, weight, channel_axis=0, tol=3e-4, max_iter=500, backend="numpy").x

    u, step = denoised(g), 0.1
    divergence = np.mean([np.mean(b * (denoised(g + step * b) - u)) / step for b in probes])
    return float(np.mean((u - g) ** 2) - 1 + 2 * divergence)


def estimate_weight(g: ArrayLike, *, channel_axis: int | None = None) -> float:
    """Return a weight for `rof` that should bring g closest to its noise-free original.

    The noise is taken to be white, and of one level. That level is measured, and the weight then
    minimises Stein's unbiased estimate of the squared error (SURE). The answer is in g's units, and
    is repeatable. It is 0 if no noise is found. Large data are sampled, so the time is bounded.

    Noise that is smooth from pixel to pixel, as after JPEG compression or enlargement, is mostly
    taken for detail: shrink the picture, or raise the weight by eye.

    Args:
        g: A signal, an image or a volume.
        channel_axis: The axis of the colours, if there is one.

    Example:
        >>> clean = np.repeat([0.0, 10.0], 200)
        >>> noisy = clean + np.random.default_rng(0).normal(size=400)
        >>> u = optlib.denoise.rof(noisy, optlib.denoise.estimate_weight(noisy)).x
        >>> print(np.std(u - clean) < 0.3)
        True
    """
    data = patchwork(prepare(g, 0.0, channel_axis)[0], 2**20)
    copies = len(data) if (data == data[0]).all() else 1  # as for grey that is stored as colour
    data = data[: len(data) // copies]
    data = data - np.median(data)
    size = float(np.median(np.abs(data)) or np.abs(data).max())
    if size == 0:
        return 0.0
    data = np.clip(data / size, -RANGE, RANGE)
    if (sigma := noise_level(data)) < 1 / RANGE:
        return 0.0
    data = patchwork(data, SAMPLE // len(data)) / sigma
    count = min(1 + 2**14 // data.size, 8)
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (count, *data.shape))
    at = cache(lambda k: risk(data, FIRST_WEIGHT * 2 ** (k / 2), probes))
    best = _least(at, ragged=data.ndim == 2)
    return float(FIRST_WEIGHT * 2 ** (best / 2) * sigma * size * copies**0.5)


def _least(at: Callable[[float], float], ragged: bool) -> float:
    """Minimise `at`: walk downhill by whole steps from 0, halve the step, and fit a parabola."""
    way, best = 1 if at(1) < at(0) else -1, 0.0
    for k in range(way, 15 * way, way):
        if at(k) < at(best):
            best = k
        elif abs(k - best) >= (4 if ragged else 1):
            break
    best = min(best - 0.5, best, best + 0.5, key=at)
    below, here, above = at(best - 0.5), at(best), at(best + 0.5)
    bend = below - 2 * here + above
    return best + (float(np.clip((below - above) / (4 * bend), -0.25, 0.25)) if bend > 0 else 0.0)
