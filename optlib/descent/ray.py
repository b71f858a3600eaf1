"""The restriction of an objective to a half-line."""

import numpy as np

from ..checks import EPS, Array
from ..floats import HUGE, length
from ..line_search.line import HORIZON, ROUNDING, Line, no_step
from ..safeguards.noise import NOISIEST
from ..safeguards.objective import Point
from ..safeguards.scale import ACCURACY

SLOPES = 6  # on a smooth line, a search seldom needs half as many


class Ray(Line):
    """h(α) = f(x + αd). It keeps only its latest and its lowest point.

    Args:
        start: The point x.
        d: The direction.
        pixel: The resolution in each coordinate of x. By default, that of floating point.
    """

    def __init__(self, start: Point, d: Array, pixel: Array | None = None) -> None:
        self.start, self.d, self.pixel = start, d, pixel
        self.cheap_slopes = not start.objective.differenced
        self._latest = self._lowest = (0.0, start)
        self._resolution: float | None = None
        self._begin(start.f, float(start.g.dot(d)), ROUNDING * start.rounding())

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
        point = self.point(alpha)
        slope = float(point.g.dot(self.d))
        lost = not self.cheap_slopes and abs(slope) < length(point.g_errors * self.d)
        return 0.0 if lost else slope  # a slope that is lost in its error counts as level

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

    def require_room(self, low: float, high: float) -> None:
        """Also end a search that has measured many slopes, unless they can still be trusted."""
        if high < np.inf and len(self.slopes) > SLOPES and self.misled(low, high):
            raise no_step()
        if low > HUGE:  # d is too short for any step to reach the horizon
            raise no_step()
        super().require_room(low, high)

    def misled(self, low: float, high: float) -> bool:
        """Return whether differences, noise or a kink are what keeps a search in its bracket."""
        start, fall = self.start, (low - high) * self.slope0
        narrow = (
            fall <= NOISIEST * abs(start.f) or (high - low) * EPS <= ACCURACY * self.resolution()
        )
        if not (self.cheap_slopes and narrow and low > 0):
            return not self.cheap_slopes
        noisy = start.objective.noisy_at(start) and fall <= ROUNDING * start.rounding()
        return noisy or len(self.slopes) > 4 * SLOPES

    def unit_move(self) -> float:
        return self.start.unit() / length(self.d)

    def horizon(self) -> float:
        return HORIZON * max(1.0, length(self.start.x)) / length(self.d)
