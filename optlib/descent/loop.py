"""The one iteration loop."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from .. import checks
from ..objective import Objective, Point
from ..result import Result, Status, Stop
from .method import Method
from .recorder import Recorder
from .watchdog import Watchdog

MAX_ITER = 100_000


class Run:
    """The state of one run: its current point and its count of iterations."""

    def __init__(self, method: Method, point: Point, recorder: Recorder) -> None:
        self.method, self.point, self.recorder, self.k = method, point, recorder, 0

    def measure(self, point: Point) -> float:
        """Return the stop test's measure, or inf where f is not finite."""
        return self.method.measure(point) if math.isfinite(point.f) else math.inf

    def iterate(self, gtol: float, max_iter: int) -> None:
        """Advance until the stop test holds. Any other ending raises `Stop`."""
        measure = self.measure(self.point)
        self.recorder.record(self.point, measure)
        watchdog = Watchdog(self.method, self.point.f, measure)
        while measure > gtol:
            if self.k == max_iter:
                raise Stop(Status.MAX_ITER, f"The budget of max_iter = {max_iter} is spent.")
            move = self.method.advance(self.point)
            measure = self.measure(move.point)
            watchdog.check(self.point, move.point, measure)
            self.point, self.k = move.point, self.k + 1
            self.recorder.record(self.point, measure, move)
            self.recorder.notify(self.point, self.k)
            del move  # its direction is a whole vector
        self.method.confirm(self.point, gtol)


def descend(
    method: Method,
    objective: Objective,
    gtol: float,
    max_iter: int,
    callback: Callable[..., Any] | None,
    trace: bool,
) -> Result:
    """Run `method` on `objective`, and report how it ended."""
    objective.gtol = gtol = checks.number("gtol", gtol, ends="[)")
    max_iter = checks.integer("max_iter", max_iter)
    run = Run(method, objective.at(objective.x0), Recorder(method, trace, callback))
    status, message = Status.CONVERGED, f"Converged: {method.measured} is at most {gtol:g}."
    with np.errstate(all="ignore"):  # trials may overflow; the guards deal with what comes of it
        try:
            run.iterate(gtol, max_iter)
            point = run.point
        except Stop as stop:
            status, message = stop.status, stop.message
            stationary = status is Status.NEGATIVE_CURVATURE
            point = run.point if stationary else objective.best or run.point
        g = None
        if math.isfinite(point.f):
            with suppress(Stop):
                slope = method.slope(point)
                g = None if np.isnan(slope).all() else objective.outward(slope)
    objective.best = None  # it refers back to the objective, and would keep both alive
    x, history = objective.outward(point.x), run.recorder.trace(objective.shape)
    return Result(x, point.f, g, run.k, objective.nfev, objective.njev, status, message, history)
