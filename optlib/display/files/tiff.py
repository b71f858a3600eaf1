"""TIFF files, whose axes and samples tifffile knows. Pillow decodes what it cannot."""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from functools import cache, partial
from typing import Any, BinaryIO

import numpy as np
from PIL import Image
from PIL.ExifTags import Base as Tag

from .decode import DAMAGE, TIFF, Levels, Stack, by_pillow, pillow_pages


def pages(file: BinaryIO) -> Stack:
    """List the pages of a picture file, from its headers."""
    head = file.read(4096)
    file.seek(0)
    if head[:4] in TIFF:
        with suppress(ImportError):
            return _tiff_pages(file)
    return pillow_pages(file, head)


def _tiff_pages(file: BinaryIO) -> Stack:
    """List the pages along the axes that tifffile finds. Series that are alike add one more."""
    import tifffile

    tiff: Any = tifffile.TiffFile(file)
    if tiff.is_dng:
        raise ValueError("it is a camera's raw file. Develop it, and export it as TIFF")
    own = [page for page in tiff.pages if not page.is_reduced] or list(tiff.pages)
    series = [s for s in tiff.series if not s.keyframe.is_reduced] or tiff.series
    first, shape, axes = series[0], (-1,), ""
    if first.kind not in ("generic", "uniform"):
        kinds = {f"{s.get_axes(True)} {s.get_shape(True)}": s for s in series}
        lengths = np.array([len(series), *first.shape])
        count = len(series) * first.size * first.keyframe.imagedepth // first.keyframe.size
        shape = tuple(lengths[(np.cumprod(lengths) <= count) & (lengths > 1)]) or (1,)
        shape, axes = shape if len(kinds) == 1 else (0,), " and ".join(kinds)  # 0 fits no pages
        listed = [p for s in series for p in _directories(s) if p is not None and p.parent is tiff]
        own = max(listed, own, key=len)  # a page that no series lists is not dropped in silence
    elif tiff.is_imagej:  # it is cut short, or tifffile would have found its axes
        shape = (tiff.imagej_metadata.get("images", -1),)
        axes = f"IYX, with {shape[0]} images"
    image = cache(partial(Image.open, file))  # given a name, Pillow would scramble a turned picture
    found = [
        (p.keyframe.imagelength * p.keyframe.imagewidth, partial(_tiff, p, depth, file, image))
        for p in own
        for depth in range(p.keyframe.imagedepth)
    ]
    return Stack(found, shape, axes)


def _directories(series: Any) -> Any:
    """Return a directory for each page. A truncated series stores only the first."""
    if not series.is_truncated:
        return series
    found = [copy(series.keyframe) for _ in range(series.size // series.keyframe.size)]
    for k, page in enumerate(found):
        page.dataoffsets = tuple(start + k * page.nbytes for start in page.dataoffsets)
    return found


def _tiff(frame: Any, depth: int, file: BinaryIO, image: Callable[[], Any]) -> Levels:
    page = frame.keyframe
    white_is_zero, colours = page.photometric == 0, {0: 1, 1: 1, 2: 3}.get(page.photometric)
    if page.dtype is None or page.dtype.kind == "c":
        raise ValueError("its samples are not real numbers. Export their real part or modulus")
    end = max(map(sum, zip(frame.dataoffsets, frame.databytecounts, strict=False)), default=0)
    if not 0 < end <= page.parent.filehandle.size:  # tifffile might give zeros
        raise ValueError("it is cut short or damaged: its pixels are missing")
    planes = None  # planes × rows × columns × channels
    with suppress(ValueError, NotImplementedError, ImportError):  # as without imagecodecs
        planes = frame.asarray(squeeze=False)[:, depth] if colours else None
    if planes is None or colours is None:  # Pillow also knows palettes, inks and other spaces
        with suppress(*DAMAGE):
            image().seek(frame.index)
            if image().tile and page.imagedepth == 1:  # else that directory stands for many pages
                return by_pillow(image(), file)
        raise ValueError(
            f"it is damaged, or nothing here decodes {page.photometric!r} at {page.bitspersample} "
            f"bits with {page.compression!r}. Export it as grey or RGB, with no compression"
        )
    values = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
    top = 1 if values.dtype.kind in "bf" else 2 ** min(np.max(page.bitspersample), 16) - 1
    kinds, alpha = [int(kind) for kind in page.extrasamples], None
    if associated := next((kind for kind in kinds if kind), 0):
        alpha = values[..., colours + kinds.index(associated)]
    values = values[..., :colours] if associated or colours == 3 else values
    if white_is_zero:
        values = top - values.astype(np.result_type(values, np.uint16))
    orientation = int(page.tags.valueof(Tag.Orientation, 1))
    return Levels(values, top, orientation, page.iccprofile, alpha, associated == 1)
