"""The functions of `primal_dual` for images, fused by rows and threaded by Numba."""

import os
import threading
from types import FunctionType
from typing import Any

import numpy as np
from numba import njit, prange

from ..checks import Array
from .grid import FIRST_PROCESS

# Enough freedom to vectorise the loops and their sums, but none to assume finite values.
OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc"}, "error_model": "numpy"}
ONE_AT_A_TIME = threading.Lock()  # Numba's fallback thread pool aborts if it is entered twice
BAND = 16  # rows that one thread takes at a time


def _compile(function: Any, parallel: bool = False) -> Any:
    try:
        return njit(cache=True, parallel=parallel, **OPTIONS)(function)
    except RuntimeError:  # nowhere to write the cache
        return njit(parallel=parallel, **OPTIONS)(function)


def _threaded(function: Any) -> Any:
    """Compile `function` with threads; and without, for a child, as they do not survive a fork."""
    twin = FunctionType(function.__code__, function.__globals__)
    twin.__qualname__ += "_alone"  # the cache on disk tells functions apart by name, not by options
    threaded, alone = _compile(function, parallel=True), _compile(twin)

    def run(*state: Any) -> Any:
        if os.getpid() != FIRST_PROCESS:  # here, GNU OpenMP would abort
            return alone(*state)
        with ONE_AT_A_TIME:
            return threaded(*state)

    return run


@_compile
def _shrink(weight: float, square: float) -> Any:
    length = np.sqrt(square)
    return weight / (length if length > weight else weight)  # max() would not vectorise


@_compile
def _dual_row(weight: float, ahead: Array, p: Array, sigma: float, i: int, work: Array) -> None:
    channels, rows, columns = ahead.shape
    below, last = min(i + 1, rows - 1), columns - 1
    if channels == 1:  # in one loop, the square roots overlap with the rest
        here, under, downs, rights = ahead[0, i], ahead[0, below], p[0, 0, i], p[1, 0, i]
        for j in range(last):
            down = downs[j] + sigma * (under[j] - here[j])
            right = rights[j] + sigma * (here[j + 1] - here[j])
            factor = _shrink(weight, down * down + right * right)
            downs[j], rights[j] = factor * down, factor * right
        downs[last] = min(max(downs[last] + sigma * (under[last] - here[last]), -weight), weight)
        return
    work[:] = 0
    for c in range(channels):
        for j in range(last):
            p[1, c, i, j] += sigma * (ahead[c, i, j + 1] - ahead[c, i, j])
        for j in range(columns):
            p[0, c, i, j] += sigma * (ahead[c, below, j] - ahead[c, i, j])
            work[j] += p[0, c, i, j] ** 2 + p[1, c, i, j] ** 2
    for j in range(columns):
        work[j] = _shrink(weight, work[j])
    for c in range(channels):
        for axis in range(2):
            for j in range(columns):
                p[axis, c, i, j] *= work[j]


@_compile
def _unbalanced(g: Array, u: Array, p: Array, c: int, i: int, j: int) -> Any:
    """Return g − u + div p at one pixel. An index of −1 wraps round to where p is zero."""
    divergence = p[0, c, i, j] - p[0, c, i - 1, j] + p[1, c, i, j] - p[1, c, i, j - 1]
    return g[c, i, j] - u[c, i, j] + divergence


@_compile
def _primal_row(
    g: Array, u: Array, ahead: Array, p: Array, tau: float, theta: float, i: int
) -> None:
    share = tau / (1 + tau)
    for c in range(len(g)):
        for j in range(g.shape[2]):
            move = share * _unbalanced(g, u, p, c, i, j)
            u[c, i, j] += move
            ahead[c, i, j] = u[c, i, j] + theta * move


@_threaded
def step(
    g: Array,
    weight: float,
    u: Array,
    ahead: Array,
    p: Array,
    tau: float,
    sigma: float,
    theta: float,
) -> None:
    """Do what `primal_dual.step` does."""
    # Row i of p needs the old rows i and i + 1 of `ahead`; row i of u needs the new rows i − 1
    # and i of p. With the last row of each band done first, the bands are independent.
    _, rows, columns = g.shape
    bands = (rows + BAND - 1) // BAND
    for band in prange(bands):
        _dual_row(weight, ahead, p, sigma, min(band * BAND + BAND, rows) - 1, np.empty(columns))
    for band in prange(bands):
        work, end = np.empty(columns), min(band * BAND + BAND, rows)
        for i in range(band * BAND, end):
            if i < end - 1:
                _dual_row(weight, ahead, p, sigma, i, work)
            _primal_row(g, u, ahead, p, tau, theta, i)


@_compile
def _certificate_row(g: Array, weight: float, u: Array, p: Array, i: int) -> tuple[float, float]:
    channels, rows, columns = g.shape
    below, squares = min(i + 1, rows - 1), np.zeros(columns)
    misfit = gap = variation = 0.0
    for c in range(channels):
        for j in range(columns):
            down = u[c, below, j] - u[c, i, j]
            squares[j] += down * down
            misfit += (u[c, i, j] - g[c, i, j]) ** 2 / 2
            gap += _unbalanced(g, u, p, c, i, j) ** 2 / 2 - p[0, c, i, j] * down
        for j in range(columns - 1):
            right = u[c, i, j + 1] - u[c, i, j]
            squares[j] += right * right
            gap -= p[1, c, i, j] * right
    for j in range(columns):
        variation += weight * np.sqrt(squares[j])
    return misfit + variation, gap + variation


@_threaded
def certificate(g: Array, weight: float, u: Array, p: Array) -> Array:
    """Return what `primal_dual.certificate` returns, as one term for each row."""
    rows = np.empty((2, g.shape[1]))  # summed afterwards, so the threads cannot alter the result
    for i in prange(g.shape[1]):
        rows[0, i], rows[1, i] = _certificate_row(g, weight, u, p, np.int64(i))
    return rows
