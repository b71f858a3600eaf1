"""The functions of Andrei's collection that have end terms, or couple distant coordinates."""

from typing import Any

import numpy as np

from ..checks import Array
from .local import diagonal_8
from .registry import Parts, sliding, whole


def _tails(r: Array) -> Array:
    """Sum from each index to the end: the adjoint of a running sum."""
    return r[::-1].cumsum()[::-1]


def _anchored(x: Array, at: float, value: Any, g: Array) -> Parts:
    """Add (x₁ − at)²."""
    g[0] += 2 * (x[0] - at)
    return value + (x[0] - at) ** 2, g


def _on_a_sphere(x: Array, level: float, r: Array, slopes: Array) -> Parts:
    """Return ‖r‖² + (‖x‖² − level)², where r has a term for each coordinate but the last."""
    excess = x @ x - level
    return r @ r + excess**2, np.append(slopes, 0) + 4 * excess * x


def _links(x: Array, r: Array, weight: Any, left: Any, right: float = 1) -> Parts:
    """Return (x₁ − 1)² + Σ weight · r², where r has the slopes `left` and `right` in neighbours."""
    pull, g = 2 * weight * r, np.zeros_like(x)
    g[:-1] += left * pull
    g[1:] += right * pull
    return _anchored(x, 1, pull @ r / 2, g)


@whole("Ext. Trigonometric", 0.2)
def trigonometric(x: Array, i: Array) -> Parts:
    cos, sin = np.cos(x), np.sin(x)
    r = x.size - cos.sum() + i * (1 - cos) - sin
    return r @ r, 2 * (r.sum() * sin + r * (i * sin - cos))


@whole("Ext. Penalty", lambda i: i)
def penalty(x: Array, i: Array) -> Parts:
    r = x[:-1] - 1
    return _on_a_sphere(x, 0.25, r, 2 * r)


@whole("Ext. quadratic penalty QP1", 1)
def qp1(x: Array, i: Array) -> Parts:
    r = x[:-1] ** 2 - 2
    return _on_a_sphere(x, 0.5, r, 4 * r * x[:-1])


@whole("Ext. quadratic penalty QP2", 1)
def qp2(x: Array, i: Array) -> Parts:
    u = x[:-1]
    r = u**2 - np.sin(u)
    return _on_a_sphere(x, 100, r, 2 * r * (2 * u - np.cos(u)))


@whole("Perturbed Quadratic", 0.5)
def perturbed_quadratic(x: Array, i: Array) -> Parts:
    return i @ x**2 + x.sum() ** 2 / 100, 2 * i * x + x.sum() / 50


@whole("Partial Perturbed Quadratic", 0.5)
def partial_perturbed_quadratic(x: Array, i: Array) -> Parts:
    sums = x.cumsum()
    return _anchored(x, 0, i @ x**2 + sums @ sums / 100, 2 * i * x + _tails(sums) / 50)


@whole("Perturbed Tridiagonal Quadratic", 0.5, least=3)
def perturbed_tridiagonal_quadratic(x: Array, i: Array) -> Parts:
    def term(u: Array, v: Array, w: Array) -> Parts:
        a = u + v + w
        return i[1:-1] * v**2 + a**2, 2 * a, 2 * i[1:-1] * v + 2 * a, 2 * a

    return _anchored(x, 0, *sliding(term, x, 3))


@whole("Full Hessian FH1", 0.01)
def fh1(x: Array, i: Array) -> Parts:
    sums = x.cumsum()
    r = x[0] - 3 - 2 * sums**2
    r[0] = 0
    g = -8 * _tails(r * sums)
    g[0] += 2 * r.sum()
    return _anchored(x, 3, r @ r, g)


@whole("Full Hessian FH2", 0.01)
def fh2(x: Array, i: Array) -> Parts:
    r = x.cumsum() - 1
    r[0] = 0
    return _anchored(x, 5, r @ r, 2 * _tails(r))


@whole("Full Hessian FH3", 1)
def fh3(x: Array, i: Array) -> Parts:
    values, g = diagonal_8(x, i)
    return x.sum() ** 2 + values.sum(), 2 * x.sum() + g


@whole("Staircase 1", 1)
def staircase_1(x: Array, i: Array) -> Parts:
    r = x.cumsum()
    return r @ r, 2 * _tails(r)


@whole("Staircase 2", 0)
def staircase_2(x: Array, i: Array) -> Parts:
    r = x.cumsum() - i
    return r @ r, 2 * _tails(r)


@whole("Quadratic QF1", 1)
def qf1(x: Array, i: Array) -> Parts:
    g = i * x
    g[-1] -= 1
    return i @ x**2 / 2 - x[-1], g


@whole("Quadratic QF2", 0.5)
def qf2(x: Array, i: Array) -> Parts:
    r = x**2 - 1
    g = 2 * i * r * x
    g[-1] -= 1
    return i @ r**2 / 2 - x[-1], g


@whole("BDQRTIC", 1, least=5)
def bdqrtic(x: Array, i: Array) -> Parts:
    parts = [slice(k, k - 4) for k in range(4)]
    u, squares, g = x[:-4], x**2, np.zeros_like(x)
    r = 5 * squares[-1] + sum(k * squares[part] for k, part in enumerate(parts, 1))
    for k, part in enumerate(parts, 1):
        g[part] += 4 * k * r * x[part]
    g[:-4] -= 8 * (3 - 4 * u)
    g[-1] += 20 * x[-1] * r.sum()
    return np.sum((3 - 4 * u) ** 2) + r @ r, g


@whole("TRIDIA", 1)
def tridia(x: Array, i: Array) -> Parts:
    return _links(x, 2 * x[1:] - x[:-1], i[1:], -1, 2)


@whole("CUBE", (-1.2, 1))
def cube(x: Array, i: Array) -> Parts:
    square = x[:-1] ** 2
    return _links(x, x[1:] - x[:-1] * square, 100, -3 * square)


@whole("NONSCOMP", 3)
def nonscomp(x: Array, i: Array) -> Parts:
    return _links(x, x[1:] - x[:-1] ** 2, 4, -2 * x[:-1])


@whole("DIXON3DQ", -1)
def dixon3dq(x: Array, i: Array) -> Parts:
    value, g = _links(x, np.diff(x), 1, -1)
    g[-1] += 2 * (x[-1] - 1)
    return value + (x[-1] - 1) ** 2, g


@whole("ARWHEAD", 1)
def arwhead(x: Array, i: Array) -> Parts:
    u = x[:-1]
    r = u**2 + x[-1] ** 2
    return np.sum(3 - 4 * u + r**2), np.append(4 * u * r - 4, 4 * x[-1] * r.sum())


@whole("NONDIA", -1)
def nondia(x: Array, i: Array) -> Parts:
    r = x[0] - x[:-1] ** 2
    g = np.append(-400 * x[:-1] * r, 0)
    g[0] += 200 * r.sum()
    return _anchored(x, 1, 100 * r @ r, g)


@whole("NONDQUAR", (1, -1), least=3)
def nondquar(x: Array, i: Array) -> Parts:
    r, first, last = x[:-2] + x[1:-1] + x[-1], x[0] - x[1], x[-2] + x[-1]
    cube, g = r * r**2, np.zeros_like(x)
    g[:-2] += 4 * cube
    g[1:-1] += 4 * cube
    g[-1] += 4 * cube.sum()
    g[:2] += [2 * first, -2 * first]
    g[-2:] += 2 * last
    return first**2 + r @ cube + last**2, g


@whole("EG2", 1)
def eg2(x: Array, i: Array) -> Parts:
    angle, last = x[0] + x[:-1] ** 2 - 1, x[-1] ** 2
    cos = np.cos(angle)
    g = np.append(2 * x[:-1] * cos, x[-1] * np.cos(last))
    g[0] += cos.sum()
    return np.sin(angle).sum() + np.sin(last) / 2, g


@whole("LIARWHD", 4)
def liarwhd(x: Array, i: Array) -> Parts:
    r = x**2 - x[0]
    g = 16 * r * x + 2 * (x - 1)
    g[0] -= 8 * r.sum()
    return 4 * r @ r + (x - 1) @ (x - 1), g


@whole("EDENSCH", 0)
def edensch(x: Array, i: Array) -> Parts:
    def term(u: Array, v: Array) -> Parts:
        a, square = u - 2, (u - 2) ** 2
        value = square * (square + v**2) + (v + 1) ** 2
        return value, a * (4 * square + 2 * v**2), 2 * v * square + 2 * (v + 1)

    value, g = sliding(term, x, 2)
    return 16 + value, g


@whole("SINQUAD", 0.1, least=3)
def sinquad(x: Array, i: Array) -> Parts:
    first, u, last = x[0], x[1:-1], x[-1]
    r, ends = np.sin(u - last) - first**2 + u**2, last**2 - first**2
    turn = 2 * r * np.cos(u - last)
    head = 4 * (first - 1) ** 3 - 4 * first * (r.sum() + ends)
    g = np.concatenate([[head], turn + 4 * r * u, [4 * last * ends - turn.sum()]])
    return (first - 1) ** 4 + r @ r + ends**2, g
