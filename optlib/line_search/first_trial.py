"""Policies for the first trial step of a search."""

import math
from collections.abc import Callable

from .interpolation import secant
from .line import Line


def unit(line: Line) -> float:
    """Try 1, the natural step of Newton-like directions."""
    return 1.0


def previous(line: Line) -> float:
    """Try the step that was accepted last."""
    return line.previous.alpha if line.previous else line.unit_move()


def fletcher(line: Line) -> float:
    """Try Fletcher's step −2Δ/h'(0), expecting the last decrease Δ to be repeated."""
    if line.previous is None or line.previous.change >= 0:
        return line.unit_move()
    return 2 * line.previous.change / line.slope0


def barzilai_borwein(line: Line) -> float:
    """Try the step that the secant now shows to have been best on the previous line.

    Along minus the gradient, this is sᵀs / sᵀy.
    """
    last = line.previous
    if last is None:
        return line.unit_move()
    if last.slope <= last.slope0:  # no positive curvature to go by
        return 2 * last.alpha
    return secant(0, last.slope0, last.alpha, last.slope)


def blend(line: Line) -> float:
    """Hedge between the last decrease and the last curvature, by a geometric mean."""
    return math.sqrt(fletcher(line)) * math.sqrt(barzilai_borwein(line))


FIRST_TRIALS: dict[str, Callable[[Line], float]] = {
    "unit": unit,
    "previous": previous,
    "fletcher": fletcher,
    "barzilai-borwein": barzilai_borwein,
    "blend": blend,
}
