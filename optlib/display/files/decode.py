"""From a file to its stored levels: by Pillow, or by imagecodecs where Pillow would lose bits."""

import math
import re
import struct
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from PIL import Image, UnidentifiedImageError
from PIL.ExifTags import Base as Tag

from ... import checks
from .colour import is_for_inks

DAMAGE = (OSError, SyntaxError, ValueError, RuntimeError, LookupError, EOFError, struct.error)
TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
LAYERED = ("MPO", "PSD")  # formats whose frames are previews or layers, and no pages
# How a TIFF file describes what Pillow cannot see: several axes, or pages with no directory.
AXES = r"<OME|\[(\d+, ){3}|(channels|slices)=\d+\s(slices|frames)="
TRUNCATED = r"images=(?!1\b)|truncated"
# Pillow keeps one byte of a 16-bit colour. Told the opposite order of bytes, it keeps the other.
OPPOSITE = {"B": "L", "L": "B", "N": "B" if sys.byteorder == "little" else "L"}


class Levels(NamedTuple):
    """One page, as it is stored."""

    values: Any  # rows × columns × channels
    top: float  # the level of white
    orientation: int = 1
    profile: bytes | None = None
    alpha: Any = None  # rows × columns, on the same scale
    premultiplied: bool = False


class Stack(NamedTuple):
    """The pages of a file, not yet decoded."""

    pages: Sequence[tuple[int, Callable[[], Levels]]]  # the pixels of each, and how to decode it
    shape: tuple[int, ...] = (-1,)  # along the axes that lead from page to page
    axes: str = ""  # what the file says of all its axes, for a message


def pillow_pages(file: BinaryIO, head: bytes) -> Stack:
    """List the pages that Pillow sees in a file, which begins with `head`."""
    try:
        image: Any = Image.open(file)
    except UnidentifiedImageError:
        if head[:4] in TIFF:
            checks.library("tifffile", "this TIFF file")
        if head[4:8] == b"ftyp" and re.search(b"hei[cxms]|hev[cx]", head[8:32]):
            raise ValueError(
                "it is in the HEIC format. Export it as PNG, TIFF or JPEG; or, outside a browser, "
                "pip install pillow-heif, and call pillow_heif.register_heif_opener() first"
            ) from None
        raise ValueError("its format is unknown. Export it as PNG, TIFF or JPEG") from None
    count = 1 if image.format in LAYERED else getattr(image, "n_frames", 1)
    pixels, tags = image.height * image.width, getattr(image, "tag_v2", {})
    hidden = re.search(AXES if count > 1 else TRUNCATED, str(tags.get(Tag.ImageDescription)))
    if hidden or tags.get(Tag.NewSubfileType) == 1:
        checks.library("tifffile", "a TIFF file with axes or previews")

    def decode(k: int) -> Levels:
        if count > 1:
            image.seek(k)
        if image.height * image.width > pixels:  # more than was counted against max_pixels
            raise ValueError("its pages differ in shape, so they make no volume")
        return _deep(image, file, head) or by_pillow(image, file)

    return Stack([(pixels, partial(decode, k)) for k in range(count)])


def _split(values: Any, top: float, image: Image.Image) -> Levels:
    """Take the last of two or four channels as alpha."""
    values, alpha = np.atleast_3d(values), None
    if values.shape[2] in (2, 4) and image.mode != "CMYK":
        values, alpha = values[..., :-1], values[..., -1]
    orientation = image.getexif().get(Tag.Orientation, 1)  # a loaded TIFF is upright, with no tag
    profile = None if image.mode == "LAB" else image.info.get("icc_profile")  # Lab is converted
    return Levels(values, top, orientation, profile, alpha)


def _unpacked(file: BinaryIO, k: int, old: str, new: str) -> Any:
    """Decode page k afresh, with its bytes unpacked by another of Pillow's raw modes."""
    image: Any = Image.open(file)
    image.seek(k)
    image.tile = [t._replace(args=new if t.args == old else (new, *t.args[1:])) for t in image.tile]
    return np.asarray(image)


def by_pillow(image: Any, file: BinaryIO) -> Levels:
    """Decode the current page, with all its bits."""
    tags = getattr(image, "tag_v2", {})
    codec, *_, args = image.tile[0] if image.format in ("PNG", "TIFF") else ("", "")
    raw = args if isinstance(args, str) else args[0]
    bits = max(tags.get(Tag.BitsPerSample, [16 if ";16" in raw else 8]))
    if bits > 8 and len(image.getbands()) > 1:
        values, top = _two_bytes(image, file, raw, tags), 65535
    elif image.mode == "F" or image.mode.startswith("I"):
        native = re.sub("B(?=[SF])", "N", raw) if codec == "libtiff" else raw  # as libtiff gives it
        values = np.asarray(image) if native == raw else _unpacked(file, image.tell(), raw, native)
        values = values.view(np.uint32) if raw == "I;32N" else values
        top = 1 if image.mode == "F" else 4095 if bits == 12 else 65535
        values = top - values if tags.get(Tag.PhotometricInterpretation) == 0 else values
    else:
        return _split(_one_byte(image, tags), 255, image)
    if (clear := image.info.get("transparency")) is not None:
        values = np.atleast_3d(values)
        values = np.where((values == clear).all(axis=2, keepdims=True), top, values)
    return _split(values, top, image)


def _one_byte(image: Image.Image, tags: Any) -> Any:
    """Return grey or RGB levels, with any alpha; or inks, if a profile describes them."""
    if tags.get(Tag.SamplesPerPixel, 1) > 1 and image.mode == "L":
        raise ValueError("only one of its channels would be read. Export them one by one")
    mode = ("L" if image.mode in ("1", "L", "LA") else "RGB") + "A" * image.has_transparency_data
    inks = image.mode == "CMYK" and is_for_inks(image.info.get("icc_profile"))
    values = np.asarray(image if image.mode == mode or inks else image.convert(mode))
    return values.view(np.int8) if 2 in tags.get(Tag.SampleFormat, []) else values  # 2 is signed


def _two_bytes(image: Image.Image, file: BinaryIO, raw: str, tags: Any) -> Any:
    """Return the levels of several 16-bit channels, of which Pillow keeps one byte at a time."""
    k = image.tell()
    whole = tags.get(Tag.PlanarConfiguration, 1) == 1 if tags else k == 0  # no frame of a film
    if not (whole and re.match("(RGB[AX]?|LA);16", raw)):
        raise ValueError("only 8 of its 16 bits would be read. Export it as a still PNG")
    if raw == "LA;16B":  # no mode is its opposite, but RGBA keeps all four bytes
        return _unpacked(file, k, raw, "RGBA").view(">u2")
    low = _unpacked(file, k, raw, raw[:-1] + OPPOSITE[raw[-1]])
    return np.asarray(image).astype(np.uint16) << 8 | low


def _deep(image: Image.Image, file: BinaryIO, head: bytes) -> Levels | None:
    """Decode a picture with more than the 8 bits that Pillow can give; else return None."""
    kind, bits = image.format, 8
    if kind == "JPEG2000" and (start := head.find(b"\xff\x4f\xff\x51")) >= 0:
        bits = (head[start + 42] & 127) + 1
    elif kind == "AVIF" and (start := head.find(b"av1C")) >= 0 and head[start + 6] & 64:
        bits = 12 if head[start + 6] & 32 else 10
    elif kind == "SGI" and head[3] == 2:
        raise ValueError("only 8 of its 16 bits would be read. Export it as PNG or TIFF")
    elif kind == "PPM" and head[:2] in (b"P3", b"P6"):
        return _deep_ppm(image, file, head)
    if bits <= 8:
        return None
    codecs = checks.library("imagecodecs", "this picture, unless it is exported as PNG,")
    file.seek(0)
    values = (codecs.avif_decode if kind == "AVIF" else codecs.jpeg2k_decode)(file.read())
    return _split(values[0] if values.ndim == 4 else values, 2**bits - 1, image)


def _deep_ppm(image: Image.Image, file: BinaryIO, head: bytes) -> Levels | None:
    top = int(re.sub(b"#.*", b"", head).split()[3])
    if top < 256:
        return None
    file.seek(image.tile[0][2])  # type: ignore[attr-defined]
    shape, data = (image.height, image.width, 3), file.read()
    values = np.frombuffer(data, ">u2", math.prod(shape)) if head[1:2] == b"6" else data.split()
    return Levels(np.array(values, dtype=np.uint16).reshape(shape), top)
