"""Measuring noise from the cosine transforms of small blocks. Frequencies run from 0 to 1."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dctn
from scipy.ndimage import grey_opening, minimum_filter
from scipy.special import gammaincinv

from ..checks import Array

TINY = 1e-24  # beside the data's typical power, less than this is taken for rounding error
LOG_MEAN = -1.27  # the mean of log z², if z is standard normal
# These were chosen on the GREY and COLOUR photographs of benchmarks/weights.py, shapes and signals.
SIDES = {2: 16, 3: 8}  # of a block in a signal, and in an image; in a volume, 4
PLAIN = 10  # one block in so many is taken to be plain
FEW, SOME, ENOUGH = 12, 30, 300  # blocks for a spectrum, for a rough level and for a good one
LOW, HIGH, TOP = 0.4, 0.6, 0.9  # shading is below LOW, most detail below HIGH; two cosines pass TOP
CUTS = (0.55, 0.7, 0.8)  # frequencies above which a plain block may hold only noise
CHANCE, LUCK = 6, 12  # on n values, chance moves a variance by CHANCE/√n, a signal's bend LUCK/√n
DETAIL = 4  # noise alone seldom makes one band, or one block, so many times stronger than the next
MARGIN = 1.03  # white noise of one level shows at most this many times the plain blocks' variance
FLAT = 1 / 3  # blocks of flat spectrum hold half of the power of noise, and less of grain's
OCTAVES = 2.0 ** np.arange(-4, 1)  # their upper ends, for blurs of 3 pixels down to a half
BEND, KNEE = 0.75, 0.65  # detail's log seldom falls by more than BEND of its last fall, plus KNEE/f
CLEAR = 1.22  # over a level octave of noise, the mean is within this factor of the geometric mean
EVEN, SLIGHT = 5.5, 0.1  # in blocks that agree within EVEN/√n, as noise's do, SLIGHT replaces KNEE
UPPER = (0.25, LOW), (LOW, HIGH), (HIGH, 1)  # the bands in which a blur of half a pixel shows
SURPLUS, PLATEAU = 1.2, 0.7  # plain blocks understate noise 1.2 times; below a bend it gains e^0.7


def spectra(g: Array, widen: int = 1) -> tuple[Array, Array, NDArray[np.bool_]]:
    """Return the power of each cosine in each block, the frequencies, and which blocks are noisy.

    A block that lacks one of the highest cosines, as a constant or a ramp does, has no noise.
    """
    sides = [min(n, widen * SIDES.get(g.ndim, 4)) for n in g.shape[1:]]
    windows = np.lib.stride_tricks.sliding_window_view(g, sides, tuple(range(1, g.ndim)))
    blocks = windows[:, *(np.s_[:: max(side // 2, 1)] for side in sides)]
    power = dctn(blocks, axes=range(g.ndim, blocks.ndim), norm="ortho") ** 2
    f = np.asarray(sum(np.ix_(*(np.linspace(0, 1, side) for side in sides)))) / len(sides)
    return power, f, power[..., f > TOP].min(-1, initial=np.inf) > TINY * band(power, f, -1, 1)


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
    if f.size == 1 or not (n := noisy.sum()):
        return 0.0
    order = np.argsort(band(power, f, 0, CUTS[0])[noisy])
    plainest = power[noisy][order[: max(n // PLAIN, min(n // 2, ENOUGH), SOME)]]
    variance = np.inf
    for cut in CUTS:  # fine texture reaches far up, but few frequencies are so high
        high = plainest[:, f > cut]
        half = high.shape[1] / 2  # the median of a χ² law is proof against outliers
        estimate = np.median(high.mean(axis=1)) * half / gammaincinv(half, 0.5)
        if estimate * (1 + CHANCE / np.sqrt(high.size)) < variance:  # lower than by chance
            variance = estimate
    return float(np.sqrt(variance))


def local_noise(g: Array, level: float) -> tuple[Array, float, bool]:
    """Return the noise's variance in each block, its mean white part, and whether it varies.

    The variance is the power of high frequencies, cut down at a hot pixel and beside strong detail.
    Noise varies if the white part exceeds the plainest blocks' `level`, and the excess lies in
    blocks of flat spectrum: those whose geometric mean is as near their mean as white noise's is.
    """
    power, f, noisy = spectra(g, 2 if g.ndim == 2 else 1)
    low, high = band(power, f, 0, HIGH), band(power, f, HIGH, 1) * noisy
    high = np.minimum(high, DETAIL * grey_opening(high, (1, *[3] * (g.ndim - 1)), mode="wrap"))
    white = np.maximum(2 * high - low, 0).sum() / max(np.count_nonzero(high), 1)
    mean, logs = (band(p, f, LOW, 1)[noisy] for p in (power, np.log(power + TINY)))
    flat = logs - np.log(mean) > LOG_MEAN + 1 / np.sum(f > LOW)
    high *= np.sqrt(DETAIL * high / np.maximum(low, DETAIL * high + TINY))
    return high, white, bool(white > MARGIN * level and np.sum((flat - FLAT) * (mean - level)) > 0)


def plain_spectrum(power: Array, one_in: int) -> Array:
    """Return the log of the mean power in one block in so many. The plainest must come first."""
    return np.asarray(np.log(power[: max(len(power) // one_in, FEW)].mean(axis=0) + TINY))


def bends(logs: Array, f: Array) -> NDArray[np.bool_]:
    """Say for each three octaves whether a spectrum falls ever faster. A picture's levels out."""
    falls = -np.diff([band(logs, f, top / 2, top) for top in OCTAVES])
    return np.asarray(falls[1:] > BEND * falls[:-1].clip(0) + KNEE / OCTAVES[2:])


def bends_slightly(logs: Array, block_logs: Array, f: Array, chance: float) -> bool:
    """Say whether a spectrum bends a little at the top, and the blocks are as even as noise."""
    plain, usual = np.quantile(band(block_logs, f, LOW, 1), [1 / PLAIN, 0.5])
    even = usual - plain < EVEN / np.sqrt(np.sum(f > LOW))
    first, second = -np.diff([band(logs, f, *ends) for ends in UPPER])
    return bool(even and second > BEND * max(first, 0) + SLIGHT + chance)


def smooth_noise(g: Array) -> tuple[Array, bool]:
    """Return the spectrum of smooth noise, or 0; and whether it is clear: level before it bends.

    The noise is smooth if the plainest blocks' spectrum `bends` or `bends_slightly`. It is given
    that spectrum, less any peak far above the octave where the bend starts.
    """
    power, f, noisy = spectra(g, 2)
    power = power[minimum_filter(noisy, (1, *[3] * f.ndim))]  # a margin's rim would look plain
    if len(power) < FEW or f.size < SOME:
        return np.zeros(1), False
    block_logs = np.log(power + TINY)
    power = power[np.argsort(band(block_logs, f, 0, 1))]
    logs = plain_spectrum(power, PLAIN)
    bent, chance = bends(logs, f), LUCK / f.ndim / g.size**0.5
    if not (bent.any() or bends_slightly(plain_spectrum(power, 2), block_logs, f, chance)):
        return np.zeros(1), False
    top = OCTAVES[np.argmax(bent) if bent.any() else len(bent) - 1]  # where the first bend starts
    start = band(logs, f, top / 2, top)
    clear = band(np.exp(logs - start), f, top / 2, top) < CLEAR
    return SURPLUS * np.exp(logs.clip(max=start + PLATEAU)), bool(clear)
