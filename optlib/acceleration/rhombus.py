"""The ε- and ρ-algorithms, which fill their tables by the same rhombus rule."""

import math
import warnings
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from .. import checks
from .table import CLEAR, Columns, Table
from .terms import auxiliary, finite, read, size

POLE = math.inf  # stands for any infinite entry, whether number or vector
DEPTH = 100


def inverse(y: Any, norm: float = 2) -> Any:
    """Return 1/y; for a vector, its conjugate over its squared norm."""
    if not isinstance(y, np.ndarray):
        return 1 / y
    scale = size(y)
    moduli = abs(y / scale)
    square = 1 if norm == math.inf else (moduli**norm).sum()
    square = square if norm in (2, math.inf) else square**2 if norm == 1 else square ** (2 / norm)
    return np.conj(y / scale) / (scale * square)


def rhombus(west: Any, north: Any, south: Any, numerator: Any, norm: float) -> Any:
    """Return the eastern corner, west + numerator / (south − north), allowing for poles."""
    if west is None or north is None or south is None:
        return None
    if north is POLE or south is POLE:
        return west
    if west is POLE or size(south - north) == 0:
        return POLE
    east = west + numerator * inverse(south - north, norm)
    return east if finite(east) else POLE


def fill(
    s: list[Any], numerator: Callable[[int, int], Any] | None, depth: int, norm: float = 2
) -> Columns:
    """Return the columns 0, 1, …, each from the two before it."""
    columns = [[], [], [0] * (len(s) + 1), s]
    for k in range(min(depth, len(s) - 1)):
        far, _, before, last = columns[-4:]
        new = []
        for n in range(len(last) - 1):
            weight = numerator(k, n) if numerator else 1
            east = rhombus(before[n + 1], last[n], last[n + 1], weight, norm)
            if before[n + 1] is POLE and finite(before[n]) and finite(before[n + 2]):
                # A lone pole makes ∞ − ∞. For plain ε, that has a limit; otherwise it is lost.
                known = numerator is None and norm == 2 and finite(far[n + 2])
                east = before[n] + before[n + 2] - far[n + 2] if known else None
            new.append(east)
        columns.append(new)
    return columns[3:]


def logarithmic_tail(s: list[Any]) -> Any:
    """Estimate the distance left, if the ratio of the differences creeps up to 1; else None."""
    d = [b - a for a, b in pairwise(s[-5:])]
    steady = all(0 < size(b) < size(a) and 2 * size(a - b) < size(a) for a, b in pairwise(d))
    if len(s) < 5 or not steady:
        return None
    spans = [float(size(a) / (size(a) - size(b))) for a, b in pairwise(d)]  # for Σ n⁻ᵖ, about n/p
    before, growth = spans[1] - spans[0], spans[2] - spans[1]
    if growth <= max(0.05, before * (1 - 0.5 / len(s))):
        return None
    return size(d[-1]) * (spans[2] / (1 - growth) if growth < 1 else math.inf)


def flag_logarithmic(table: Table, s: list[Any]) -> Table:
    """Widen the error, and warn, if the table was not made for a sequence as slow as `s`."""
    rest = logarithmic_tail(s)
    if rest is not None and table.error > 1e-6 * size(s[-1] - s[-2]):
        table.error = max(table.error, 2 * abs(rest - size(table.limit - s[-1])))
        warnings.warn(
            f"the sequence looks logarithmic, and {table.name} gains little on those; "
            "try rho (ρ) or theta (θ)",
            RuntimeWarning,
            stacklevel=3,
        )
    return table


def cross_check(table: Table, s: list[Any], eps: Any) -> Table:
    """Widen the error to reach the answer of ε, if that suits `s`."""
    if logarithmic_tail(s) is None and table.error > CLEAR * eps * size(table.limit):
        other = Table("epsilon", lambda s: fill(s, None, DEPTH), s, eps, stride=2, quiet=True)
        distance = size(table.limit - other.limit)
        table.error = max(table.error, distance + (other.error if distance > other.error else 0))
    return table


def epsilon(
    s: Iterable[Any],
    x: Iterable[Any] | None = None,
    *,
    generalisation: int = 1,
    norm: float = 2,
    depth: int = DEPTH,
) -> Table:
    """Apply Wynn's ε-algorithm. The even columns are the estimates.

    Args:
        s: The terms. If they are arrays, this is the vector algorithm.
        x: An auxiliary sequence, for the generalised algorithms.
        generalisation: With `x`, the numerator of the rule is Δx at n (1) or at n + k (2).
        norm: The order of the norm in a vector's inverse. Other than 2, it gives the normed
            algorithm.
        depth: The last column to compute.

    Example:
        >>> sums = np.cumsum([(-1) ** n / (2 * n + 1) for n in range(12)])
        >>> print(f"{4 * optlib.acceleration.epsilon(sums).limit:.6f}")
        3.141593
    """
    terms, eps = read("s", s, 3)
    norm, depth = checks.number("norm", norm, 1, math.inf, "[]"), checks.integer("depth", depth, 2)
    norm = int(norm) if norm in (1, 2) else norm  # whole powers keep Fractions exact
    if generalisation not in (1, 2) or (generalisation == 2 and x is None):
        raise ValueError("generalisation must be 1 or 2, and needs the auxiliary sequence x")
    if x is None:
        table = Table("epsilon", lambda s: fill(s, None, depth, norm), terms, eps, stride=2)
        return flag_logarithmic(table, terms)
    steps, shift = np.diff(auxiliary(x, terms)).tolist(), generalisation - 1

    def build(s: list[Any]) -> Columns:
        return fill(s, lambda k, n: steps[n + shift * k], depth, norm)

    return Table("generalised epsilon", build, terms, eps, stride=2)


def rho(s: Iterable[Any], x: Iterable[Any] | None = None, *, depth: int = DEPTH) -> Table:
    """Apply the ρ-algorithm: extrapolate by rational functions of x to x = ∞. By default, x = n.

    The even columns are the estimates.

    Example:
        >>> sums = np.cumsum(1 / np.arange(1, 10) ** 2)
        >>> print(f"{optlib.acceleration.rho(sums).limit:.6f}")
        1.644934
    """
    (terms, eps), depth = read("s", s, 3), checks.integer("depth", depth, 2)
    at = auxiliary(range(len(terms)) if x is None else x, terms)

    def build(s: list[Any]) -> Columns:
        return fill(s, lambda k, n: at[n + k + 1] - at[n], depth)

    return cross_check(Table("rho", build, terms, eps, stride=2), terms, eps)
