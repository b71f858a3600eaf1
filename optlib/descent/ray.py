"""The restriction of an objective to a half-line."""

import math

import numpy as np

from ..checks import EPS, Array
from ..line_search.line import HORIZON, ROUNDING, Line
from ..objective import Point


class Ray(Line):
    """h(α) = f(x + αd). It keeps only its latest and its lowest point.

    Args:
        start: The point x.
        d: The direction.
        noise: Values closer than this count as equal, on top of ordinary rounding.
        pixel: The resolution in each coordinate of x. By default, that of floating point.
    """

    def __init__(
        self, start: Point, d: Array, noise: float = 0.0, pixel: Array | None = None
    ) -> None:
        self.start, self.d, self.pixel = start, d, pixel
        self.cheap_slopes = start.objective.jac is not None
        self._latest = self._lowest = (0.0, start)
        self._resolution: float | None = None
        self._begin(start.f, float(start.g.dot(d)), max(noise, ROUNDING * start.rounding()))

    def point(self, alpha: float) -> Point:
        """Return x + αd."""
        if alpha == self._lowest[0]:
            return self._lowest[1]
        if alpha != self._latest[0]:
            self._latest = self._lowest  # frees the last trial before the next is made
            x = self.start.x + (self.d if alpha == 1 else alpha * self.d)
            self._latest = (alpha, self.start.objective.at(x))
            self._latest[1].known_f = self.values.get(alpha)
        return self._latest[1]

    def _evaluate(self, alpha: float) -> float:
        point = self.point(alpha)
        if (f := point.f) < self.values[self._lowest[0]]:
            self._lowest = (alpha, point)
        return f

    def _differentiate(self, alpha: float) -> float:
        return float(self.point(alpha).g.dot(self.d))

    def resolution(self) -> float:
        if self._resolution is None:
            pixel = self.pixel
            if pixel is None:
                pixel = np.abs(self.start.x)  # worked on in place, for n may be large
                pixel += EPS * (pixel.max() or 1.0)
                pixel *= EPS
            crossed = np.divide(self.d, pixel, out=pixel if self.pixel is None else None)
            self._resolution = float(1 / max(crossed.max(), -crossed.min()))
        return self._resolution

    def unit_move(self) -> float:
        return float(1 / np.linalg.norm(self.d))

    def horizon(self) -> float:
        x = self.start.x
        return min(HORIZON * max(1.0, math.sqrt(x @ x)) * self.unit_move(), 1e300)
