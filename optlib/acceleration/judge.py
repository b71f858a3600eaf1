"""The one judge of every transform: which entry of its table to offer, and with what error.

1. An entry's error is what its column has still to go, with the effect of rounding.
2. The error covers the limit from one term fewer. It covers that from three quarters of the terms
   too, if the error given there has proved too small, and no second opinion vouches for less.
3. It covers a second opinion, from another transform, unless that one's own error explains the gap.
4. A value that lies behind a monotone sequence is no limit. Nor is there one if the steps shrink
   no faster than 1/n, unless the transform is sure of one ahead.

The constants were chosen on the tuning series of `benchmarks/errors.py`.
"""

import math
import random
from collections.abc import Callable
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

import numpy as np

from ..checks import EPS
from .columns import Columns, fill, levin
from .terms import finite, size

SAFETY = 3  # an estimate of the error is not a bound: leave some room
CLEAR = 10  # a difference within this many times the rounding error may be rounding itself
SUDDEN = 1e9  # rounding sets in gradually, and makes no step this many times the earlier ones
VISIBLE = 1e-6  # nor does it make a first step of this share of the term
SETTLED = 1e-4  # with an error under this share of the limit, two worse ones end the search
OPINION = 2.6  # terms for the second opinion, for each digit: with more, rounding cancels the gain
STEADY = 0.2  # the rates at which a logarithmic sequence's spans grow agree to within this share
WOBBLE = 3e-4  # and only rounding makes them fall, as they do if convergence is linear
SLOWEST = 0.02, 0.99  # that rate is 1/p for the sums of 1/nᵖ, so these are p = 50 and divergence
FEWEST = 10  # with fewer terms, a change from one ratio to another can look logarithmic
SURE = 1e-3  # an error under this share of another, or of the way gone, is far better than it
LITTLE = 0.1  # a transform gains little if its error is above this share of the way it has gone

BROKEN = "{name} broke down on a division by zero: its limit means nothing"
DIVERGES = "{name} does not converge: its limit means nothing"
BEHIND = "{name} gives a value that lies behind a monotone sequence, which may have no limit"
SLOW = "the sequence looks logarithmic, and {name} gains little on it: {advice}"


class Estimate(NamedTuple):
    """A limit and its error."""

    value: Any
    error: Any


class Entries:
    """A table, and two more from terms shaken in their last place, to show what rounding does."""

    def __init__(
        self, build: Callable[[list[Any]], Columns], terms: list[Any], eps: Any, stride: int = 1
    ) -> None:
        self.columns, self.terms, self.eps, self.stride = build(terms), terms, eps, stride
        rng = random.Random(0)
        shaken = [[t + t * (eps * rng.choice([-1, 1])) for t in terms] for _ in range(2)]
        self.shaken = [build(other) for other in shaken] if eps else []

    def broken(self) -> bool:
        """Return whether some estimate is infinite or undefined."""
        return not all(finite(v) for column in self.columns[:: self.stride] for v in column)

    def best(self, count: int) -> Estimate:
        """Return the entry of least error among those that end on the first `count` terms."""
        best, least = self.terms[count - 1], math.inf
        left, reach = None, 1.0  # the previous candidate; how far its column has yet to go
        for k in range(0, len(self.columns), self.stride):
            n = len(self.columns[k]) - 1 - (len(self.terms) - count)
            if n < 0 or not finite(value := self.columns[k][n]):
                continue
            rivals = [table[k][n] for table in self.shaken if k < len(table)]
            noise = max([self.eps * size(value), *(size(v - value) for v in rivals if finite(v))])
            tail = list(takewhile(finite, self.columns[k][n::-1][:4]))[::-1]
            steps = [size(b - a) for a, b in pairwise(tail)]
            if steps and max(steps[-2:]) <= 4 * noise:  # it has settled
                error = SAFETY * (max(steps[-2:]) + 2 * noise)
            elif len(steps) >= 2:
                reach = _reach(steps, tail)
                expected = steps[-2] * min(1, steps[-2] / steps[0]) if steps[0] else steps[-2]
                error = SAFETY * (max(steps[-1], expected) + noise) * reach
            elif left is None:
                error = math.inf
            else:  # too short to judge by itself: compare it with the columns before
                change = max([size(value - left), *steps]) * (reach if reach < math.inf else 1)
                error = SAFETY * (change + noise)
                if CLEAR * noise < size(value - best) <= least < error:  # deeper, and consistent
                    least = error = min(error, least + size(value - best))
            if error <= least and error < math.inf:
                best, least = value, error
            left = value
        return Estimate(best, least)

    def limit(self, count: int) -> Estimate:
        """Return that entry, with an error that also covers the one from a term fewer."""
        value, error = self.best(count)
        if error > CLEAR * self.eps * size(value) and count > 3:  # else a column is constant
            error = max(error, size(value - self.best(count - 1).value))
        return Estimate(value, error)

    def before_noise(self) -> tuple[int, Estimate]:
        """Take the terms in order until they do harm. Return how many are best, and their limit."""
        terms, worse = self.terms, 0
        chosen, best = len(terms), Estimate(terms[-1], math.inf)
        steps = [size(b - a) for a, b in pairwise(terms)]
        leaps = [n for n in range(1, len(steps)) if steps[n] > SUDDEN * max(steps[:n])]
        first = max((n for n in leaps if steps[n] > VISIBLE * size(terms[n])), default=-1) + 3
        for count in range(first, len(terms) + 1):  # before a leap, the terms only mislead
            value, error = self.best(count)
            neighbour = self.best(count + 1 if count < len(terms) else count - 1).value
            if (error := max(error, SAFETY * size(neighbour - value))) <= best.error:
                chosen, best, worse = count, Estimate(value, error), 0
            elif (worse := worse + 1) >= 2 and best.error < SETTLED * size(best.value):
                break
        return chosen, best


def _reach(steps: list[Any], tail: list[Any]) -> float:
    """Return how many times its last step a column has still to go, judging by its last steps."""
    if not steps[-1] < max(steps[:-1]):
        return math.inf
    if not 0 < steps[-1] < steps[-2] or size(tail[-1] - tail[-3]) < steps[-2]:  # it turns back
        return 1.0
    ratio = float(steps[-1] / steps[-2])
    return max(1.0, ratio / (1 - ratio)) if ratio < 1 else math.inf


def along(a: Any, b: Any) -> bool:
    """Return whether two numbers or vectors point the same way."""
    return bool(size(a) and size(b) and np.vdot(a / size(a), b / size(b)).real > 0)


def growths(s: list[Any]) -> Any:
    """Return the rate at which the span 1/(1 − ratio of steps) grows, over each later quarter.

    The span is the steps still to come, if the ratio stays as it is. It tends to a constant if
    convergence is linear, and grows in proportion to n if it is logarithmic.
    """
    places = sorted({max(k * (len(s) - 1) // 4, 2) for k in range(1, 5)} if len(s) > 4 else ())
    steps = [(size(s[n - 1] - s[n - 2]), size(s[n] - s[n - 1])) for n in places]
    spans = [float(a / (a - b)) if a > b else math.inf for a, b in steps]
    return np.nan_to_num(np.diff(spans) / np.diff(places), nan=math.inf, posinf=math.inf)


def second_opinion(s: list[Any], eps: Any) -> tuple[Estimate, bool]:
    """Ask the ε-algorithm; and Levin's transform too, if the steps shrink ever more slowly.

    Also return whether `s` is logarithmic: its spans grow at one rate, and Levin's model fits it.
    """
    most, rates = int(-OPINION * math.log10(max(eps or EPS, EPS**3))), growths(s)
    wynn = Entries(lambda s: fill(s, None, most), s[-most:], eps, 2).limit(min(len(s), most))
    if not (rates > 0).all():
        return wynn, False
    entries = Entries(levin, s[:: -(math.ceil(len(s) / most) | 1)][::-1], eps)  # odd: keep signs
    best = min(map(entries.limit, range(1, len(entries.terms) + 1)), key=lambda e: e.error)
    steady = len(s) >= FEWEST and SLOWEST[0] < rates.min() >= (1 - STEADY) * rates.max()
    if wynn.error < (SURE if steady else 1) * best.error:  # ε is too sure of itself if steady
        return wynn, False
    fits = best.error < SURE * size(best.value - s[-1]) or rates.min(initial=1) > SLOWEST[1]
    return best, bool(steady and fits and np.diff(rates).min() >= -WOBBLE)


def judge(entries: Entries, noisy_tail: bool, iterated: bool) -> tuple[Any, Any, str]:
    """Return the limit, its error, and the text of any warning.

    Args:
        entries: The table.
        noisy_tail: Whether the late terms may be spoilt by more than their own rounding.
        iterated: Whether the transform fits its model again to each column. It can then settle on
            a column's turning point, so rules 2 and 3 apply to it with no condition.
    """
    s, count = entries.terms, len(entries.terms)
    count, (value, error) = entries.before_noise() if noisy_tail else (count, entries.limit(count))
    if error == math.inf:
        return value, error, BROKEN if entries.broken() else DIVERGES
    i = np.argmax(abs(s[-1] - s[-2]))  # of vectors, the entry that moves most gets a second opinion
    other, logarithmic = second_opinion([np.ravel(t).item(i) for t in s[:count]], entries.eps)
    gap, early = size(np.ravel(value).item(i) - other.value), entries.best(3 * count // 4)
    if (miss := size(value - early.value)) > early.error or iterated:
        error = max(error, min(miss, gap + other.error))
    if gap > other.error or (iterated and other.error < math.inf):
        error = max(error, 2 * gap)
    return value, *_by_trend(s, value, error, logarithmic)


def _by_trend(s: list[Any], value: Any, error: Any, logarithmic: bool) -> tuple[Any, str]:
    """Return the error and any warning, from the way that a monotone sequence is going."""
    step, lead, rates = s[-1] - s[-2], value - s[-1], growths(s)
    if not all(along(b - a, step) for a, b in pairwise(s[len(s) // 2 - 1 :])):
        return error, ""
    if along(-lead, step) and size(lead) > error:
        return error, BEHIND
    little = error > LITTLE * size(lead)
    if len(rates) and rates[-1] > SLOWEST[1] and (logarithmic or little):
        return math.inf, DIVERGES
    return error, SLOW if logarithmic and little else ""
