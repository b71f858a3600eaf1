"""Choosing the weight of `rof` from the noisy data alone."""

import math
import warnings
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import idctn
from scipy.ndimage import zoom

from ..checks import Array
from .grid import patchwork, sample
from .noise import TINY, local_noise, noise_level, smooth_noise
from .total_variation import rof

MEASURED, SAMPLE = 2**20, 2**17  # to bound the time: the most pixels measured, and values denoised
PROBES, PROBED = 8, 2**14  # small data get up to 8 probes, so that this many values are nudged
NUDGE = 0.1  # a probe's size beside the noise: small, but well above the error of `rough_rof`
# These were chosen on the same data as the constants of noise.py.
FIRST_WEIGHT, STEPS = 0.7, 15  # the search's start, for noise of size 1, and its most steps
SURPLUS = 1.2  # smooth noise has this many times the power that it shows in the plainest blocks
COARSE = (2, 12)  # the gap between values, over the white noise: less is hidden, more is a drawing

rough_rof = partial(rof, channel_axis=0, tol=3e-4, max_iter=500, backend="numpy")
stretch = partial(zoom, order=0, mode="nearest", grid_mode=True)


def risk(g: Array, weight: float, probes: Array, nudge: float = NUDGE) -> float:
    """Return Stein's unbiased estimate of the mean squared error of `rof`, for noise of size 1.

    The divergence of the denoiser is taken from its response to each of the random `probes`.
    """
    u = rough_rof(g, weight).x
    divergence = np.mean([b * (rough_rof(g + nudge * b, weight).x - u) for b in probes]) / nudge
    return float(np.mean((u - g) ** 2) - 1 + 2 * divergence)


def estimate_weight(g: ArrayLike, *, channel_axis: int | None = None) -> float:
    """Return a weight for `rof` that should bring g closest to its noise-free original.

    The weight minimises Stein's unbiased estimate of the squared error (SURE), with random probes
    that imitate the noise. The answer is in g's units, and is repeatable. It is 0 if no noise is
    found. Large data are sampled, so the time and the memory are bounded.

    The noise is taken to be white and of one level, that of the plainest parts. If g holds more
    white noise than that, as photon counts do, each part gets its own level. If the plainest parts
    hold smooth noise, as after enlargement, it gets their spectrum. That could be detail instead,
    so a `RuntimeWarning` names weights to compare. So it does if g is rounded coarsely.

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
    data = sample(g, channel_axis, MEASURED)
    copies = len(data) if (data == data[0]).all() else 1  # as for grey that is stored as colour
    data = data[: len(data) // copies]
    data = data - np.median(data)
    size = float(np.median(np.abs(data)) or np.abs(data).max() or 1)
    data, unit = np.clip(data / size, -(TINY**-0.5), TINY**-0.5), size * copies**0.5
    if (level := noise_level(data) ** 2) < TINY:
        return 0.0
    (local, white, varies), (spectrum, hidden) = local_noise(data, level), smooth_noise(data)
    variance = stretch(local if varies else level * (local > 0), np.divide(data.shape, local.shape))
    gap, smooth = np.median(np.diff(np.unique(data))), spectrum.mean() > white
    coarse = COARSE[0] < gap / math.sqrt(white + TINY) < COARSE[1]

    data, variance = (patchwork(a, SAMPLE // len(data)) for a in (data, variance))
    rng = np.random.default_rng(0)
    probes = rng.choice([-1.0, 1.0], (min(1 + PROBED // data.size, PROBES), *data.shape))
    if coarse and not varies:  # a dither as wide as the gap turns rounding into noise
        data, variance = data + gap * (rng.random(data.shape) - 0.5), variance + gap**2 / 12
    if smooth and not (hidden or coarse):
        probes *= np.sqrt(SURPLUS * stretch(spectrum, np.divide(data.shape[1:], spectrum.shape)))
        probes = idctn(probes, axes=range(2, probes.ndim), norm="ortho")
    else:
        probes *= np.sqrt(variance)

    sigma = math.sqrt(np.mean(probes**2) or level)
    nudge = np.clip(gap / sigma / 2, NUDGE, 1) if varies else NUDGE  # counts move by whole gaps
    at = cache(lambda k: risk(data / sigma, FIRST_WEIGHT * 2 ** (k / 2), probes / sigma, nudge))
    weight = float(FIRST_WEIGHT * 2 ** (_least(at, ragged=data.ndim == 2) / 2) * sigma * unit)
    if coarse or smooth:
        cause = "is coarsely rounded" if coarse else "has smooth (correlated) noise, or fine detail"
        guess = FIRST_WEIGHT * hidden * unit if hidden and not coarse else weight
        remedy = f"compare weights from {guess / 3:.2g} to {2 * guess:.2g} by eye"
        remedy += f"; for detail, at most {FIRST_WEIGHT * level**0.5 * unit:.2g}" * (not coarse)
        warnings.warn(f"g {cause}, so the weight is unsure: {remedy}", RuntimeWarning, stacklevel=2)
    return weight


def _least(at: Callable[[float], float], ragged: bool) -> float:
    """Minimise `at`: walk downhill by whole steps from 0, halve the step, and fit a parabola."""
    way, best = 1 if at(1) < at(0) else -1, 0.0
    for k in range(way, STEPS * way, way):
        if at(k) < at(best):
            best = k
        elif abs(k - best) >= (4 if ragged else 1):
            break
    best = min(best - 0.5, best, best + 0.5, key=at)
    below, here, above = at(best - 0.5), at(best), at(best + 0.5)
    bend = below - 2 * here + above
    return best + (float(np.clip((below - above) / (4 * bend), -0.25, 0.25)) if bend > 0 else 0.0)
