"""The functions of Andrei's collection that sum one term over coordinates, blocks or neighbours."""

import numpy as np

from ..checks import Array
from .registry import Parts, blocks, chain, separable


@separable("Raydan 1", 1)
def raydan_1(x: Array, i: Array) -> Parts:
    e = np.exp(x)
    return i / 10 * (e - x), i / 10 * (e - 1)


@separable("Raydan 2", 1)
def raydan_2(x: Array, i: Array) -> Parts:
    e = np.exp(x)
    return e - x, e - 1


@separable("Diagonal 1", lambda i: np.full_like(i, 1 / i.size))
def diagonal_1(x: Array, i: Array) -> Parts:
    e = np.exp(x)
    return e - i * x, e - i


@separable("Diagonal 2", lambda i: 1 / i)
def diagonal_2(x: Array, i: Array) -> Parts:
    e = np.exp(x)
    return e - x / i, e - 1 / i


@separable("Diagonal 3", 1)
def diagonal_3(x: Array, i: Array) -> Parts:
    e = np.exp(x)
    return e - i * np.sin(x), e - i * np.cos(x)


@separable("Diagonal 5", 1.1)
def diagonal_5(x: Array, i: Array) -> Parts:
    return np.abs(x) + np.log1p(np.exp(-2 * np.abs(x))), np.tanh(x)


@separable("Diagonal 6", 1)
def diagonal_6(x: Array, i: Array) -> Parts:
    e = np.exp(x)
    return e + 1 - x, e - 1


@separable("Diagonal 7", 1)
def diagonal_7(x: Array, i: Array) -> Parts:
    e = np.exp(x)
    return e - 2 * x - x**2, e - 2 - 2 * x


@separable("Diagonal 8", 1)
def diagonal_8(x: Array, i: Array) -> Parts:
    e = np.exp(x)
    return x * (e - 2 - x), (1 + x) * (e - 2)


@separable("Hager", 1)
def hager(x: Array, i: Array) -> Parts:
    e, root = np.exp(x), np.sqrt(i)
    return e - root * x, e - root


@separable("POWER", 1)
def power(x: Array, i: Array) -> Parts:
    return (i * x) ** 2, 2 * i**2 * x


@separable("QUARTC", 2)
def quartc(x: Array, i: Array) -> Parts:
    square = (x - 1) ** 2
    return square**2, 4 * square * (x - 1)


@blocks("Ext. Freudenstein & Roth", (0.5, -2))
def freudenstein_roth(u: Array, v: Array) -> Parts:
    a, b = u - 13 + v * (v * (5 - v) - 2), u - 29 + v * (v * (v + 1) - 14)
    dv = 2 * a * (v * (10 - 3 * v) - 2) + 2 * b * (v * (3 * v + 2) - 14)
    return a**2 + b**2, 2 * (a + b), dv


@blocks("Ext. Rosenbrock", (-1.2, 1))
@chain("Gen. Rosenbrock", (-1.2, 1))
def rosenbrock(u: Array, v: Array) -> Parts:
    a, b = v - u**2, 1 - u
    return 100 * a**2 + b**2, -400 * u * a - 2 * b, 200 * a


@blocks("Ext. White & Holst", (-1.2, 1))
@chain("Gen. White & Holst", (-1.2, 1))
def white_holst(u: Array, v: Array) -> Parts:
    a, b = v - u * u**2, 1 - u
    return 100 * a**2 + b**2, -600 * u**2 * a - 2 * b, 200 * a


@blocks("Ext. Beale", (1, 0.8))
def beale(u: Array, v: Array) -> Parts:
    p, q, r = 1 - v, 1 - v**2, 1 - v * v**2
    a, b, c = 1.5 - u * p, 2.25 - u * q, 2.625 - u * r
    dv = 2 * u * (a + 2 * b * v + 3 * c * v**2)
    return a**2 + b**2 + c**2, -2 * (a * p + b * q + c * r), dv


@blocks("Ext. Tridiagonal 1", 2)
@chain("Gen. Tridiagonal 1", 2)
def tridiagonal_1(u: Array, v: Array) -> Parts:
    a, b = u + v - 3, u - v + 1
    cube = b * b**2
    return a**2 + b * cube, 2 * a + 4 * cube, 2 * a - 4 * cube


@blocks("Ext. TET", 0.1)
def three_exponentials(u: Array, v: Array) -> Parts:
    a, b, c = np.exp(u + 3 * v - 0.1), np.exp(u - 3 * v - 0.1), np.exp(-u - 0.1)
    return a + b + c, a + b - c, 3 * (a - b)


@blocks("Ext. Himmelblau", 1)
def himmelblau(u: Array, v: Array) -> Parts:
    a, b = u**2 + v - 11, u + v**2 - 7
    return a**2 + b**2, 4 * u * a + 2 * b, 2 * a + 4 * v * b


@chain("Gen. PSC1", (3, 0.1))
def generalised_psc1(u: Array, v: Array) -> Parts:
    a = u**2 + v**2 + u * v
    return a**2 + 1, 2 * a * (2 * u + v), 2 * a * (2 * v + u)  # 1 is sin²u + cos²u


@blocks("Ext. PSC1", (3, 0.1))
def extended_psc1(u: Array, v: Array) -> Parts:
    a = u**2 + v**2 + u * v
    value = a**2 + np.sin(u) ** 2 + np.cos(v) ** 2
    return value, 2 * a * (2 * u + v) + np.sin(2 * u), 2 * a * (2 * v + u) - np.sin(2 * v)


@blocks("Ext. Powell", (3, -1, 0, 1), width=4)
def powell(p: Array, q: Array, r: Array, s: Array) -> Parts:
    a, b, c, d = p + 10 * q, r - s, q - 2 * r, p - s
    c3, d3 = c * c**2, d * d**2
    value = a**2 + 5 * b**2 + c * c3 + 10 * d * d3
    return value, 2 * a + 40 * d3, 20 * a + 4 * c3, 10 * b - 8 * c3, -10 * b - 40 * d3


@blocks("Ext. BD1", 0.1)
def block_diagonal(u: Array, v: Array) -> Parts:
    a, e = u**2 + v**2 - 2, np.exp(u - 1)
    return a**2 + (e - v) ** 2, 4 * u * a + 2 * e * (e - v), 4 * v * a - 2 * (e - v)


@blocks("Ext. Maratos", (1.1, 0.1))
def maratos(u: Array, v: Array) -> Parts:
    a = u**2 + v**2 - 1
    return u + 100 * a**2, 1 + 400 * u * a, 400 * v * a


@blocks("Ext. Hiebert", 0)
def hiebert(u: Array, v: Array) -> Parts:
    a = u * v - 50000
    return (u - 10) ** 2 + a**2, 2 * (u - 10) + 2 * v * a, 2 * u * a


@blocks("Ext. quadratic exponential EP1", 1.5)
def ep1(u: Array, v: Array) -> Parts:
    d = u - v
    e, b = np.exp(d), d * (d - 11)
    slope = 2 * (e - 5) * e + 2 * b * (2 * d - 11)
    return (e - 5) ** 2 + b**2, slope, -slope


@blocks("Ext. DENSCHNB", 1)
def denschnb(u: Array, v: Array) -> Parts:
    a, b = u - 2, 1 + v**2
    return a**2 * b + (v + 1) ** 2, 2 * a * b, 2 * v * a**2 + 2 * (v + 1)


@chain("Ext. Tridiagonal 2", 1)
def tridiagonal_2(u: Array, v: Array) -> Parts:
    a = u * v - 1
    return a**2 + 0.1 * (u + 1) * (v + 1), 2 * a * v + 0.1 * (v + 1), 2 * a * u + 0.1 * (u + 1)


@chain("FLETCHCR", 0)
def fletchcr(u: Array, v: Array) -> Parts:
    a = v - u + 1 - u**2
    return 100 * a**2, -200 * a * (1 + 2 * u), 200 * a


@chain("ENGVAL1", 2)
def engval1(u: Array, v: Array) -> Parts:
    a = u**2 + v**2
    return a**2 + 3 - 4 * u, 4 * u * a - 4, 4 * v * a


@chain("COSINE", 1)
def cosine(u: Array, v: Array) -> Parts:
    slope = np.sin(a := u**2 - v / 2)
    return np.cos(a), -2 * u * slope, slope / 2


@chain("SINE", 1)
def sine(u: Array, v: Array) -> Parts:
    slope = np.cos(a := u**2 - v / 2)
    return np.sin(a), 2 * u * slope, -slope / 2


@chain("Gen. Quartic", 1)
def quartic(u: Array, v: Array) -> Parts:
    a = v + u**2
    return u**2 + a**2, 2 * u + 4 * u * a, 2 * a


@chain("DQDRTIC", 3, width=3)
def dqdrtic(u: Array, v: Array, w: Array) -> Parts:
    return u**2 + 100 * (v**2 + w**2), 2 * u, 200 * v, 200 * w


@chain("BDEXP", 1, width=3)
def bdexp(u: Array, v: Array, w: Array) -> Parts:
    a = u + v
    e = np.exp(-w * a)
    return a * e, (1 - w * a) * e, (1 - w * a) * e, -(a**2) * e
