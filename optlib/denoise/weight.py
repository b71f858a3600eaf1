"""Choosing the weight of `rof` from the noisy data alone."""

import warnings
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
RAGGED = 4  # a signal's risk is ragged, so its search goes so many steps beyond the best
COARSE = (2, 12)  # the gap between values, over the white noise: less is hidden, more is a drawing

rough_rof = partial(rof, channel_axis=0, tol=3e-4, max_iter=500, backend="numpy")
stretch = partial(zoom, order=0, mode="nearest", grid_mode=True)


def risk(g: Array, weight: float, probes: Array, nudge: float) -> float:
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
    data = data[: len(data) // copies] - np.median(data)
    size = float(np.median(np.abs(data)) or np.abs(data).max() or 1)
    data, unit = np.clip(data / size, -(TINY**-0.5), TINY**-0.5), size * copies**0.5
    if (level := noise_level(data) ** 2) < TINY:
        return 0.0
    weight, guess, cause = choose(data, level)
    if cause:
        remedy = f"compare weights from {guess * unit / 3:.2g} to {3 * guess * unit:.2g} by eye"
        if "detail" in cause:
            remedy += f"; for detail, at most {FIRST_WEIGHT * level**0.5 * unit:.2g}"
        warnings.warn(f"g {cause}, so the weight is unsure: {remedy}", RuntimeWarning, stacklevel=2)
    return float(weight * unit)


def choose(g: Array, level: float) -> tuple[float, float, str]:
    """Return the weight; then, for a warning, the weight for the suspected noise, and its cause.

    Data are coarsely rounded if the usual gap between their values is a few times the noise.
    """
    (local, white, varies), (spectrum, clear) = local_noise(g, level), smooth_noise(g)
    variance = stretch(local if varies else level * (local > 0), np.divide(g.shape, local.shape))
    gap, rng = float(np.median(np.diff(np.unique(g)))), np.random.default_rng(0)
    g, variance = (patchwork(a, SAMPLE // len(g)) for a in (g, variance))
    signs = rng.choice([-1.0, 1.0], (min(1 + PROBED // g.size, PROBES), *g.shape))
    if COARSE[0] < gap / np.sqrt(max(white, spectrum.mean(), TINY)) < COARSE[1]:
        dithered = g + gap * (rng.random(g.shape) - 0.5)  # which turns rounding into noise
        weight = search(dithered, signs * np.sqrt(variance + gap**2 / 12), gap)
        return weight, weight, "is coarsely rounded"
    as_white = partial(search, g, signs * np.sqrt(variance), gap)
    if spectrum.mean() > white:
        waves = signs * np.sqrt(stretch(spectrum, np.divide(g.shape[1:], spectrum.shape)))
        guess = search(g, idctn(waves, axes=range(2, waves.ndim), norm="ortho"), gap)
        return guess if clear else as_white(), guess, "has smooth (correlated) noise, or detail"
    return as_white(), 0.0, ""


def search(g: Array, probes: Array, gap: float) -> float:
    """Return the weight of least `risk`: walk downhill, halve the step, and fit a parabola."""
    sigma = np.sqrt(np.mean(probes**2) or TINY)
    nudge = np.clip(gap / sigma / 2, NUDGE, 1)  # counts move by whole gaps
    at = cache(lambda k: risk(g / sigma, FIRST_WEIGHT * 2 ** (k / 2), probes / sigma, nudge))
    steps = np.arange(float(STEPS)) * (1 if at(1) < at(0) else -1)
    ahead = RAGGED if g.ndim == 2 else 1
    best = next(k for i, k in enumerate(steps) if min(steps[i : i + ahead + 1], key=at) == k)
    best = min(best - 0.5, best, best + 0.5, key=at)
    bend, slope, _ = np.polyfit([-0.5, 0, 0.5], [at(best + k) for k in (-0.5, 0, 0.5)], 2)
    best += np.clip(-slope / (2 * bend), -0.25, 0.25) if bend > 0 else 0
    return float(FIRST_WEIGHT * 2 ** (best / 2) * sigma)
