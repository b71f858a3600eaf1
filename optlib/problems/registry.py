"""The register of scalable functions, and the patterns in which their terms are summed."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..checks import Array

Both = Callable[[Array], tuple[float, Array]]
Parts = tuple[Any, ...]  # a value, then its partial derivatives
Term = Callable[..., Parts]
Start = float | tuple[float, ...] | Callable[[Array], Array]  # repeated, or a function of i


class Family(NamedTuple):
    """A function of n variables, for n at least `least` and a multiple of `multiple`."""

    both: Both
    start: Start
    least: int = 2
    multiple: int = 1


FAMILIES: dict[str, Family] = {}


@lru_cache(maxsize=4)
def indices(n: int) -> Array:
    """Return 1, 2, …, n."""
    i = np.arange(1.0, n + 1)
    i.setflags(write=False)
    return i


def sliding(term: Term, x: Array, width: int, stride: int = 1) -> tuple[float, Array]:
    """Sum `term` over every `stride`-th window of `width` neighbouring coordinates."""
    parts = [slice(k, x.size - width + 1 + k, stride) for k in range(width)]
    value, *partials = term(*(x[part] for part in parts))
    g = np.zeros_like(x)
    for part, partial in zip(parts, partials, strict=True):
        g[part] += partial
    return value.sum(), g


def whole(name: str, start: Start, least: int = 2) -> Callable[[Term], Term]:
    """Register a function of x and the indices i that returns its value and gradient."""

    def register(function: Term) -> Term:
        FAMILIES[name] = Family(lambda x: function(x, indices(x.size)), start, least)
        return function

    return register


def separable(name: str, start: Start) -> Callable[[Term], Term]:
    """Register the sum of a term in one coordinate and its index."""

    def register(term: Term) -> Term:
        def both(x: Array) -> tuple[float, Array]:
            values, g = term(x, indices(x.size))
            return values.sum(), g

        FAMILIES[name] = Family(both, start)
        return term

    return register


def blocks(name: str, start: Start, width: int = 2) -> Callable[[Term], Term]:
    """Register the sum of a term over disjoint blocks of coordinates."""

    def register(term: Term) -> Term:
        FAMILIES[name] = Family(lambda x: sliding(term, x, width, width), start, width, width)
        return term

    return register


def chain(name: str, start: Start, width: int = 2) -> Callable[[Term], Term]:
    """Register the sum of a term over overlapping windows of coordinates."""

    def register(term: Term) -> Term:
        FAMILIES[name] = Family(lambda x: sliding(term, x, width), start, width)
        return term

    return register
