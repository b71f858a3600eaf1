"""Colour profiles, applied by LittleCMS: through Pillow at 8 bits, and imagecodecs at more."""

import io
import re
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from PIL import Image

from ...checks import Array

MODES = {1: "L", 3: "RGB", 4: "CMYK"}  # by the number of channels
ALIKE = 1.5 / 255  # the many profiles of sRGB differ by a level, through rounding
PROBE = np.random.default_rng(0).integers(256, size=(64, 64, 4)) / 255  # colours to try that on
SRGB_RED = re.compile(b"XYZ \0{6}\x6f.\0\0\x38", re.S)  # X = 0.436 and Y = 0.222, in fixed point


def is_for_inks(profile: bytes | None) -> bool:
    """Return whether a profile describes CMYK."""
    return (profile or b"")[16:20] == b"CMYK"


def _shallow(transform: Any, colours: Array) -> Any:
    levels = np.rint(255 * colours.clip(0, 1)).astype(np.uint8).tobytes()
    image = Image.frombytes(transform.input_mode, colours.shape[1::-1], levels)
    return np.asarray(transform.apply(image))[..., : colours.shape[2]] / 255


def to_srgb(profile: bytes, channels: int, top: float) -> Callable[[Array], Any] | None:
    """Return the map from a page's colours to sRGB, or None if its levels are to be kept."""
    inks, transform = channels == 4 and is_for_inks(profile), None
    try:
        from PIL.ImageCms import buildTransform, createProfile

        screen, probe = createProfile("sRGB"), PROBE[..., :channels]
        transform = buildTransform(io.BytesIO(profile), screen, MODES[channels], "RGB")
        if not inks and np.abs(_shallow(transform, probe) - probe).max() < ALIKE:
            return None
        if top == 255:
            return partial(_shallow, transform)
        from imagecodecs import cms_profile, cms_transform
    except Exception as error:  # a bad profile; or no LittleCMS, and so no class for its errors
        if transform or not (SRGB_RED.search(profile) and b"sRGB" in profile.replace(b"\0", b"")):
            message = f"the colour profile cannot be applied ({error}), so the levels are kept"
            warnings.warn(f"{message}: for true colours, export the picture in sRGB", stacklevel=4)
        return (lambda cmyk: (1 - cmyk[..., :3]) * (1 - cmyk[..., 3:])) if inks else None

    def deep(colours: Array) -> Any:
        values, space = (colours[..., 0], "gray") if channels == 1 else (colours, "rgb")
        spaces: Any = {"colorspace": space, "outcolorspace": "rgb", "planar": False}
        found = cms_transform(values, profile, cms_profile("srgb"), **spaces)
        return found[..., :channels].clip(0, 1 if top > 1 else None)  # floats may exceed white

    return deep
