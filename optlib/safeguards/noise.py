"""Noise is what a polynomial fails to fit, in the values of a function along a short line.

It counts only if it is still there on a far shorter piece of the line. The misfit that a kink or a
narrow smooth feature causes is not.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from ..checks import EPS, Array
from ..floats import column_lengths, length

SIGNIFICANT = 32  # a change is real if it is this many times the noise, which is only an estimate
SINGLE = 2.0**-23  # the values must change by this share, to show the steps of single precision
SHORT, LONG = 1e-6, 3e-3  # spacings, over x: above single precision; an adaptive integrator's jumps
WIDEN = 15  # three such factors lead from the one spacing to the other
GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples fall in no pattern that rounding could follow
PLACES = np.arange(1, 9) - np.arange(8) * GOLDEN % 1 / 2  # on the line, in spacings
DEGREE = 4  # with eight places, that leaves three samples of the noise
OWN_ROUNDING = 1e-12  # below this share of the values' range, noise is that of the line, not of x
ORDINARY = 1e3 * EPS  # a long sum in double precision has this much; there is no need to confirm it
NEWS = 4  # two measurements of the same noise seldom differ by a greater factor
HALVINGS = 8  # these tell a jump from a kink; twice as many tell it from a narrow feature
LOOKS = 3  # pieces that may confirm noise: on one, a few stairs can match the polynomial by chance
NOISIEST = 1e-3  # a misfit of more than this share of the values may be such a feature


def estimate_noise(sample: Callable[[float], Array], count: int, known: float) -> Array:
    """Return the standard deviation of the noise in each output of `sample`, a function of place.

    The first `count` outputs are the function's values. Any others are its gradient. Noise in
    the values needs no confirming if it is ordinary, or about as much as is `known` already.
    """
    table, powers = np.array([sample(t) for t in PLACES]), np.vander(PLACES, DEGREE + 1)
    coefficients = np.linalg.pinv(powers) @ (table - table[0])
    misfits = table - table[0] - powers @ coefficients
    noise = column_lengths(misfits) / math.sqrt(len(PLACES) - DEGREE - 1)
    noise[~(noise > OWN_ROUNDING * np.ptp(table, axis=0))] = 0
    level, size = length(noise[:count]), np.abs(table[:, :count]).max(axis=1).min()
    if level <= max(ORDINARY * size, NEWS * known):
        return noise

    def changes(a: float, b: float) -> Array:
        """Return how much the values change from a to b, and how much their misfit does."""
        rise = sample(b) - sample(a)
        smooth = np.polyval(coefficients, b) - np.polyval(coefficients, a)
        return np.array([length(rise[:count]), length((rise - smooth)[:count])])

    a, b = max(pairwise(PLACES), key=lambda piece: changes(*piece)[1])
    fewest = HALVINGS if level < NOISIEST * size else 2 * HALVINGS
    for done in range(1, fewest + LOOKS):
        halves = (a, (a + b) / 2), ((a + b) / 2, b)
        a, b = max(halves, key=lambda half: np.sqrt(changes(*half)).prod())
        if done >= fewest and changes(a, b)[1] > level / NEWS:
            return noise
    return 0 * noise


def slanted(x: Array, lengths: Array) -> Array:
    """Return a move of about these `lengths`, along no axis or diagonal, that x takes exactly."""
    slant = (1 + np.arange(1, x.size + 1) * GOLDEN % 1) / 2
    return np.asarray((x + np.copysign(slant * lengths, x)) - x)


class Noise:
    """The noise that a run has measured. It is taken to shrink as the function's values do.

    Attributes:
        values: The noise in f, or in each residual; None until more than rounding is found.
        size: The norm of the values where that was.
        gradient: The noise in each entry of a gradient that the user supplies.
    """

    values: Any = None
    size = 0.0
    gradient: Any = 0.0

    def at(self, values: Any) -> Any:
        """Return the noise in `values`, which is at least their rounding error."""
        if self.values is None:
            return EPS * abs(values)
        shrunk = length(values) / self.size if length(values) < self.size else 1.0
        return np.maximum(EPS * abs(values), self.values * shrunk)

    def note(self, values: Any, noise: Array) -> bool:
        """Take in a measurement near `values`. Return whether it is much more than was known."""
        found, gradient = np.split(noise, [np.size(values)])
        self.gradient = gradient if gradient.size else 0.0
        if new := length(found) > NEWS * length(self.at(values)):
            self.values, self.size = found.reshape(np.shape(values)), length(values)
        return new
