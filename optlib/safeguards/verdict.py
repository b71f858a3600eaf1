"""When a run has succeeded: by a given tolerance, or by a default test that allows for units."""

import math
from typing import Any, NamedTuple

import numpy as np

from .. import checks
from ..checks import EPS, Array
from .curvature import Estimate
from .method import Method, Move
from .noise import LONG, ORDINARY, SHORT, SIGNIFICANT, WIDEN
from .objective import Point
from .plateau import explore, names, refuse_runaway, slight
from .progress import PATIENCE, Progress
from .scale import ACCURACY, scale, span

PROBES = 20  # for one estimate; or a quarter of the iterations so far, if that is more
ROUGH = 1e-3  # in noise, three digits of x will do; with fewer, every remedy is tried first
NOISY = 1e-6  # a step with fewer than six right digits cannot lead on where f is lost in noise
ENDLESS = 5000  # after so many iterations, a minimum is taken to be too flat to locate better
CUT = 100  # Newton's step cuts the gradient by more than this where f is as good as quadratic

SETTLED = "Converged: x has settled, to about 1e-5 of its scale or better."
AT_THE_LIMIT = "Converged: x is as accurate as the rounding or noise in f allows."
FLAT = "Converged: the gradient is small, but the minimum is so flat that x is poorly determined."


class Verdict(NamedTuple):
    """The message of a success, and a move to make first. With neither, the run just goes on."""

    message: str = ""
    move: Move | None = None


class Tolerance:
    """The test that the method's measure is at most `gtol`."""

    def __init__(self, method: Method, gtol: float) -> None:
        self.method, self.gtol = method, checks.number("gtol", gtol, ends="[)")

    def reached(self, point: Point, measure: float) -> bool:
        """Return whether the measure is at most gtol, also with differences that are tuned here."""
        if measure <= self.gtol and point.objective.differenced:
            point.objective.retune(point)
            measure = self.method.measure(point)
        return measure <= self.gtol

    def judge(self, point: Point, measure: float, progress: Progress) -> Verdict:
        """Judge an iterate."""
        if not self.reached(point, measure) or self.method.uncertainty(point) > self.gtol:
            return Verdict()
        message = f"Converged: {self.method.measured} is at most {self.gtol:g}."
        return self.succeed(point, message, progress.margin(point.f))

    def examine(self, point: Point, progress: Progress, last: bool = False) -> Verdict:
        """Judge a point more closely. `last` is True if the run has stalled with no remedy left."""
        return Verdict()

    def succeed(self, point: Point, message: str, margin: float, *suspects: Any) -> Verdict:
        """Return success, unless the method's check or a look at the `suspects` refutes it."""
        lower, level = self.method.confirm(point, margin)
        if lower is None and not level:
            lower, level = explore(point, margin, *suspects)
        if lower is not None:
            return Verdict(move=Move(lower, note="escape"))
        undetermined = (
            f"Converged, but f levels off in {names(level)}, which it does not determine."
        )
        return Verdict(undetermined if level else message)


class Settled(Tolerance):
    """The default test: Newton's step is negligible, both beside x and in its effect on f.

    Probes cost gradients, so x is examined only when the measure is small, or the run is slow or
    has stalled. If a small measure proves too large, it must fall by the factor that was missing.
    """

    def judge(self, point: Point, measure: float, progress: Progress) -> Verdict:
        self.gtol = progress.small() if progress.k == ENDLESS else self.gtol
        due = self.reached(point, measure)
        if progress.slow and not due:
            # A run can creep along rare jumps, so each time that it is slow, the line is longer.
            doublings = math.log2(progress.patience / PATIENCE)
            if point.objective.measure_noise(point, min(SHORT * WIDEN**doublings, LONG)):
                point.objective.retune(point)
            due = self.method.eager or progress.mark[0] - point.f <= SIGNIFICANT * point.rounding()
        return self.examine(point, progress) if due else Verdict()

    def examine(self, point: Point, progress: Progress, last: bool = False) -> Verdict:
        method, measure = self.method, self.method.measure(point)
        if math.isnan(measure) or (measure == math.inf and method.measures_start):
            return Verdict()
        for estimate in method.estimates(point, max(PROBES, progress.k // 4)):
            if any(verdict := self.ending(point, progress, estimate, last)):
                return verdict
        excess = excesses(point, estimate)
        if small := measure <= self.gtol:
            missing = max(excess.max(), np.sqrt(estimate.gain / negligible(point, progress)), 1)
            self.gtol = measure * max(method.small, (0.5 / missing) ** 2)
        move = method.follow(point, estimate.step)
        idle = slight(point, progress.fall(point.f)) & (excess > 1)
        if not (move or small) and (lower := explore(point, progress.margin(point.f), idle)[0]):
            move = Move(lower, note="escape")
        return Verdict(move=move)

    def ending(self, point: Point, progress: Progress, estimate: Estimate, last: bool) -> Verdict:
        """Return the success that `estimate` shows, if any. Raise `Stop` if x is running away."""
        method, measure, excess = self.method, self.method.measure(point), excesses(point, estimate)
        # A fit's measure stays large as r tends to 0, so the plain gradient counts too.
        small = measure <= self.gtol or Method.measure(method, point) <= Method.small
        hidden, settled = is_hidden(point, progress, estimate), small and excess.max() <= 1
        margin = progress.margin(point.f) + 2 * estimate.gain  # a fall that was foreseen is no news
        doubts = margin, suspects(point, estimate), estimate.softest
        if hidden and (excess.max() <= 1 or at_the_limit(point, progress, estimate, last)):
            plain = point.rounding() <= ORDINARY * abs(point.f) and not np.any(estimate.flat)
            return self.succeed(point, SETTLED if settled and plain else AT_THE_LIMIT, *doubts)
        if settled and estimate.gain <= negligible(point, progress):
            return self.succeed(point, SETTLED, *doubts)
        if small and progress.k == 0 and excess.max() <= 4:  # allow for the estimate's own error
            return self.restarted(point, estimate, doubts)
        little = ACCURACY * min(progress.fall(point.f), max(abs(point.f), 1))
        if small or hidden:
            refuse_runaway(point, estimate, excess > 1, little)
        endless = progress.k >= ENDLESS and not method.eager
        flat = 0 < measure + method.uncertainty(point) <= progress.small() * (1 if endless else EPS)
        return self.succeed(point, FLAT, margin) if flat and estimate.gain <= little else Verdict()

    def restarted(self, point: Point, estimate: Estimate, doubts: Any) -> Verdict:
        """Judge a start that has settled in x. There is no fall yet to compare the gain with."""
        if estimate.gain <= ACCURACY * abs(point.f):
            return self.succeed(point, SETTLED, *doubts)
        end = point.objective.at(point.x + estimate.step)
        if not (end.f <= point.f and CUT * self.method.measure(end) <= self.method.measure(point)):
            return Verdict()
        message, escape = self.succeed(end, SETTLED, *doubts)
        return Verdict(message, escape or Move(end, note="newton"))


def excesses(point: Point, estimate: Estimate) -> Array:
    """Return the distance left in each variable, over what is negligible beside its scale."""
    left = np.abs(estimate.step) + estimate.error
    return left / (ACCURACY * scale(point.x, point.objective.x0))


def negligible(point: Point, progress: Progress) -> Any:
    """Return the gain that goes with a negligible share of the distance, or that noise hides."""
    return np.maximum(ACCURACY**2 * progress.fall(point.f), SIGNIFICANT * point.rounding())


def suspects(point: Point, estimate: Estimate) -> Any:
    """Return which variables are flat, or poorly determined, or held only by a slight slope."""
    rough = np.abs(estimate.step) + estimate.error > ROUGH * span(point.x)
    return estimate.flat | rough | (slight(point, point.f) & point.objective.beside_bound(point.x))


def at_the_limit(point: Point, progress: Progress, estimate: Estimate, last: bool) -> bool:
    """Return whether g is too noisy to lead on, and x is roughly right. At `last`, one will do."""
    step, error = np.abs(estimate.step).max(), np.max(estimate.error)
    noisy, rough = NOISY * step < error, step + error <= ROUGH * span(point.x).max()
    return bool(noisy or rough if last else noisy and (rough or progress.idle >= 4 * PATIENCE))


def is_hidden(point: Point, progress: Progress, estimate: Estimate) -> bool:
    """Return whether rounding, in f or in x, hides the gain; and no kink spoils the differences."""
    lost = (np.abs(estimate.step) <= SIGNIFICANT * EPS * np.abs(point.x)).all()
    sound = np.sum(estimate.error * point.g_errors) <= negligible(point, progress) / ACCURACY
    return bool(sound and (lost or estimate.gain <= SIGNIFICANT * point.rounding()))
