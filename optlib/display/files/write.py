"""Saving a picture, at 16 bits where its format allows."""

import io
import struct
import warnings
import zlib
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from ... import checks, drafts
from ...checks import Array

SHALLOW: dict[str, dict[str, Any]] = {
    ".jpg": {"format": "JPEG", "quality": 95, "subsampling": 0},
    ".jpeg": {"format": "JPEG", "quality": 95, "subsampling": 0},
    ".webp": {"format": "WEBP", "lossless": True},
    ".bmp": {"format": "BMP"},
    ".gif": {"format": "GIF"},
}
SLACK = 0.002  # about half a level at 8 bits: clipping so little needs no warning
SUFFIXES = [".png", ".tif", ".tiff", ".pgm", ".ppm", *SHALLOW]


def write_picture(path: str | PathLike[str], image: ArrayLike) -> None:
    """Save a grey (rows, columns) or RGB (rows, columns, 3) picture, with 0 black and 1 white.

    The suffix chooses the format. PNG, TIFF, PGM and PPM get 16 bits; JPEG, WebP, BMP and GIF get
    8. An array of uint8 or uint16 is taken on its own full scale.

    A TIFF keeps values outside [0, 1], as floating point. Other formats clip them, with a warning;
    if they are plainly on another scale, that is an error. A failure leaves any old file whole.
    That file keeps its mode, and a symbolic link is followed.
    """
    file = Path(path).expanduser()
    suffix = file.suffix.lower()
    checks.choice("suffix", suffix, dict.fromkeys(SUFFIXES))
    picture = checks.finite_array("image", image)
    if (kind := np.asarray(image).dtype).kind == "u" and kind.itemsize <= 2:
        picture /= np.iinfo(kind).max
    picture = picture[..., 0] if picture.shape[2:] == (1,) else picture
    if picture.ndim < 2 or picture.shape[2:] not in ((), (3,)):
        raise ValueError(
            f"image must be (rows, columns) or (rows, columns, 3), not {picture.shape}"
        )
    low, high = picture.min(), picture.max()
    outside = low < -SLACK or high > 1 + SLACK
    if outside and not suffix.startswith(".tif"):
        span = f"image runs from {low:.3g} to {high:.3g}, but a {suffix} file holds 0 to 1"
        if low < -2 or high > 3:
            raise ValueError(f"{span}: rescale it, or save it as .tif")
        warnings.warn(f"{span}: it is clipped. A .tif file would keep it", stacklevel=2)
    drafts.replace(file, _encode(picture, suffix, outside))


def _levels(picture: Array, kind: Any) -> Any:
    """Round `picture`, which is overwritten, to whole levels."""
    np.clip(picture, 0, 1, out=picture)
    picture *= np.iinfo(kind).max
    return np.rint(picture, out=picture).astype(kind)


def _encode(picture: Array, suffix: str, outside: bool) -> bytes:
    buffer, grey = io.BytesIO(), picture.ndim == 2
    if suffix in SHALLOW:
        Image.fromarray(_levels(picture, np.uint8)).save(buffer, **SHALLOW[suffix])
    elif suffix.startswith(".tif"):
        # Single precision opens in more programs, but it would lose detail on a large offset.
        single = np.abs(picture).max() < min(100 * np.ptp(picture), 1e38)
        floats = np.float32 if single else float
        values = picture.astype(floats) if outside else _levels(picture, np.uint16)
        tifffile = checks.library("tifffile", "a TIFF file")
        tifffile.imwrite(buffer, values, photometric="minisblack" if grey else "rgb")
    elif suffix != ".png":
        if suffix == ".pgm" and not grey:
            raise ValueError("a .pgm file holds grey only: save colour as .ppm")
        buffer.write(b"P%d\n%d %d\n65535\n" % (5 if grey else 6, picture.shape[1], len(picture)))
        buffer.write(_levels(picture, np.dtype(">u2")).tobytes())
    else:
        buffer.write(_png(picture))
    return buffer.getvalue()


def _png(picture: Array) -> bytes:
    """Encode at 16 bits. Pillow cannot in colour, and imagecodecs does not run in a browser."""
    levels = np.ascontiguousarray(_levels(picture, np.dtype(">u2")))
    rows = levels.reshape(len(picture), -1).view(np.uint8)
    above = np.diff(rows, axis=0, prepend=np.zeros_like(rows[:1]))  # the format's filter number 2
    kind = 0 if picture.ndim == 2 else 2  # grey or RGB
    chunks = [
        b"IHDR" + struct.pack(">IIBBxxx", picture.shape[1], len(picture), 16, kind),
        b"IDAT" + zlib.compress(np.insert(above, 0, 2, axis=1).tobytes()),
        b"IEND",
    ]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
