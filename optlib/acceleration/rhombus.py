"""The ε- and ρ-algorithms, which fill their tables by the same rhombus rule."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from .. import checks
from .columns import fill
from .columns import rhombus as rhombus  # it was released from here
from .table import Table
from .terms import auxiliary, read

DEPTH = 100
IF_SLOW = "try rho (ρ) or theta (θ)"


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
        build = partial(fill, numerator=None, depth=depth, norm=norm)
        return Table("epsilon", build, terms, eps, stride=2, advice=IF_SLOW)
    steps, shift = np.diff(auxiliary(x, terms)).tolist(), generalisation - 1
    build = partial(fill, numerator=lambda k, n: steps[n + shift * k], depth=depth, norm=norm)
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
    build = partial(fill, numerator=lambda k, n: at[n + k + 1] - at[n], depth=depth)
    return Table("rho", build, terms, eps, stride=2, advice="try theta (θ)")
