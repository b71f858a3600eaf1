"""The table that every transform returns, and the choice of its best entry."""

import math
import random
import warnings
from collections.abc import Callable
from html import escape
from itertools import pairwise, takewhile
from typing import Any

import numpy as np

from .. import checks
from ..tables import render
from .terms import finite, size

Columns = list[list[Any]]
SAFETY = 3  # an estimate of the error is not a bound: leave some room
CLEAR = 10  # a difference within this many times the rounding error may be rounding itself


class Table:
    """A sequence and its transforms, one to a column. Column 0 is the sequence itself.

    Attributes:
        limit: The entry with the least estimated error.
        error: That estimate, from the changes down its column and from the effect of rounding.
            It is no bound, for no finite number of terms fixes a limit. It is inf, with a
            warning, if no column converges.
        breakdown: Whether a division by zero left some estimate infinite or undefined.
    """

    def __init__(
        self,
        name: str,
        build: Callable[[list[Any]], Columns],
        terms: list[Any],
        eps: Any,
        stride: int = 1,
        noisy_tail: bool = False,
        quiet: bool = False,
    ) -> None:
        self.name, self._stride, self._eps = name, stride, eps
        rng = random.Random(0)
        with np.errstate(all="ignore"):
            self._columns = build(terms)
            # The same table from terms shaken in their last place shows what rounding can do.
            shaken = [[t + t * (eps * rng.choice([-1, 1])) for t in terms] for _ in range(2)]
            self._shaken = [build(other) for other in shaken] if eps else []
            self.limit, self.error = self._first_minimum() if noisy_tail else self._last()
        self.breakdown = not all(finite(v) for column in self._columns[::stride] for v in column)
        if self.error == math.inf and not quiet:
            cause = "broke down on a division by zero" if self.breakdown else "does not converge"
            warnings.warn(f"{name} {cause}: its limit means nothing", RuntimeWarning, stacklevel=3)

    def __len__(self) -> int:
        return len(self._columns)

    def column(self, k: int) -> Any:
        """Return column `k` as an array. A pole is inf, and an entry lost behind one is None."""
        if checks.integer("k", k) >= len(self):
            raise ValueError(f"k is {k}, but the table has the columns 0 to {len(self) - 1}")
        entries = self._columns[k]
        if len({np.shape(v) for v in entries}) > 1:
            return np.fromiter(entries, dtype=object)
        return np.array(entries)

    def _last(self) -> tuple[Any, Any]:
        """Use every term. The error must also cover the estimates that fewer terms gave."""
        value, error = self._best(0)
        if error <= CLEAR * self._eps * size(value):  # a constant column: the transform is exact
            return value, error
        count = len(self._columns[0])
        earlier = [self._best(dropped)[0] for dropped in range(1, min(5, count - 2))]
        drift = max([size(v - value) for v in earlier[:2]], default=0)
        if len(earlier) == 4 and drift:  # if the estimates creep, they have further to go
            before = size(earlier[3] - earlier[1])
            further = SAFETY * drift / (before - drift) if before > drift else count
            drift *= min(max(further, 1), count)
        return value, max(error, drift)

    def _first_minimum(self) -> tuple[Any, Any]:
        """Take the terms in order, and stop once they have clearly begun to do harm."""
        count, worse = len(self._columns[0]), 0
        best = self._columns[0][-1], math.inf
        steps = [size(b - a) for a, b in pairwise(self._columns[0])]
        # Rounding sets in gradually. After a sudden leap, it is the earlier terms that misled.
        leaps = [n for n in range(1, len(steps)) if steps[n] > 1e9 * max(steps[:n])]
        leaps = [n for n in leaps if steps[n] > 1e-6 * size(self._columns[0][n])]
        first = max(leaps, default=-1) + 2  # the last term of the first estimate to consider
        if first >= count:
            return self._columns[0][-1], math.inf
        value, error = self._best(count - 1 - first)
        before = self._columns[0][first - 1]
        for dropped in reversed(range(-1, count - 1 - first)):
            following = self._best(dropped) if dropped >= 0 else (before, 0)
            error = max(error, SAFETY * size(following[0] - value))
            if error <= best[1]:
                best, worse = (value, error), 0
            elif (worse := worse + 1) >= 2 and best[1] < 1e-4 * size(best[0]):
                break
            before, (value, error) = value, following
        return best

    def _best(self, dropped: int) -> tuple[Any, Any]:
        """Return the best entry and its error, as if the last `dropped` terms were unknown."""
        best, least = self._columns[0][-1 - dropped], math.inf
        left, reach = None, 1.0  # the previous candidate; how far its column has yet to go
        for k in range(0, len(self), self._stride):
            n = len(self._columns[k]) - 1 - dropped
            if n < 0 or not finite(value := self._columns[k][n]):
                continue
            rivals = [table[k][n] for table in self._shaken]
            noise = max([self._eps * size(value), *(size(v - value) for v in rivals if finite(v))])
            tail = list(takewhile(finite, self._columns[k][n::-1][:4]))[::-1]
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
        return best, least

    def _excerpt(self) -> dict[str, str]:
        """Render the first few columns of estimates, without the middle rows."""
        shown, count = range(0, len(self), self._stride)[:6], len(self._columns[0])
        columns = [self._columns[k] for k in shown]
        rows = []
        for n in range(count):
            if n < 8 or n >= count - 4:
                rows.append([str(n), *(_text(c[n]) if n < len(c) else "" for c in columns)])
            elif n == 8:
                rows.append(["…", *[""] * len(shown)])
        return render(["n", *(f"column {k}" for k in shown)], rows)

    def _headline(self) -> str:
        note = ", after a breakdown" if self.breakdown else ""
        return f"{self.name}: limit {_text(self.limit)} ± {float(self.error):.1g}{note}"

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self._excerpt()['text/plain']}"

    def _repr_html_(self) -> str:
        return f"<p>{escape(self._headline())}</p>{self._excerpt()['text/html']}"


def _reach(steps: list[Any], tail: list[Any]) -> float:
    """Return how many times its last step a column has still to go, judging by its last steps."""
    if not steps[-1] < max(steps[:-1]):
        return math.inf
    if not 0 < steps[-1] < steps[-2] or size(tail[-1] - tail[-3]) < steps[-2]:  # it turns back
        return 1.0
    ratio = float(steps[-1] / steps[-2])
    return max(1.0, ratio / (1 - ratio)) if ratio < 1 else math.inf


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return "(" + ", ".join([*map(_text, value.flat[:3]), *["…"] * (value.size > 3)]) + ")"
    if value is None:
        return "undefined"
    try:
        return f"{complex(value):.9g}" if getattr(value, "imag", 0) else f"{float(value.real):.9g}"
    except OverflowError:
        return "huge"
