"""The one iteration loop."""

import math
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from .. import checks
from ..result import Result, Status, Stop
from ..safeguards.method import Method, Move
from ..safeguards.noise import LONG, WIDEN
from ..safeguards.objective import Objective, Point
from ..safeguards.progress import Progress
from ..safeguards.verdict import Settled, Tolerance, Verdict
from .recorder import Recorder

RECOVERABLE = (Status.STALLED, Status.NOT_DESCENT, Status.NON_FINITE, Status.BAD_GRADIENT)
MAX_ITER = 100_000
LARGE_TRACE = 1e7  # bytes: a trace this large is taken to be what filled the memory


@contextmanager
def recovering() -> Iterator[None]:
    """Leave a block at a failure that another attempt might avoid, and let any other pass."""
    try:
        yield
    except Stop as failure:
        if failure.status not in RECOVERABLE:
            raise


class Run:
    """One run of a method.

    Attributes:
        point: The current iterate.
        measure: What the stop test measures there.
        progress: What is remembered of the earlier ones.
        remedies: Those for a failed iteration that have not been tried since the run progressed.
        failed_at: f and the measure when the first of them was tried.
    """

    def __init__(self, method: Method, test: Tolerance, point: Point, recorder: Recorder) -> None:
        self.method, self.test, self.recorder, self.point, self.k = method, test, recorder, point, 0
        self.remedies, self.failed_at = self.remedy(), (math.inf, math.inf)

    def iterate(self, max_iter: int) -> str:
        """Advance until the stop test holds, and return its message. Other endings raise `Stop`."""
        self.measure = self.measure_at(self.point)
        self.recorder.record(self.point, self.measure)
        self.progress = Progress(self.method, self.point.f, self.measure)
        verdict = self.test.judge(self.point, self.measure, self.progress)
        while verdict.move or not verdict.message:
            if self.k == max_iter:
                raise Stop(Status.MAX_ITER, f"The budget of max_iter = {max_iter} is spent.")
            try:
                self.accept(verdict.move or self.advance())
            except Stop as failure:
                verdict = self.retry(failure)
            else:
                if verdict.message:
                    break
                verdict = self.test.judge(self.point, self.measure, self.progress)
        return verdict.message

    def advance(self) -> Move:
        """Do one iteration, unless that would only follow the errors of the gradient."""
        error = self.method.uncertainty(self.point)  # the stop test may have taken g again
        if self.measure <= error and self.method.measure(self.point) <= error:
            raise self.method.unverified(self.point)
        return self.method.advance(self.point)

    def accept(self, move: Move) -> None:
        """Make `move`, unless it shows that the run is hopeless."""
        measure = self.measure_at(move.point)
        self.progress.note(self.point, self.measure, move, measure)
        self.point, self.measure, self.k = move.point, measure, self.k + 1
        self.recorder.record(self.point, measure, move)
        self.recorder.notify(self.point, self.k)

    def retry(self, failure: Stop) -> Verdict:
        """Apply the next remedy for a failure. Each has one turn, until the run progresses."""
        if self.progress.gains(self.failed_at, self.point.f, self.measure):
            self.remedies, self.failed_at = self.remedy(), (self.point.f, self.measure)
        if failure.status not in RECOVERABLE or (verdict := next(self.remedies, None)) is None:
            raise failure
        self.measure = self.measure_at(self.point)
        return verdict if any(verdict) else self.test.judge(self.point, self.measure, self.progress)

    def remedy(self) -> Iterator[Verdict]:
        """Measure better, forget what was learnt, look for rarer jumps, and judge what is left."""
        objective = self.point.objective
        noisy = objective.noisy_at(self.point)
        objective.differences.order = 4
        objective.retune(self.point)
        verdict = self.test.examine(self.point, self.progress)
        if any(verdict) or noisy or objective.differenced:
            yield verdict
        if self.method.restart():
            yield Verdict()
        if any(objective.measure_noise(self.point, spacing) for spacing in (LONG / WIDEN, LONG)):
            objective.retune(self.point)
            self.method.restart()
            yield self.test.examine(self.point, self.progress)
        if any(verdict := self.test.examine(self.point, self.progress, last=True)):
            yield verdict

    def measure_at(self, point: Point) -> float:
        """Return the stop test's measure, or inf where f is not finite."""
        return self.method.measure(point) if math.isfinite(point.f) else math.inf


def descend(
    method: Method,
    objective: Objective,
    gtol: float | Tolerance | None,
    max_iter: int,
    callback: Callable[..., Any] | None,
    trace: bool,
) -> Result:
    """Run `method` on `objective`, and report how it ended."""
    max_iter = checks.integer("max_iter", max_iter)
    test = Settled(method, method.small) if gtol is None else gtol
    test = test if isinstance(test, Tolerance) else Tolerance(method, test)
    run = Run(method, test, objective.at(objective.x0), Recorder(method, trace, callback))
    with np.errstate(all="ignore"):  # trials may overflow; the guards deal with what comes of it
        try:
            status, message, point = Status.CONVERGED, run.iterate(max_iter), run.point
            run.recorder.amend(point, run.measure_at(point))
        except (Stop, MemoryError) as error:
            stop = error if isinstance(error, Stop) else _out_of_memory(error, run.recorder)
            status, message = stop.status, stop.message
            stationary = status is Status.NEGATIVE_CURVATURE
            point = run.point if stationary else objective.best or run.point
        g = invert = None
        if math.isfinite(point.f):
            with suppress(Stop, MemoryError):
                slope = method.slope(point)
                g = None if np.isnan(slope).all() else objective.outward(slope)
                if g is not None and np.any(point.steep):
                    g = objective.outward(np.where(point.steep, point.steep * np.inf, slope))
                invert = method.inverse_hessian(point)
    objective.best = None  # it would keep the objective alive
    x, history = objective.outward(point.x), run.recorder.trace(objective.shape)
    counts, message = (run.k, objective.nfev, objective.njev), message + run.recorder.loss
    return Result(x, point.f, g, *counts, status, message, history, None, invert)


def _out_of_memory(error: MemoryError, recorder: Recorder) -> Stop:
    """Return the reason to stop, or raise `error` again if it is the user's own."""
    if recorder.bytes() > LARGE_TRACE:
        recorder.abandon()
        return Stop(Status.OUT_OF_MEMORY, "Memory ran out.")
    for frame, _ in traceback.walk_tb(error.__traceback__):
        package = frame.f_globals.get("__name__", "").split(".")[0]
        if package not in ("optlib", "numpy", "scipy", "functools"):
            raise error
    return Stop(
        Status.OUT_OF_MEMORY,
        f"Memory ran out: {str(error).rstrip('.') or 'the problem is too large'}. For so many "
        'unknowns, use minimize with direction="lbfgs" or "cg", which hold no matrix.',
    )
