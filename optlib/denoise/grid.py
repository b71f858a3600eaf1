"""Signals, images and volumes in one layout, and forward differences on it.

Inside this package, an array has its channels first, then its axes in space, and is contiguous.
"""

import math
import os
import warnings

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..result import Result, Status

FIRST_PROCESS = os.getpid()  # in a forked child, this is still the parent's
TILES, TILE = 6, 24  # a sample has up to 6 tiles along an axis, each wide enough for a few blocks


class Layout:
    """Converts to the inner layout, which drops spatial axes of length 1, and back."""

    def __init__(self, g: Array, channel_axis: int | None) -> None:
        if channel_axis is not None:
            channel_axis = checks.integer("channel_axis", channel_axis, -g.ndim)
            if channel_axis >= g.ndim:
                raise ValueError(f"channel_axis is {channel_axis}, but g has {g.ndim} axes")
        elif g.ndim == 3 and g.shape[-1] in (3, 4):
            warnings.warn(
                f"g has shape {g.shape} and is read as a volume; for a colour image, pass "
                "channel_axis=-1",
                stacklevel=4,
            )
        self.axis, self.outer = channel_axis, g.shape
        self.moved = self._channels_first(g).shape
        self.shape = (self.moved[0], *([n for n in self.moved[1:] if n > 1] or [1]))

    def _channels_first(self, u: Array) -> Array:
        return u[None] if self.axis is None else np.moveaxis(u, self.axis, 0)

    def inward(self, u: Array) -> Array:
        """Return `u` in the inner layout."""
        if np.shape(u) != self.outer:
            raise ValueError(f"the array has shape {np.shape(u)}, but g has shape {self.outer}")
        return np.ascontiguousarray(self._channels_first(np.asarray(u)), float).reshape(self.shape)

    def outward(self, u: Array) -> Array:
        """Return `u` in the user's layout."""
        u = u.reshape(self.moved)
        return u[0, ...] if self.axis is None else np.moveaxis(u, 0, self.axis).copy()

    def direct(self, u: Array, energy: float, message: str, gap: float | None = None) -> Result:
        """Return the result of a method that needs no iteration."""
        return Result(self.outward(u), energy, None, 0, 1, 0, Status.CONVERGED, message, gap=gap)


def prepare(g: ArrayLike, weight: float, channel_axis: int | None) -> tuple[Array, float, Layout]:
    """Check the arguments. Return a copy of g in the inner layout, the weight and the layout."""
    data = checks.finite_array("g", g)
    layout = Layout(data, channel_axis)
    return layout.inward(data), checks.number("weight", weight, ends="[)"), layout


def sample(g: ArrayLike, channel_axis: int | None, pixels: int) -> Array:
    """Check all of g, and copy at most so many of its `pixels` into the inner layout."""
    plain = isinstance(g, np.ndarray) and g.dtype.kind in "biuf" and not np.ma.is_masked(g)
    data = np.asarray(g) if plain and np.size(g) else checks.finite_array("g", g)
    checks.finite_array("g", [data.min(), data.max()])
    layout = Layout(data, channel_axis)
    return patchwork(layout._channels_first(data).reshape(layout.shape), pixels).astype(float)


def patchwork(g: Array, pixels: int) -> Array:
    """Return g; or if it has more `pixels` than this, tiles from all over it, joined together."""
    room, kept = float(pixels), {}
    for done, axis in enumerate(1 + np.argsort(g.shape[1:])):
        n, keep = g.shape[axis], int(room ** (1 / (g.ndim - 1 - done)))
        side = max(keep // TILES, min(keep, TILE)) if keep < n else n
        count = min(keep, n) // side
        starts = (np.arange(count) + 0.5) * n / count - side / 2
        kept[axis] = (starts.astype(int)[:, None] + np.arange(side)).ravel()
        room /= count * side
    return g[np.ix_(range(len(g)), *(kept[axis] for axis in sorted(kept)))]


def gradient(u: Array) -> Array:
    """Return ∇u: u[i + 1] − u[i] along each axis in space, with 0 at the last index, stacked."""
    p = np.empty((u.ndim - 1, *u.shape))
    for axis, component in enumerate(p, 1):
        stride = math.prod(u.shape[axis + 1 :])  # on flat views, NumPy makes one long fast loop
        np.subtract(u.ravel()[stride:], u.ravel()[:-stride], out=component.ravel()[:-stride])
        np.moveaxis(component, axis, 0)[-1] = 0
    return p


def add_divergence(p: Array, out: Array) -> Array:
    """Add div p = −∇ᵀp to `out`. Like any gradient, p must be 0 at the last index of each axis."""
    for axis, component in enumerate(p, 1):
        stride = math.prod(out.shape[axis + 1 :])
        out += component
        out.ravel()[stride:] -= component.ravel()[:-stride]
    return out


def magnitude(p: Array) -> Array:
    """Return the Euclidean norm of p at each pixel, over all axes and channels together."""
    squares = np.einsum("ac...,ac...->...", p, p)
    return np.sqrt(squares, out=squares)  # type: ignore[no-any-return]


def spectrum(shape: tuple[int, ...]) -> Array:
    """Return the eigenvalues of ∇ᵀ∇, in the order of the cosine transform."""
    waves = [4 * np.sin(np.pi * np.arange(n) / (2 * n)) ** 2 for n in shape[1:]]
    return np.asarray(sum(np.ix_(*waves)))


def squared_norm(shape: tuple[int, ...]) -> float:
    """Return ‖∇‖², the largest of those eigenvalues. It is just under 4 for each axis."""
    return sum(4 * math.sin(math.pi * (n - 1) / (2 * n)) ** 2 for n in shape[1:])
