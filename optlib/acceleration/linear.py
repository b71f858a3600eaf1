"""Transforms that are linear in the terms: Richardson's, and the methods of summation."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from .columns import Columns
from .rhombus import DEPTH
from .table import Table
from .terms import auxiliary, like, read


def richardson(s: Iterable[Any], x: Iterable[Any] | None = None, *, depth: int = DEPTH) -> Table:
    """Extrapolate by polynomials in x to x = 0. By default, x halves at each term.

    If the error is a series in h², pass x = h². Late terms are often spoilt by rounding, as in a
    difference quotient, so `limit` is the best estimate before the error begins to grow.

    Example:
        >>> h = 0.5 ** np.arange(1, 7)
        >>> print(f"{optlib.acceleration.richardson((1 + h) ** (1 / h), h).limit:.4f}")
        2.7183
    """
    (terms, eps), depth = read("s", s, 2), checks.integer("depth", depth, 1)
    at = auxiliary([Fraction(1, 2**n) for n in range(len(terms))] if x is None else x, terms)

    def build(s: list[Any]) -> Columns:
        columns = [s]
        for k in range(1, min(depth + 1, len(s))):
            pairs = enumerate(zip(columns[-1], columns[-1][1:], strict=False))
            columns.append([b + (b - a) * (at[n + k] / (at[n] - at[n + k])) for n, (a, b) in pairs])
        return columns

    advice = "polynomials in x do not fit. Pass the error's own power as x, or try theta (θ)"
    return Table("richardson", build, terms, eps, noisy_tail=True, advice=advice)


def holder(s: Iterable[Any], order: int = 1) -> Table:
    """Take running means. Column k, up to `order`, is Hölder's (H, k): the means taken k times."""
    (terms, eps), order = read("s", s, 2), checks.integer("order", order, 1)

    def build(s: list[Any]) -> Columns:
        columns = [s]
        for _ in range(order):
            columns.append([total / n for n, total in enumerate(accumulate(columns[-1]), 1)])
        return columns

    return Table("holder", build, terms, eps)


def cesaro(s: Iterable[Any], order: int = 1) -> Table:
    """Column k, up to `order`, is Cesàro's (C, k): sum k times, and divide once."""
    (terms, eps), order = read("s", s, 2), checks.integer("order", order, 1)

    def build(s: list[Any]) -> Columns:
        columns, sums = [s], s
        for k in range(1, order + 1):
            sums = list(accumulate(sums))
            columns.append([total / math.comb(n + k, k) for n, total in enumerate(sums)])
        return columns

    return Table("cesaro", build, terms, eps)


def euler(s: Iterable[Any], q: float = 1) -> Table:
    """Column 1 is Euler's mean: term j has the weight C(n, j) qⁿ⁻ʲ / (1 + q)ⁿ, for q > 0."""
    checks.number("q", q)
    terms, eps = read("s", s, 2)
    weight = like(q, terms)

    def build(s: list[Any]) -> Columns:
        means, row = [], s
        while row:
            means.append(row[0])
            row = [(weight * a + b) / (1 + weight) for a, b in zip(row, row[1:], strict=False)]
        return [s, means]

    return Table("euler", build, terms, eps)


class Toeplitz(NamedTuple):
    """Toeplitz's three conditions, row by row. A method that meets them keeps every limit.

    Attributes:
        absolute_sums: The sums of the moduli, which must stay bounded.
        early_weights: The largest weight on the first three terms, which must tend to 0.
        sums: The sums of the weights, which must tend to 1.
    """

    absolute_sums: Array
    early_weights: Array
    sums: Array


def toeplitz(matrix: ArrayLike) -> Toeplitz:
    """Measure a summation matrix, such as `cesaro(np.eye(50)).column(1)`."""
    A = checks.finite_array("matrix", matrix)
    if A.ndim != 2:
        raise ValueError(f"matrix must have two axes, not {A.ndim}")
    return Toeplitz(np.abs(A).sum(axis=1), np.abs(A[:, :3]).max(axis=1), A.sum(axis=1))
