"""Which entry of a transform's table to offer: the one whose column has least still to go."""

import math
import random
from collections.abc import Callable
from functools import cache
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

from .columns import Columns
from .terms import finite, size

SAFETY = 3  # an estimate of the error is not a bound: leave some room
CLEAR = 10  # a difference within this many times the rounding error may be rounding itself
SUDDEN = 1e9  # rounding sets in gradually, and makes no step this many times the earlier ones
VISIBLE = 1e-6  # nor does it make a first step of this share of the term
SETTLED = 1e-4  # with an error under this share of the limit, two worse ones end the search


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
            elif len(steps) >= 2:  # the last step may be short by luck: predict it from the others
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
        constant = error <= CLEAR * self.eps * size(value)  # then the transform is exact
        if count > 3 and not constant:  # fewer than three terms give no estimate
            error = max(error, size(value - self.best(count - 1).value))
        return Estimate(value, error)

    def before_noise(self) -> tuple[int, Estimate]:
        """Take the terms in order until they do harm. Return how many are best, and their limit."""
        terms, worse, best_of = self.terms, 0, cache(self.best)
        chosen, best = len(terms), Estimate(terms[-1], math.inf)
        steps = [size(b - a) for a, b in pairwise(terms)]
        leaps = [n for n in range(1, len(steps)) if steps[n] > SUDDEN * max(steps[:n])]
        plateau = max((n + 1 for n in leaps if steps[n] > VISIBLE * size(terms[n])), default=0)
        for count in range(plateau + 2, len(terms) + 1):  # the terms before a leap only mislead
            value, error = best_of(count)
            neighbour = best_of(count + 1 if count < len(terms) else count - 1).value
            if (error := max(error, SAFETY * size(neighbour - value))) <= best.error:
                chosen, best, worse = count, Estimate(value, error), 0
            elif (worse := worse + 1) >= 2 and best.error < SETTLED * size(best.value):
                break
        return chosen, best


def _reach(steps: list[Any], tail: list[Any]) -> float:
    """Return how many times its last step a column has still to go, judging by its last steps."""
    if not steps[-1] < max(steps[:-1]):
        return math.inf
    if not 0 < steps[-1] < steps[-2] or size(tail[-1] - tail[-3]) < steps[-2]:  # no steady approach
        return 1.0
    ratio = float(steps[-1] / steps[-2])
    return max(1.0, ratio / (1 - ratio)) if ratio < 1 else math.inf
