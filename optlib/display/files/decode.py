"""From a file to its stored levels: by tifffile or imagecodecs, where Pillow would lose data."""

import io
import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from PIL import Image, UnidentifiedImageError

from ... import checks

ORIENTATION = 0x0112  # the tag of EXIF and TIFF


class Levels(NamedTuple):
    """One page, as it is stored."""

    values: Any  # rows × columns × channels
    top: float  # the level of white
    orientation: int = 1
    alpha: Any = None  # rows × columns, on the same scale
    premultiplied: bool = False


class Page(NamedTuple):
    """One page, not yet decoded."""

    pixels: int
    decode: Callable[[], Levels]


def pages(file: BinaryIO) -> list[Page]:
    """List the pages of a picture file, from its headers."""
    head = file.read(4096)
    file.seek(0)
    if head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
        return list(_tiff_pages(file))
    try:
        image = Image.open(file)
    except UnidentifiedImageError:
        if head[4:8] == b"ftyp" and re.search(b"hei[cxms]|hev[cx]|m[is]f1", head[8:32]):
            raise ValueError(
                "it is in the HEIC format. Export it as PNG, TIFF or JPEG; or pip install "
                "pillow-heif, and call pillow_heif.register_heif_opener() first"
            ) from None
        raise ValueError("its format is unknown. Export it as PNG, TIFF or JPEG") from None
    count = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)  # MPO adds previews

    def decode(k: int) -> Levels:
        if count > 1:
            image.seek(k)
        return (k == 0 and _deep(image, file, head)) or _by_pillow(image)

    return [Page(image.height * image.width, partial(decode, k)) for k in range(count)]


def _split(values: Any, top: float, orientation: int) -> Levels:
    """Take the last of two or four channels as alpha."""
    values = np.atleast_3d(values)
    if values.shape[2] in (2, 4):
        return Levels(values[..., :-1], top, orientation, values[..., -1])
    return Levels(values, top, orientation)


def _by_pillow(image: Image.Image) -> Levels:
    image.load()  # this turns a TIFF upright, and drops its tag
    orientation = image.getexif().get(ORIENTATION, 1)
    if image.mode == "F" or image.mode.startswith("I"):
        values, top = np.asarray(image), 1 if image.mode == "F" else 65535
        if (clear := image.info.get("transparency")) is not None:
            values = np.where(values == clear, top, values)
        return _split(values, top, orientation)
    if image.mode == "CMYK" and image.info.get("icc_profile"):
        from PIL import ImageCms

        inks, screen = io.BytesIO(image.info["icc_profile"]), ImageCms.createProfile("sRGB")
        try:
            image = ImageCms.profileToProfile(image, inks, screen, outputMode="RGB") or image
        except ImageCms.PyCMSError as error:
            raise ValueError(f"its colour profile is unusable ({error})") from None
    mode = ("L" if image.mode in ("1", "L", "LA") else "RGB") + "A" * image.has_transparency_data
    values = np.asarray(image if image.mode == mode else image.convert(mode))
    return _split(values, 255, orientation)


def _deep(image: Image.Image, file: BinaryIO, head: bytes) -> Levels | None:
    """Decode a picture with more than the 8 bits that Pillow would keep; else return None."""
    kind, bits = image.format, 8
    if kind == "PNG" and head[25] != 0:
        bits = head[24]
    elif kind == "JPEG2000" and (start := head.find(b"\xff\x4f\xff\x51")) >= 0:
        bits = (head[start + 42] & 127) + 1
    elif kind == "AVIF" and (start := head.find(b"av1C")) >= 0 and head[start + 6] & 64:
        bits = 12 if head[start + 6] & 32 else 10
    elif kind == "SGI" and head[3] == 2:
        raise ValueError("only 8 of its 16 bits would be read. Export it as PNG or TIFF")
    elif kind == "PPM" and head[:2] in (b"P3", b"P6"):
        return _deep_ppm(image, file, head)
    if bits <= 8:
        return None
    orientation = image.getexif().get(ORIENTATION, 1)
    decoder = {"PNG": "png_decode", "JPEG2000": "jpeg2k_decode", "AVIF": "avif_decode"}[str(kind)]
    file.seek(0)
    values = getattr(checks.library("imagecodecs", "this picture"), decoder)(file.read())
    return _split(values[0] if values.ndim == 4 else values, 2**bits - 1, orientation)


def _deep_ppm(image: Image.Image, file: BinaryIO, head: bytes) -> Levels | None:
    top = int(re.sub(b"#.*", b"", head).split()[3])
    if top < 256:
        return None
    file.seek(image.tile[0][2])  # type: ignore[attr-defined]
    shape, data = (image.height, image.width, 3), file.read()
    values = np.frombuffer(data, ">u2", math.prod(shape)) if head[1:2] == b"6" else data.split()
    return Levels(np.array(values, dtype=np.uint16).reshape(shape), top)


def _tiff_pages(file: BinaryIO) -> Iterator[Page]:
    tiff = checks.library("tifffile", "a TIFF file").TiffFile(file)
    if tiff.is_dng:
        raise ValueError("it is a camera's raw file. Develop it, and export it as TIFF")
    for page in [page for page in tiff.pages if not page.is_reduced] or tiff.pages:
        for depth in range(page.imagedepth):
            yield Page(page.imagelength * page.imagewidth, partial(_tiff, page, depth, file))


def _tiff(page: Any, depth: int, file: BinaryIO) -> Levels:
    white_is_zero, colours = page.photometric == 0, {0: 1, 1: 1, 2: 3}.get(page.photometric)
    if colours is None:  # a palette, inks, or another colour space
        if page.bitspersample > 8:
            raise ValueError(f"it is {page.photometric.name} at over 8 bits. Export it as RGB")
        image = Image.open(file)  # given a name, Pillow would scramble a turned picture
        image.seek(page.index)
        return _by_pillow(image)
    if page.dtype is None or page.dtype.kind == "c":
        raise ValueError("its samples are not real numbers. Export their real part or modulus")
    end = max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=False)), default=0)
    if not 0 < end <= page.parent.filehandle.size:  # tifffile might give zeros
        raise ValueError("it is cut short or damaged: its pixels are missing")
    planes = page.asarray(squeeze=False)[:, depth]  # planes × rows × columns × channels
    values = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
    top = 1 if values.dtype.kind in "bf" else 2 ** min(np.max(page.bitspersample), 16) - 1
    kinds, alpha = [int(kind) for kind in page.extrasamples], None
    if associated := next((kind for kind in kinds if kind), 0):
        alpha = values[..., colours + kinds.index(associated)]
    values = values[..., :colours] if associated or colours == 3 else values
    if white_is_zero:
        values = top - values.astype(np.result_type(values, np.uint16))
    return Levels(values, top, int(page.tags.valueof(ORIENTATION, 1)), alpha, associated == 1)
