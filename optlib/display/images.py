"""Reading and showing pictures."""

import io
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from .. import checks
from ..checks import Array
from .plots import panels


def read_picture(path: str | PathLike[str], *, max_pixels: int = 25_000_000) -> Array:
    """Read a picture, upright, as grey (rows, columns) or RGB (rows, columns, 3) in [0, 1].

    Transparent parts are laid over white. Grey files keep 16 bits; Pillow reads colour at 8.
    Floating-point files are returned as they are. A picture of more than `max_pixels` is refused
    before it is decoded.
    """
    file, max_pixels = Path(path).expanduser(), checks.integer("max_pixels", max_pixels, 1)
    if not file.is_file():
        raise FileNotFoundError(f"there is no file {str(file)!r} (from the folder {Path.cwd()})")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # checked just below
            with Image.open(file) as image:
                width, height = image.size
                if width * height <= max_pixels:
                    return _pixels(ImageOps.exif_transpose(image))
    except Image.DecompressionBombError as error:
        raise ValueError(f"{file.name} is too large: {error}") from None
    except (OSError, SyntaxError, ValueError) as error:
        raise ValueError(f"{file.name} cannot be read as a picture: {error}") from None
    raise ValueError(
        f"{file.name} is too large: {width} × {height} pixels. Shrink it, or raise max_pixels."
    )


def _pixels(image: Image.Image) -> Array:
    if image.mode == "F":
        return np.asarray(image, dtype=float)
    if image.mode.startswith("I"):  # converting these would clip them at 255
        levels = np.asarray(image, dtype=float)
        if levels.min() < 0 or levels.max() > 65535:
            raise ValueError("its levels do not fit in 16 unsigned bits")
        return np.where(levels == image.info.get("transparency", -1), 1.0, levels / 65535)
    if image.mode == "CMYK" and image.info.get("icc_profile"):
        from PIL import ImageCms

        inks, screen = io.BytesIO(image.info["icc_profile"]), ImageCms.createProfile("sRGB")
        try:
            image = ImageCms.profileToProfile(image, inks, screen, outputMode="RGB") or image
        except ImageCms.PyCMSError as error:
            raise ValueError(f"its colour profile is unusable ({error})") from None
    rgba = np.asarray(image.convert("RGBA"))
    alpha = rgba[..., 3:] / 255
    rgb: Array = rgba[..., :3] / 255 * alpha + (1 - alpha)
    return rgb[..., 0] if image.mode in ("1", "L", "LA") else rgb


def pictures(images: Mapping[str, Array], columns: int | None = None) -> None:
    """Show grey or RGB pictures side by side under their titles, on the scale from 0 to 1."""
    columns = columns or len(images)
    height, width = next(iter(images.values())).shape[:2]
    tall = min(7.6 / columns * height / width, 5) + 0.3
    axes = np.ravel(panels(columns, -(-len(images) // columns), tall))
    resampling = "nearest" if width * columns <= 700 else "antialiased"  # enlarge without blurring
    for ax in axes:
        ax.set_axis_off()
    for ax, (title, image) in zip(axes, images.items(), strict=False):
        ax.imshow(np.clip(image, 0, 1), cmap="gray", vmin=0, vmax=1, interpolation=resampling)
        ax.set_title(title)
