"""Argument checks. Each returns the clean value or raises an error that names the argument."""

import math
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
EPS = float(np.finfo(float).eps)
T = TypeVar("T")


def number(
    name: str, value: Any, low: float = 0, high: float = math.inf, ends: str = "()"
) -> float:
    """Return a real number in the interval from `low` to `high`; `ends` gives its brackets."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a real number, not {value!r}")
    x = float(value)
    if not (low < x < high or (x == low and ends[0] == "[") or (x == high and ends[1] == "]")):
        raise ValueError(f"{name} must lie in {ends[0]}{low:g}, {high:g}{ends[1]}, not {value!r}")
    return x


def integer(name: str, value: Any, least: int = 0) -> int:
    """Return a whole number of at least `least`. A float such as 1e4 will do."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole:
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value!r}")
    return int(value)


def choice(name: str, value: Any, options: Mapping[str, T]) -> T:
    """Return the entry of `options` that `value` names."""
    if not isinstance(value, str) or value not in options:
        error = ValueError if isinstance(value, str) else TypeError
        raise error(f"unknown {name} {value!r}; the valid names are {', '.join(options)}")
    return options[value]


def function(name: str, value: Any) -> Callable[..., Any]:
    """Return `value`, which must be callable."""
    if isinstance(value, type):
        raise TypeError(f"{name} is the class {value.__name__}: call it to make an instance")
    if not callable(value):
        raise TypeError(f"{name} must be a function, not {value!r}")
    return value  # type: ignore[no-any-return]


def library(name: str, purpose: str) -> Any:
    """Import a package that only `purpose` needs, or say how to install it."""
    try:
        return import_module(name)
    except ImportError:
        raise ImportError(f"{purpose} needs {name}: pip install {name}") from None


def schedule(name: str, value: Any) -> Callable[[int], float]:
    """Return a positive number, or a function of the iteration k, as a checked function of k."""
    if callable(value):
        return lambda k: number(f"{name}({k})", value(k))
    constant = number(name, value)
    return lambda k: constant


def real_array(name: str, value: Any) -> Array:
    """Return a float64 copy of `value` in C order. It may hold NaN (as for a masked entry)."""
    try:
        array = np.asarray(value)
        if isinstance(value, np.ma.MaskedArray) and array.dtype.kind in "biuf":
            return np.where(np.ma.getmaskarray(value), np.nan, array).astype(float, order="C")
        if array.dtype.kind in "biuf":
            return np.array(array, dtype=float, order="C")
        if array.dtype.kind == "O":  # Fractions pass; None, which NumPy reads as NaN, does not
            return np.array([float(v) for v in array.flat]).reshape(array.shape)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must be an array of real numbers: {error}") from None
    kind = "complex numbers" if array.dtype.kind == "c" else f"data of type {array.dtype}"
    raise TypeError(f"{name} must hold real numbers, not {kind}")


def finite_array(name: str, value: Any) -> Array:
    """Return a float64 copy of `value`, which must be non-empty and finite."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill them first")
    array = real_array(name, value)
    if array.size == 0:
        raise ValueError(f"{name} is empty")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} has non-finite entries (NaN or inf)")
    return array


def symmetric(name: str, value: Any) -> Array:
    """Return a symmetric matrix."""
    matrix = finite_array(name, value)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} must be a square matrix, not of shape {matrix.shape}")
    if np.abs(matrix - matrix.T).max() > 1e-10 * np.abs(matrix).max():
        raise ValueError(f"{name} must be symmetric")
    return matrix


def positive_definite(name: str, value: Any) -> Array:
    """Return a symmetric positive definite matrix."""
    matrix = symmetric(name, value)
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        raise ValueError(f"{name} must be positive definite") from None
    return matrix


def fits(name: str, value: Array, x: Array) -> Array:
    """Return `value`, broadcast to the shape of `x`."""
    try:
        return np.broadcast_to(value, x.shape)
    except ValueError:
        raise ValueError(f"{name} has shape {value.shape}, but x has shape {x.shape}") from None


@cache
def memory() -> float:
    """Return the bytes that a run may take: most of the machine's memory, or of its container's."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return 0.8 * min(limit for limit in limits if limit > 0)


def affordable(what: str, entries: int) -> None:
    """Raise `MemoryError` before so many numbers are asked for: the system might kill the run."""
    if 8 * entries > memory():
        raise MemoryError(f"{what} needs {8e-9 * entries:,.0f} GB")
