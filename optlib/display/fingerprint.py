"""A figure as text. nbval ignores images, so this is how it sees plotted data change."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.patches import Patch

NUDGE = 0.0137  # moves round numbers off the points where rounding flips


def summary(values: Any, logarithmic: bool = False) -> str:
    """Give the mean, the spread and an order-sensitive mean, to digits safe from rounding."""
    data: Any = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan).ravel()
    data = data[np.isfinite(data)]
    if not data.any():
        return "0"
    if logarithmic:  # ten decades below the top, a curve is mostly rounding error
        data = np.log10(np.maximum(data, 1e-10 * np.abs(data).max()))
    digits = 3 - math.floor(math.log10(max(np.abs(data).max(), 1e-300)) + NUDGE)
    ordered = np.average(data, weights=np.arange(1, data.size + 1))
    whole = [round(s * 10.0**digits + NUDGE) for s in (data.mean(), data.std(), ordered)]
    return " ".join(f"{w / 10.0**digits:.4g}" for w in whole)


def _artists(ax: Axes) -> Iterator[str]:
    def points(xy: Any) -> str:
        x, y = np.reshape(xy, (-1, 2)).T
        logs = ax.get_xscale() == "log", ax.get_yscale() == "log"
        return f"x {summary(x, logs[0])}; y {summary(y, logs[1])}"

    def vertices(paths: Any) -> Any:
        return np.concatenate([np.empty((0, 2)), *(path.vertices for path in paths)])

    for line in ax.lines:
        label = str(line.get_label())
        yield f"{'line' if label.startswith('_') else label}: {points(line.get_xydata())}"
    for image in ax.images:
        yield f"image {np.shape(image.get_array())}: {summary(image.get_array())}"  # type: ignore[arg-type]
    for group in ax.collections:
        if isinstance(group, ContourSet):
            corners = vertices(group.get_paths())
            box = [corners.min(axis=0), corners.max(axis=0)] if len(corners) else []
            yield f"contours {summary(group.levels)}: {points(box)}"
        elif isinstance(group, PathCollection):
            yield f"scatter: {points(group.get_offsets())}"
        else:
            yield f"shape: {points(vertices(group.get_paths()))}"
        if group.get_array() is not None and not isinstance(group, ContourSet):
            yield f"colours: {summary(group.get_array())}"
    patches: list[Patch] = list(ax.patches)
    if patches:
        outlines = [p.get_patch_transform().transform_path(p.get_path()) for p in patches]
        yield f"patches: {points(vertices(outlines))}"


def fingerprint(figure: Figure) -> str:
    """Describe the labels of a figure and the statistics of everything drawn on it."""
    lines = ["<Figure>"]
    for ax in figure.axes:
        lines.append(f"[{ax.get_title()}] {ax.get_ylabel()} against {ax.get_xlabel()}")
        lines.extend(f"  {line}" for line in _artists(ax))
    return "\n".join(lines)
