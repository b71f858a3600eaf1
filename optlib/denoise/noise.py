"""Measuring noise from the cosine transforms of small blocks. Frequencies run from 0 to 1."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dctn
from scipy.ndimage import grey_opening
from scipy.special import gammaincinv

from ..checks import Array

TINY = 1e-24  # beside the data's typical power, less than this is taken for rounding error
# These were chosen on the GREY and COLOUR photographs of benchmarks/weights.py, shapes and signals.
SIDES = {2: 16, 3: 8}  # of a block in a signal, and in an image; in a volume, 4
PLAIN = 10  # one block in so many is taken to be plain; or two, as a spectrum needs more
FEWEST, ENOUGH = 30, 300  # blocks for a rough measurement, and for a good one
CUTS = (0.55, 0.7, 0.8)  # frequencies above which a plain block may hold only noise
CHANCE = 6  # variances that are measured on n values agree within a share CHANCE/√n
HIGH = 0.6  # detail is at least twice as strong below this frequency as above it
TOP, FADED = 0.75, 0.9  # above 0.75, grain keeps under 0.9 of its power above HIGH; noise more
MARGIN = 1.03  # white noise of one level shows at most this many times the plain blocks' variance
DETAIL = 4  # noise alone seldom makes one band, or one block, so many times stronger than the next
CREDIT = 3  # noise is seldom over 3 times its surely white part; a clean photograph's grain is
BANDS = np.outer((0.4, 0.6, 1), (0.1, 0.35, 0.7, 1))  # ends of three bands, for blurs of 2 to 0.5
BEND, DOUBT = 0.75, 3  # detail's second fall is under BEND of its first, within DOUBT times chance
PLATEAU = (0.1, 0.2, 2.5)  # from below 0.1 to below 0.2, smooth noise falls by less than 2.5 times


def spectra(g: Array, widen: int = 1) -> tuple[Array, Array, NDArray[np.bool_]]:
    """Return the power of each cosine in each block, the frequencies, and which blocks are noisy.

    A block with none of the highest frequency, such as a constant or an image's ramp, has no noise.
    """
    sides = [min(n, widen * SIDES.get(g.ndim, 4)) for n in g.shape[1:]]
    windows = np.lib.stride_tricks.sliding_window_view(g, sides, tuple(range(1, g.ndim)))
    blocks = windows[:, *(np.s_[:: max(side // 2, 1)] for side in sides)]
    power = dctn(blocks, axes=range(g.ndim, blocks.ndim), norm="ortho") ** 2
    f = np.asarray(sum(np.ix_(*(np.linspace(0, 1, side) for side in sides)))) / len(sides)
    return power, f, power[..., f == 1].sum(axis=-1) > TINY * band(power, f, -1, 1)


def band(power: Array, f: Array, low: float, high: float) -> Array:
    """Return the mean power at the frequencies f in (low, high], or 0 if there are none."""
    inside = (low < f) & (f <= high)
    return np.tensordot(power, inside, inside.ndim) / max(inside.sum(), 1)


def noise_level(g: Array) -> float:
    """Estimate the standard deviation of white noise in g, whose channels come first.

    In the cosine transform of a small block, white noise has the same variance at every frequency,
    independently. So the low frequencies can pick out the plainest blocks, and the high ones of
    those blocks then measure the noise without bias.
    """
    power, f, noisy = spectra(g)
    if not (n := noisy.sum()):
        return 0.0
    order = np.argsort(band(power, f, 0, CUTS[0])[noisy])
    plainest = power[noisy][order[: max(n // PLAIN, min(n // 2, ENOUGH), FEWEST)]]
    variance = math.inf
    for cut in CUTS:  # fine texture reaches far up, but few frequencies are so high
        high = plainest[:, f > cut]
        half = high.shape[1] / 2  # the median of a χ² law is proof against outliers
        estimate = np.median(high.mean(axis=1)) * half / gammaincinv(half, 0.5)
        if estimate * (1 + CHANCE / math.sqrt(high.size)) < variance:  # lower than by chance
            variance = estimate
    return math.sqrt(variance)


def local_noise(g: Array, level: float) -> tuple[Array, float, bool]:
    """Return the noise's variance in each block, its mean white part, and whether it varies.

    It is the power of the high frequencies, cut down at a hot pixel, where detail is strong, and
    to a few times the part that is surely white. It varies if that part exceeds the `level` of the
    plainest blocks, and the excess does not fade at the highest frequencies, as fine grain does.
    """
    power, f, noisy = spectra(g, 2 if g.ndim == 2 else 1)
    low, high = band(power, f, 0, HIGH), band(power, f, HIGH, 1) * noisy
    whitish = 2 * high > low
    top, all_high = (np.sum(v[whitish] - level) for v in (band(power, f, TOP, 1), high))
    high = np.minimum(high, DETAIL * grey_opening(high, (1, *[3] * (g.ndim - 1)), mode="wrap"))
    white = np.maximum(2 * high - low, 0).sum() / max(np.count_nonzero(high), 1)
    high *= np.sqrt(DETAIL * high / np.maximum(low, DETAIL * high + TINY))
    high *= min(1, CREDIT * white * np.count_nonzero(high) / (high.sum() + TINY))
    more = white > level * (MARGIN + CHANCE / 2 / math.sqrt(g.size))
    luck = CHANCE / 2 / math.sqrt(1 + whitish.sum() * np.sum(f > HIGH))
    return high, white, bool(more and top > (FADED - luck) * all_high)


def smooth_noise(g: Array) -> tuple[Array, float]:
    """Return the spectrum of smooth noise, or 0; and its rough level if detail hides the spectrum.

    A picture's spectrum falls fast and then levels out. That of smooth noise does the opposite.
    """
    power, f, noisy = spectra(g, 2)
    if min(noisy.sum(), f.size) >= FEWEST and noisy.mean() > 0.5:
        order = np.argsort(band(np.log(power[noisy] + TINY), f, 0, 1))
        spectrum = power[noisy][order[: max(2 * len(order) // PLAIN, FEWEST)]].mean(axis=0)
        log = partial(band, np.log(spectrum + TINY), f)
        for ends in BANDS:
            low, middle, high = map(float, map(log, ends[:-1], ends[1:]))
            doubt = DOUBT * CHANCE / math.sqrt(g.size) / ends[-1] ** 2
            if middle - high > BEND * max(low - middle, 0) + doubt:
                top = np.exp(log(0, PLATEAU[0]))
                hidden = top > PLATEAU[2] * np.exp(log(*PLATEAU[:2]))
                return np.minimum(spectrum, top), math.exp(low / 2) if hidden else 0.0
    return np.zeros(1), 0.0
