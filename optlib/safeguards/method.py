"""What the loop asks of a method: a move, and the means to judge where it has got to."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import checks
from ..checks import Array
from ..floats import length
from ..result import Status, Stop
from .curvature import Estimate, gradient_field, newton_estimate
from .objective import Point
from .plateau import Finding
from .saddle import refuse_saddle
from .scale import ACCURACY


class Move(NamedTuple):
    """One iteration: where it ends, and what the trace records about it."""

    point: Point
    step: float = math.nan
    direction: Array | None = None  # by default, the displacement
    trials: tuple[float, ...] = ()
    note: str = ""


class Method:
    """An iteration that `descend` can run. A new one defines `advance`."""

    measured = "the gradient norm"
    small = 1e-6  # the measure at which the default test first examines x: the customary gtol
    eager = False  # True if it is examined whenever it is slow, and not only when lost in noise
    slow = ACCURACY  # a fall of f by less than this share of it is no progress
    measures_start = True  # False if the measure is unknown, and so inf, until a move is made

    def __init__(self, norm: float = 2) -> None:
        self.order = checks.number("norm", norm, 1, math.inf, "[]")

    def advance(self, point: Point) -> Move:
        """Do one iteration from `point`, or raise `Stop`."""
        raise NotImplementedError

    def slope(self, point: Point) -> Array:
        """Return the gradient at `point`, or what stands for it."""
        return point.g

    def size(self, v: Array) -> float:
        """Return the norm of `v` that the stop test uses."""
        if self.order != 2:
            return float(np.linalg.norm(v, self.order))
        return length(v)

    def measure(self, point: Point) -> float:
        """Return the quantity that the stop test compares with gtol."""
        g, objective = self.slope(point), point.objective
        if objective.box is not None and np.isfinite(g).all():
            g = np.where(objective.pressed(point), 0.0, g)
        return self.size(g)

    def uncertainty(self, point: Point) -> float:
        """Return how large a measure the error in finite differences could be hiding."""
        if point.objective.box is None or not point.objective.differenced:
            return point.g_error
        firm = point.objective.pressed(point) & (np.abs(point.g) >= point.g_errors)
        return length(np.where(firm, 0.0, point.g_errors))

    def unverified(self, point: Point) -> Stop:
        """Return the reason to stop when the measure is lost in its `uncertainty`."""
        return Stop(
            Status.STALLED,
            f"Rounding or noise in f hides any gradient below {point.g_error:.0e} from finite "
            "differences, or f has a kink: the stop test cannot be verified. Pass jac, or a "
            "larger gtol.",
        )

    def estimates(self, point: Point, probes: int) -> Iterator[Estimate]:
        """Yield estimates of how far `point` is from the solution, the cheapest first."""
        yield newton_estimate(point, gradient_field(point), probes)

    def restart(self) -> bool:
        """Forget what was learnt, after a failure. Return whether the next move may differ."""
        return False

    def follow(self, point: Point, step: Array) -> Move | None:
        """Return a move along Newton's `step`, if this method may take one and it helps."""
        return None

    def confirm(self, point: Point, margin: float) -> Finding:
        """Raise `Stop` if `point` is no minimum. Otherwise return what is found round it."""
        refuse_saddle(point)
        return None, []

    def inverse_hessian(self, point: Point) -> Callable[[], Any] | None:
        """Return a function, fit to be pickled, that makes `Result.hess_inv`; or None."""
        return None
