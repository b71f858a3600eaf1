"""Stacks, colour profiles and codecs, as other programs save them; and files that are replaced."""

import io
import os
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import imagecodecs
import numpy as np
import PIL
import pytest
import tifffile
from PIL import Image, ImageCms

from optlib.display import read_picture, write_picture

RNG = np.random.default_rng(0)
DEEP = RNG.integers(65536, size=(16, 24, 4), dtype=np.uint16)
BYTES = (DEEP >> 8).astype(np.uint8)
LENGTHS = {"T": 5, "Z": 6, "C": 2, "Y": 8, "X": 9, "S": 3}


def stack(axes):
    return RNG.integers(256, size=[LENGTHS[axis] for axis in axes], dtype=np.uint8)


@pytest.mark.parametrize(
    ("axes", "options"),
    [
        *product(["ZYX", "ZCYX", "TZCYX", "TZYXS"], [{"imagej": True}]),
        *product(["ZYX", "TCYX"], [{"imagej": True, "truncate": True, "byteorder": ">"}]),
        *product(["CZYX", "ZTCYX", "TZYXS", "TZSYX"], [{"ome": True}, {}, {"truncate": True}]),
        ("CZYX", {"ome": True, "compression": "lzw"}),
        ("CZYX", {"volumetric": True, "tile": (2, 16, 16)}),
    ],
)
def test_a_stack_keeps_its_axes(tmp_path, axes, options):
    path, stored = tmp_path / "a.tif", stack(axes)
    kind = "rgb" if "S" in axes else "minisblack"
    tifffile.imwrite(path, stored, photometric=kind, metadata={"axes": axes}, **options)
    true = (np.moveaxis(stored, axes.index("S"), -1) if "S" in axes else stored) / 255
    assert np.array_equal(read_picture(path, volume=True), true)
    with pytest.warns(UserWarning, match=f"{axes}.*volume=True"):
        first = read_picture(path)
    assert np.array_equal(first, true[(0,) * (len(axes.replace("S", "")) - 2)])
    with pytest.raises(ValueError, match="too large"):
        read_picture(path, volume=True, max_pixels=8 * 9)


@pytest.mark.parametrize("ome", [True, False])
def test_series_add_an_axis_if_they_are_alike(tmp_path, ome):
    def through(*kinds):
        stored = [stack(axes) for axes in kinds]
        with tifffile.TiffWriter(tmp_path / "a.tif", ome=ome) as writer:
            for axes, values in zip(kinds, stored, strict=True):
                writer.write(values, photometric="minisblack", metadata={"axes": axes})
        assert np.array_equal(read_picture(tmp_path / "a.tif", volume=True), np.divide(stored, 255))

    through("YX", "YX", "YX")
    through("ZCYX", "ZCYX")
    with pytest.raises(ValueError, match="ZCYX.*CZYX"):
        through("ZCYX", "CZYX")


def test_plain_pages_stay_in_their_order(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        for k, page in enumerate(stored := stack("ZYX")):
            writer.write(page, metadata=None, compression=[None, "zlib"][k % 2])
    assert np.array_equal(read_picture(tmp_path / "a.tif", volume=True), stored / 255)


@pytest.mark.parametrize("truncate", [True, False])
def test_a_stack_that_is_cut_short_makes_no_volume(tmp_path, truncate):
    tifffile.imwrite(path := tmp_path / "a.tif", stack("ZCYX"), imagej=True, truncate=truncate)
    path.write_bytes(path.read_bytes()[:800])
    with pytest.raises(ValueError, match="missing"):
        read_picture(path, volume=True)


WIDE = imagecodecs.cms_profile("adobergb")
GREY = imagecodecs.cms_profile("gray", gamma=1.5)
SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def ink_profile():
    """A profile of CMYK, in which each of the four inks darkens the paper and tints it."""
    corners = np.array(list(product([0, 1], repeat=4)))
    lab = [255, 128, 128] + corners @ [[-40, -30, -40], [-50, 60, 0], [-10, 0, 70], [-150, 0, 0]]
    ramp, unit = bytes(range(256)), (65536 * np.eye(3)).astype(">i4").tobytes()
    table = b"mft1\0\0\0\0\4\3\2\0" + unit + 4 * ramp + bytes(lab.ravel().tolist()) + 3 * ramp
    head = struct.pack(">I4xI", 144 + len(table), 0x02100000) + b"prtrCMYKLab " + SRGB[24:128]
    return head + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table


def managed(image, profile):
    screen = ImageCms.createProfile("sRGB")
    found = ImageCms.profileToProfile(image, io.BytesIO(profile), screen, outputMode="RGB")
    return np.asarray(found.convert("L") if image.mode == "L" else found) / 255


@pytest.mark.parametrize(
    ("mode", "suffix"),
    [
        *product(["RGB"], ["jpg", "png", "tif", "webp"]),
        *product(["L", "CMYK"], ["jpg", "tif"]),
        *product(["P", "LA", "RGBA"], ["png", "tif"]),
    ],
)
def test_a_profile_is_applied(tmp_path, mode, suffix):
    base = {"P": "RGB"}.get(mode, mode.removesuffix("A"))
    path, profile = tmp_path / f"a.{suffix}", {"RGB": WIDE, "L": GREY, "CMYK": ink_profile()}[base]
    source = Image.fromarray(BYTES if "A" in mode else BYTES[..., :3])
    source.convert(mode).save(path, icc_profile=profile)
    with Image.open(path) as image:
        true = np.atleast_3d(managed(image.convert(base), profile))
    cover = BYTES[..., 3:] / 255 if "A" in mode else 1
    assert np.allclose(np.atleast_3d(read_picture(path)), true * cover + 1 - cover)


def encoded(linear):
    linear = linear.clip(0, 1)
    return np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def test_a_profile_is_applied_at_full_depth(tmp_path):
    tifffile.imwrite(path := tmp_path / "a.tif", DEEP[..., 0], iccprofile=GREY)
    assert np.allclose(read_picture(path), encoded((DEEP[..., 0] / 65535) ** 1.5), atol=1e-4)
    tifffile.imwrite(path, DEEP[..., :3], iccprofile=WIDE)
    matrix = np.array([[1.39836, -0.39836, 0], [0, 1, 0], [0, -0.04293, 1.04293]])
    true = encoded((DEEP[..., :3] / 65535) ** (563 / 256) @ matrix.T)
    assert np.abs(read_picture(path) - true).mean() < 1e-4


def test_premultiplied_colours_are_converted_whole(tmp_path):
    stored = np.uint8([[[40, 20, 10, 51], [0, 0, 0, 0]]])
    tifffile.imwrite(tmp_path / "a.tif", stored, extrasamples=["assocalpha"], iccprofile=WIDE)
    true = 0.2 * managed(Image.new("RGB", (1, 1), (200, 100, 50)), WIDE)[0, 0] + 0.8
    assert np.allclose(read_picture(tmp_path / "a.tif"), [[true, [1, 1, 1]]])


@pytest.mark.parametrize("stored", [BYTES[..., :3], DEEP[..., :3], BYTES[..., 0]])
def test_srgb_changes_nothing(tmp_path, stored):
    tifffile.imwrite(tmp_path / "a.tif", stored, iccprofile=SRGB)
    assert np.array_equal(read_picture(tmp_path / "a.tif"), stored / np.iinfo(stored.dtype).max)


def test_a_profile_that_cannot_be_applied_gets_a_warning(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    for profile in (WIDE, WIDE[:200], GREY):
        tifffile.imwrite(path := tmp_path / "a.tif", DEEP[..., :3], iccprofile=profile)
        with pytest.warns(UserWarning, match="profile cannot be applied"):
            assert np.array_equal(read_picture(path), DEEP[..., :3] / 65535)
    monkeypatch.delattr(PIL, "ImageCms")  # as in a browser
    monkeypatch.setitem(sys.modules, "PIL.ImageCms", None)
    Image.fromarray(BYTES[..., :3]).save(path, icc_profile=SRGB)
    assert np.array_equal(read_picture(path), BYTES[..., :3] / 255)
    Image.fromarray(BYTES[..., :3]).convert("CMYK").save(path, icc_profile=ink_profile())
    with pytest.warns(UserWarning, match="profile cannot be applied"):
        assert np.allclose(read_picture(path), BYTES[..., :3] / 255)


@pytest.mark.parametrize("missing", ["imagecodecs", "imagecodecs tifffile"])
def test_pillow_stands_in_for_a_missing_library(tmp_path, missing):
    grey = DEEP[..., 0]
    kinds = [
        BYTES,
        BYTES[..., 0],
        DEEP,
        DEEP[..., :3],
        grey,
        grey.astype("i2"),
        grey / np.float32(7),
    ]
    kinds += [BYTES[..., 0].astype("i1"), grey * np.uint32(65537)]
    for k, (stored, order) in enumerate(product(kinds, "<>")):
        if (stored.dtype, order) != (np.uint32, ">"):  # Pillow has no mode for it
            options = {"compression": "lzw", "predictor": True, "byteorder": order}
            tifffile.imwrite(tmp_path / f"{k}.tif", stored, **options)
    tifffile.imwrite(tmp_path / "white.tif", grey, photometric="miniswhite", compression="lzw")
    tifffile.imwrite(tmp_path / "12.tif", BYTES[..., 0], metadata=None)
    with tifffile.TiffFile(tmp_path / "12.tif", mode="r+b") as tiff:  # 24 bytes make 16 samples
        tiff.pages[0].tags["BitsPerSample"].overwrite(12)
        tiff.pages[0].tags["ImageWidth"].overwrite(16)
    image = Image.fromarray(BYTES[..., 0])
    image.save(tmp_path / "jpeg.tif", compression="jpeg")
    image.convert("1").save(tmp_path / "fax.tif", compression="group4")
    pages = {"save_all": True, "append_images": [image.rotate(180)], "tiffinfo": {0x0112: 6}}
    image.save(tmp_path / "pages.tif", compression="tiff_lzw", **pages)
    write_picture(tmp_path / "ours.png", DEEP[..., :3])
    files = sorted(tmp_path.iterdir())
    code = f"""if True:
        import sys; sys.modules.update(dict.fromkeys({missing.split()}))
        import numpy; from optlib.display import read_picture
        numpy.savez(sys.argv[1], *(read_picture(path, volume=True) for path in sys.argv[2:]))"""
    subprocess.run([sys.executable, "-c", code, tmp_path / "found.npz", *files], check=True)
    with np.load(tmp_path / "found.npz") as found:
        for path, picture in zip(files, found.values(), strict=True):
            assert np.array_equal(picture, read_picture(path, volume=True)), path.name


def test_without_tifffile_nothing_is_misread(tmp_path, monkeypatch):
    tifffile.imwrite(tmp_path / "a.tif", stack("ZYX"), imagej=True, truncate=True)
    tifffile.imwrite(tmp_path / "b.tif", stack("ZCYX"), ome=True)
    tifffile.imwrite(tmp_path / "c.tif", np.eye(5))
    planes = np.moveaxis(DEEP[..., :3], 2, 0)
    tifffile.imwrite(tmp_path / "d.tif", planes, photometric="rgb", planarconfig="separate")
    tifffile.imwrite(tmp_path / "e.tif", stack("ZCYX"), imagej=True)
    tifffile.imwrite(tmp_path / "f.tif", stack("ZCYX"), photometric="minisblack")
    tifffile.imwrite(tmp_path / "g.tif", simple := stack("ZYX"), imagej=True)
    monkeypatch.setitem(sys.modules, "tifffile", None)
    assert np.array_equal(read_picture(tmp_path / "g.tif", volume=True), simple / 255)
    for name in "abcef":
        with pytest.raises(ImportError, match="install tifffile"):
            read_picture(tmp_path / f"{name}.tif")
    with pytest.raises(ValueError, match="only 8 of its 16 bits"):
        read_picture(tmp_path / "d.tif")


@pytest.mark.parametrize("channels", [2, 3, 4])
def test_a_deep_png_needs_only_pillow(tmp_path, monkeypatch, channels):
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(DEEP[..., :channels].copy()))
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    true = DEEP[..., :channels] / 65535
    true = true if channels == 3 else true[..., :-1] * true[..., -1:] + 1 - true[..., -1:]
    assert np.allclose(read_picture(tmp_path / "a.png"), true.squeeze(), rtol=0, atol=1e-12)


def test_a_layered_psd_gives_its_merged_picture(tmp_path):
    layer = struct.pack(">4iHhI", 0, 0, 1, 1, 1, 0, 3) + b"8BIMnorm\xff\0\0\0" + bytes(4)
    layers = struct.pack(">h", 2) + 2 * layer + 2 * b"\0\0\7"
    head = b"8BPS" + struct.pack(">H6xHIIHH8x", 1, 3, 16, 24, 8, 3)
    head += struct.pack(">II", len(layers) + 4, len(layers))
    merged = b"\0\0" + np.moveaxis(BYTES[..., :3], 2, 0).tobytes()
    (path := tmp_path / "a.psd").write_bytes(head + layers + merged)
    with Image.open(path) as image:
        assert image.n_frames == 2
    assert np.array_equal(read_picture(path), BYTES[..., :3] / 255)
    assert read_picture(path, volume=True).shape == (1, 16, 24, 3)


@pytest.mark.parametrize("suffix", ["jpg", "png", "gif", "tif", "webp"])
def test_max_pixels_is_the_only_limit(tmp_path, monkeypatch, suffix):
    Image.new("RGB" if suffix == "jpg" else "P", (30, 20)).save(path := tmp_path / f"a.{suffix}")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    with ThreadPoolExecutor(4) as pool:
        assert all(len(found) == 20 for found in pool.map(read_picture, 20 * [path]))
    with pytest.raises(ValueError, match="Raise max_pixels"):
        read_picture(path, max_pixels=599)
    assert Image.MAX_IMAGE_PIXELS == 10


@pytest.mark.skipif(os.name != "posix", reason="modes and links are those of POSIX")
def test_overwriting_changes_only_the_content(tmp_path, monkeypatch):
    file, link, bystander = (tmp_path / name for name in ("a.png", "link.png", "a.png.new"))
    link.symlink_to("a.png")
    bystander.write_text("mine")
    write_picture(link, np.zeros((2, 2)))
    assert file.stat().st_mode == bystander.stat().st_mode  # both follow the umask
    file.chmod(0o600)
    write_picture(link, np.eye(2))
    assert link.is_symlink() and file.stat().st_mode & 0o777 == 0o600
    os.mkfifo(pipe := tmp_path / "pipe.png")
    with pytest.raises(PermissionError, match="no ordinary file"):
        write_picture(pipe, np.eye(2))
    monkeypatch.setattr(os, "fsync", lambda _: os.close(-1))
    with pytest.raises(OSError):
        write_picture(file, np.ones((2, 2)))
    file.chmod(0o400)
    if os.getuid() == 0:  # root may write anything
        monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(PermissionError, match="read-only"):
        write_picture(file, np.ones((2, 2)))
    assert np.array_equal(read_picture(file), np.eye(2)) and bystander.read_text() == "mine"
    assert set(tmp_path.iterdir()) == {file, link, bystander, pipe}
