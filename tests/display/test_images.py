import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from optlib.display import read_picture

RGB = np.array(
    [[[255, 0, 0], [0, 255, 0], [0, 0, 255]], [[0, 0, 0], [51, 51, 51], [255, 255, 0]]], np.uint8
)


@pytest.fixture
def through(tmp_path):
    def save_and_read(image, suffix="png", **options):
        image.save(tmp_path / f"é x.{suffix}", **options)
        return read_picture(tmp_path / f"é x.{suffix}")

    return save_and_read


@pytest.mark.parametrize(
    ("mode", "suffix"),
    [("RGB", "png"), ("P", "png"), ("P", "gif"), ("RGBA", "png"), ("CMYK", "tif")],
)
def test_colour(through, mode, suffix):
    assert np.allclose(through(Image.fromarray(RGB).convert(mode), suffix), RGB / 255)


@pytest.mark.parametrize("suffix", ["png", "tif", "pgm"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_grey_keeps_its_depth(through, dtype, suffix):
    top = np.iinfo(dtype).max
    levels = np.array([[0, 1, top // 3, top]], dtype)
    assert np.array_equal(through(Image.fromarray(levels), suffix), levels / top)


def test_transparency_is_laid_over_white(through):
    assert np.allclose(through(Image.new("RGBA", (1, 1), (255, 0, 0, 51))), [1, 0.8, 0.8])
    assert np.allclose(through(Image.new("LA", (1, 1), (0, 51))), [[0.8]])
    assert np.allclose(through(Image.new("P", (1, 1), 0), transparency=0), 1)


@pytest.mark.parametrize("suffix", ["png", "tif"])
@pytest.mark.parametrize(("tag", "turns"), [(3, 2), (6, -1), (8, 1)])
def test_exif_rotation(through, suffix, tag, turns):
    exif = Image.Exif()
    exif[0x0112] = tag
    assert np.allclose(through(Image.fromarray(RGB), suffix, exif=exif), np.rot90(RGB, turns) / 255)


def test_missing_and_unreadable(tmp_path):
    with pytest.raises(FileNotFoundError, match="nope.png"):
        read_picture(tmp_path / "nope.png")
    path = tmp_path / "cut.png"
    Image.effect_noise((64, 64), 50).save(path)
    for content in (path.read_bytes()[:500], b"", b"words"):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="cut.png cannot be read"):
            read_picture(path)


@pytest.mark.parametrize("side", [6000, 10_000, 100_000])
def test_huge_picture_is_refused_from_its_header(tmp_path, side):
    path = tmp_path / "huge.png"
    Image.new("L", (1, 1)).save(path)
    old = path.read_bytes()
    header = b"IHDR" + struct.pack(">II", side, side) + old[24:29]
    path.write_bytes(old[:12] + header + struct.pack(">I", zlib.crc32(header)) + old[33:])
    with pytest.raises(ValueError, match="too large"):
        read_picture(path)
