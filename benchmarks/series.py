"""Families of series with known sums, for judging the transforms' error estimates."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import mpmath
import numpy as np

from optlib.checks import Array


class Series(NamedTuple):
    kind: str
    name: str
    term: Callable[[Array], Any]  # of n = 1, 2, …
    total: float  # for a divergent series, its Abel sum, or inf if its terms have one sign


def power(z: float, p: float) -> tuple[str, Callable[[Array], Any], float]:
    """Return Σ zⁿ/nᵖ, whose sum is the polylogarithm."""
    endless = z > 1 or (z == 1 and p <= 1)
    total = math.inf if endless else float(mpmath.re(mpmath.polylog(p, z)))
    return f"({z})^n / n^{p}", lambda n: z**n / n**p, total


def two_ratios(a: float, b: float, c: float) -> tuple[str, Callable[[Array], Any], float]:
    total = -math.log1p(-a) + c * b / (1 - b)
    return f"({a})^n / n + {c} ({b})^n", lambda n: a**n / n + c * b**n, total


def with_log(z: int, p: float, shift: int) -> tuple[str, Callable[[Array], Any], float]:
    """Return Σ zⁿ⁻¹ log(m)/mᵖ, with m = n + shift, for z = ±1 and a shift of 0 or 1."""
    total = (
        -mpmath.zeta(p, 1, 1) if z == 1 else (-1) ** (shift + 1) * mpmath.diff(mpmath.altzeta, p)
    )

    def term(n: Array) -> Any:
        return float(z) ** (n - 1) * np.log(n + shift) / (n + shift) ** p

    return f"({z})^(n - 1) log(m) / m^{p}, m = n + {shift}", term, float(total)


def wave(f: Any, angle: float, p: float) -> tuple[str, Callable[[Array], Any], float]:
    total = (mpmath.clsin if f is np.sin else mpmath.clcos)(p, angle)
    return f"{f.__name__}({angle} n) / n^{p}", lambda n: f(angle * n) / n**p, float(total)


def shifted(p: float, a: float) -> tuple[str, Callable[[Array], Any], float]:
    return f"1 / (n + {a})^{p}", lambda n: (n + a) ** -p, float(mpmath.zeta(p, a + 1))


def exponential(x: float) -> tuple[str, Callable[[Array], Any], float]:
    return f"({x})^n / n!", lambda n: np.cumprod(x / n), math.expm1(x)


def collection(held_out: bool) -> Iterator[Series]:
    """Yield 60 series. Those that are held out have other parameters than the rest."""

    def pick(tuning: list[Any], reported: list[Any]) -> list[Any]:
        return reported if held_out else tuning

    powers = pick([0.5, 1, 2, 3], [0.3, 0.8, 1.5, 2.5])
    ratios = pick([0.3, 0.7, 0.9, 0.98], [0.45, 0.8, 0.95, 0.99])
    mixtures = pick(
        [(0.5, 0.9), (0.8, -0.6), (-0.9, 0.7), (0.9, 0.5), (0.6, 0.97)],
        [(0.4, 0.85), (0.7, -0.8), (-0.7, 0.9), (0.95, 0.6), (0.75, 0.95)],
    )
    slow = pick([1.2, 1.5, 2, 3, 4], [1.1, 1.3, 1.75, 2.5, 5])
    angles = pick([0.2, 1, 2], [0.35, 0.7, 2.6])
    families = {
        "alternating": [power(-1, p) for p in powers]
        + [with_log(-1, p, int(held_out)) for p in powers],
        "linear": [power(z, p) for z in ratios for p in powers[1::2]]
        + [exponential(x) for x in pick([3, -6], [5, -4])],
        "two ratios": [
            two_ratios(a, b, c) for a, b in mixtures for c in pick([1, -0.1], [2, -0.3])
        ],
        "logarithmic": [power(1, p) for p in slow]
        + [shifted(p, pick([3.5], [7])[0]) for p in slow[1:]]
        + [with_log(1, p, int(not held_out)) for p in slow[1:4]],
        "Fourier": [wave(f, t, p) for f in (np.sin, np.cos) for t in angles for p in (1, 2)],
        "divergent": [power(z, 1) for z in pick([-1.2, -2, 1.1], [-1.5, -2.5, 1.3])]
        + [power(-1, p) for p in pick([-0.5, -2], [-1, -1.5])]
        + [power(1, p) for p in pick([0.5, 0.8, 1], [0.25, 0.6, 0.9])],
    }
    for kind, members in families.items():
        yield from (Series(kind, *member) for member in members)
