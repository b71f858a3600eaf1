"""Aitken's Δ² process and the θ-algorithm, for sequences of numbers."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .. import checks
from .columns import POLE, Columns, rhombus
from .rhombus import DEPTH, IF_SLOW
from .table import Table
from .terms import finite, read


def wynn(a: Any, b: Any, c: Any) -> Any:
    """Return Aitken's estimate from three terms, as one quotient."""
    return (a * c - b * b) / (c - 2 * b + a)


def cordellier(a: Any, b: Any, c: Any) -> Any:
    """Return the same number, as a small correction to the middle term."""
    return b + 1 / (1 / (c - b) - 1 / (b - a))


FORMS: dict[str, Callable[[Any, Any, Any], Any]] = {"cordellier": cordellier, "wynn": wynn}


def _numbers(s: Iterable[Any], least: int) -> tuple[list[Any], Any]:
    terms, eps = read("s", s, least)
    if isinstance(terms[0], np.ndarray):
        raise TypeError("s must be a sequence of numbers; for vectors, use epsilon")
    return terms, eps


def aitken(s: Iterable[Any], *, form: str = "cordellier", depth: int = DEPTH) -> Table:
    """Apply Aitken's Δ² process, in the `form` "cordellier" or "wynn".

    Column 1 is the process applied once, and column k is the process applied k times.

    Example:
        >>> print(optlib.acceleration.aitken([1, 1.5, 1.75, 1.875, 1.9375]).limit)
        2.0
    """
    (terms, eps), depth = _numbers(s, 3), checks.integer("depth", depth, 1)
    formula = checks.choice("form", form, FORMS)

    def entry(a: Any, b: Any, c: Any) -> Any:
        if not (finite(a) and finite(b) and finite(c)):
            return None
        if b in (a, c):  # one repeated term says nothing of the limit
            return b if a == c else None
        try:
            return formula(a, b, c)
        except ZeroDivisionError:
            return POLE

    def build(s: list[Any]) -> Columns:
        columns = [s]
        while len(last := columns[-1]) >= 3 and len(columns) <= depth:
            columns.append(list(map(entry, last, last[1:], last[2:])))
        return columns

    return Table("aitken", build, terms, eps, iterated=True, advice=IF_SLOW)


def _theta_even(b: Any, c: Any, p: Any, q: Any, r: Any) -> Any:
    """Return an even entry, from two of the last even column and three of the odd one."""
    if finite(b) and b == c and (p is POLE or r is POLE):  # three equal entries
        return b
    if not all(map(finite, (b, c, p, q, r))):
        return None
    bend = (r - q) - (q - p)
    return b + (c - b) * (r - q) / bend if bend else POLE


def theta(s: Iterable[Any], *, depth: int = DEPTH) -> Table:
    """Apply the θ-algorithm, which suits linear and logarithmic convergence alike.

    The even columns are the estimates.

    Example:
        >>> sums = np.cumsum(1 / np.arange(1, 13) ** 1.5)
        >>> print(f"{optlib.acceleration.theta(sums).limit:.5f}")
        2.61238
    """
    (terms, eps), depth = _numbers(s, 4), checks.integer("depth", depth, 2)

    def build(s: list[Any]) -> Columns:
        columns, odd = [s], [0] * (len(s) + 1)
        while len(even := columns[-1]) >= 4 and len(columns) < depth:
            odd = [rhombus(odd[n + 1], even[n], even[n + 1], 1, 2) for n in range(len(even) - 1)]
            columns += [odd, list(map(_theta_even, even[1:], even[2:], odd, odd[1:], odd[2:]))]
        return columns

    return Table("theta", build, terms, eps, stride=2, iterated=True)
