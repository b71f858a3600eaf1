"""Scalable test functions, by name."""

import numpy as np

from .. import checks
from . import coupled, local  # noqa: F401  (importing them fills the register)
from .problem import Problem
from .registry import FAMILIES, indices

SCALABLE = tuple(sorted(FAMILIES, key=str.lower))


def scalable(name: str, n: int) -> Problem:
    """Return a function of Andrei's collection. `SCALABLE` lists the names.

    If the function cannot take `n` variables, it gets the next size that it can: see `x0.size`.
    A value and gradient cost O(n).
    """
    family = checks.choice("name", name, {name: FAMILIES[name] for name in SCALABLE})
    n = max(checks.integer("n", n, 1), family.least)
    n += -n % family.multiple
    start = family.start(indices(n)) if callable(family.start) else np.resize(family.start, n)
    return Problem(name, family.both, np.array(start, dtype=float))
