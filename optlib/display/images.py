"""Showing pictures."""

from collections.abc import Mapping

import numpy as np

from ..checks import Array
from .files import read_picture as read_picture  # it was released from here
from .plots import PAGE_WIDTH, panels

STRAY = 0.002  # this share of the values at each end, such as hot pixels, does not set the scale


def _thinned(image: Array, side: int) -> Array:
    """Average blocks of pixels, until the longer side is less than twice `side`."""
    k = min(max(image.shape[:2]) // side, *image.shape[:2])
    if k < 2:
        return image
    rows, columns = len(image) // k, image.shape[1] // k
    blocks = image[: rows * k, : columns * k].reshape(rows, k, columns, k, *image.shape[2:])
    return np.asarray(blocks.mean(axis=(1, 3)))


def _own_limits(images: list[Array]) -> tuple[float, float]:
    """Return (0, 1) if that suits the pictures, and otherwise the range of most of their values."""
    values = np.concatenate([image[np.isfinite(image)] for image in images], dtype=float)
    if values.size == 0:
        return 0.0, 1.0
    low, high = np.quantile(values, [STRAY, 1 - STRAY], method="nearest")
    if low == high:
        low, high = values.min(), values.max()
    usual = low > -1 and 0.26 < high < 2  # noise overshoots; 14 bits in 16 stay below a quarter
    return (0.0, 1.0) if usual or low == high else (float(low), float(high))


def pictures(
    images: Mapping[str, Array],
    columns: int | None = None,
    *,
    limits: tuple[float, float] | None = None,
) -> None:
    """Show grey or RGB pictures side by side under their titles, all on one scale.

    Args:
        images: The pictures, by title.
        columns: How many go in a row. By default, all.
        limits: The values shown as black and as white. By default, 0 and 1, unless the pictures
            are plainly on another scale, such as 0 to 255.
    """
    shown = [_thinned(np.asarray(image), 1000) for image in images.values()]
    low, high = limits or _own_limits(shown)
    if not low < high:
        raise ValueError(f"limits must be (black, white), in increasing order, not {limits}")
    columns = columns or len(images)
    height, width = shown[0].shape[:2]
    tall = min(PAGE_WIDTH / columns * height / width, 5) + 0.3
    axes = np.ravel(panels(columns, -(-len(images) // columns), tall))
    resampling = "nearest" if width * columns <= 700 else "antialiased"  # enlarge without blurring
    for ax in axes:
        ax.set_axis_off()
    for ax, title, image in zip(axes, images, shown, strict=False):
        scaled = np.clip((image - np.float64(low)) / (high - low), 0, 1)
        ax.imshow(scaled, cmap="gray", vmin=0, vmax=1, interpolation=resampling)
        ax.set_title(title)
