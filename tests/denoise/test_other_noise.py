"""`estimate_weight` on noise that is not white and of one level, judged against the truth."""

import io
import re
import tracemalloc

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from skimage import data

from optlib.denoise import estimate_weight, rof, weight
from optlib.denoise.noise import smooth_noise

ROWS, COLUMNS = np.indices((96, 96))
DISCS = 1.0 * ((ROWS % 48 - 24) ** 2 + (COLUMNS % 48 - 22) ** 2 < 13**2)
GREY = data.camera()[40:296:2, 150:406:2] / 255
COLOUR = data.chelsea()[80:144, 130:194] / 255
PLAIN = data.moon()[:96, :96] / 255
SIGNAL = np.repeat([0.2, 0.9, 0.4, 0.5, 0.1, 0.7] * 3, 150)
VOLUME = 0.1 + np.pad(np.full((12, 14, 16), 0.7), 6)


def noise(like, blur=0):
    space = range(like.ndim - (axis(like) is not None))
    white = np.random.default_rng(3).standard_normal(like.shape)
    blurred = ndimage.gaussian_filter(white, blur, axes=space)
    return blurred / blurred.std()


def axis(g):
    return -1 if g.shape[-1] in (3, 4) else None


def ramp(like):
    return np.indices(like.shape)[0] / len(like)


def counts(rates):
    return np.random.default_rng(3).poisson(rates), rates


def beside(clean, part, join=np.concatenate, blur=0):
    return join([clean + 0.06 * noise(clean, blur), part]), join([clean, part])


def enlarged(clean):
    factors = (2, 2, 1)[: clean.ndim]
    return [ndimage.zoom(a, factors, order=1) for a in (clean + 0.08 * noise(clean), clean)]


def jpeg(clean):
    picture = np.round(255 * np.clip(clean + 0.06 * noise(clean), 0, 1)).astype("u1")
    Image.fromarray(picture).save(file := io.BytesIO(), "JPEG", quality=50)
    return np.asarray(Image.open(file)), 255 * clean


def demosaiced(clean):
    seen = np.zeros_like(clean)
    seen[::2, ::2, 0] = seen[::2, 1::2, 1] = seen[1::2, ::2, 1] = seen[1::2, 1::2, 2] = 1
    kernel = np.outer([1, 2, 1], [1, 2, 1])[..., None]
    mosaics = seen * (clean + 0.08 * noise(clean)), seen * clean
    return [ndimage.convolve(a, kernel) / ndimage.convolve(seen, kernel) for a in mosaics]


def loss(g, clean, weights):
    """Return the decibels that the best of these weights loses against the best of a wide scan."""

    def least(weights):
        results = (rof(g, w, channel_axis=axis(g), tol=1e-3).x for w in weights)
        return min(np.mean((u - clean) ** 2) for u in results)

    scan = np.std(g - clean) * 2 ** np.arange(-2, 4 if g.ndim == 1 else 2.5, 0.5)
    return 10 * np.log10(least(weights) / least(scan))


ANSWERED = {
    "discs of 20 photons": counts(0.05 + 20 * DISCS),
    "few photons": counts(5 * GREY),
    "many photons": counts(50 * GREY[:80]),
    "a small bright spot": counts(0.5 + 20 * np.pad(DISCS[:48, :48], 32)),
    "few photons on a plain ground": counts(3 * PLAIN),
    "photons in a signal": counts(30 * SIGNAL),
    "photons in a volume": counts(20 * VOLUME),
    "speckle": (GREY * (1 + 0.2 * noise(GREY)), GREY),
    "vignette": (GREY + (0.02 + 0.1 * ramp(GREY)) * noise(GREY), GREY),
    "one noisy channel": (COLOUR + [0.02, 0.02, 0.15] * noise(COLOUR), COLOUR),
    "clipped": (np.clip(GREY + 0.15 * noise(GREY), 0, 1), GREY),
    "fading alpha": beside(COLOUR, ramp(COLOUR)[..., 0], np.dstack),
    "colour bar": beside(GREY, ramp(GREY.T).T[:40]),
    "margin": beside(GREY, np.ones((60, 128))),
    "a signal that starts clean": beside(SIGNAL, np.linspace(0, 1, 1000)),
}
SMOOTH = {
    "blurred over 0.5": (GREY + 0.06 * noise(GREY, 0.5), GREY),
    "blurred over 0.7": (GREY + 0.04 * noise(GREY, 0.7), GREY),
    "blurred over 1": (GREY + 0.08 * noise(GREY, 1), GREY),
    "JPEG": jpeg(GREY),
}
WARNED = {
    "blurred over 2": ("correlated", GREY + 0.1 * noise(GREY, 2), GREY),
    "blurred over 2, on discs": ("correlated", DISCS + 0.06 * noise(DISCS, 2), DISCS),
    "blurred over 2, on fur": ("correlated", COLOUR + 0.06 * noise(COLOUR, 2), COLOUR),
    "blurred over 3": ("correlated", PLAIN + 0.06 * noise(PLAIN, 3), PLAIN),
    "blurred in a short signal": (
        "correlated",
        (SIGNAL + 0.06 * noise(SIGNAL, 2))[:600],
        SIGNAL[:600],
    ),
    "blurred, with a bar": ("correlated", *beside(GREY, ramp(GREY)[::4], blur=0.7)),
    "blurred in a volume": ("correlated", VOLUME + 0.1 * noise(VOLUME, 0.7), VOLUME),
    "blurred on fur": ("correlated", COLOUR + 0.06 * noise(COLOUR, 1), COLOUR),
    "enlarged": ("correlated", *enlarged(COLOUR[:40, :40])),
    "demosaiced": ("correlated", *demosaiced(COLOUR)),
    "rounded": ("rounded", np.round(10 * (GREY + 0.03 * noise(GREY))), 10 * GREY),
    "rounded signal": ("rounded", np.round(8 * (SIGNAL + 0.03 * noise(SIGNAL))), 8 * SIGNAL),
    "under one photon": ("rounded", *counts(0.4 * GREY[32:96, :64])),
}


@pytest.mark.parametrize("kind", ANSWERED)
def test_the_weight_is_nearly_the_best_with_no_warning(kind):
    g, clean = ANSWERED[kind]
    assert loss(g, clean, [estimate_weight(g, channel_axis=axis(g))]) < 0.5


@pytest.mark.parametrize("seed", range(8))
def test_chance_does_not_make_a_signals_noise_pass_for_grain(seed):
    clean = np.r_[SIGNAL[:1200], np.linspace(0, 1, 600)]
    g = clean + np.r_[0.06 * np.random.default_rng(seed).standard_normal(1200), np.zeros(600)]
    assert estimate_weight(g) > 0.06


@pytest.mark.parametrize("kind", SMOOTH)
def test_smooth_noise_on_a_plain_ground_gets_nearly_the_best_weight_too(kind):
    g, clean = SMOOTH[kind]
    with pytest.warns(RuntimeWarning, match="correlated"):
        assert loss(g, clean, [estimate_weight(g)]) < 0.5


@pytest.mark.parametrize("blur", [0.5, 1, 2])
def test_smooth_noise_alone_is_a_clear_case_and_its_spectrum_holds_its_variance(blur):
    spectrum, clear = smooth_noise(3 * noise(np.zeros((256, 256)), blur)[None])
    assert clear
    assert spectrum.mean() == pytest.approx(9, rel=0.2)


def test_a_slight_bend_is_noise_only_in_even_blocks_but_a_strong_one_in_any():
    uneven = 10 ** (2 * ramp(GREY))
    assert smooth_noise(noise(GREY, 0.5)[None])[0].any()
    assert not smooth_noise((uneven * noise(GREY, 0.5))[None])[0].any()
    assert smooth_noise((uneven * noise(GREY, 1))[None])[0].any()


@pytest.mark.parametrize("sigma", [0, 0.3, 3])
def test_a_spectrum_that_levels_out_is_not_smooth_noise(sigma):
    walk = np.random.default_rng(0).standard_normal(4000).cumsum()
    assert not smooth_noise((walk + sigma * noise(walk))[None])[0].any()


def test_print_that_passes_for_smooth_noise_is_given_a_weight_for_detail():
    clean = data.page()[60:124, 20:84] / 255
    g = clean + 0.02 * noise(clean)
    with pytest.warns(RuntimeWarning, match="for detail") as caught:
        assert loss(g, clean, [estimate_weight(g)]) < 0.5
    assert loss(g, clean, float(str(caught[0].message).split()[-1]) / np.r_[1, 2]) < 0.5


@pytest.mark.parametrize("kind", WARNED)
def test_a_warning_names_the_cause_and_weights_that_work(kind):
    cause, g, clean = WARNED[kind]
    with pytest.warns(RuntimeWarning, match=cause) as caught:
        estimate_weight(g, channel_axis=axis(g))
    ends = re.findall(r"from (\S+) to (\S+)", str(caught[0].message))[0]
    assert caught[0].filename == __file__
    assert loss(g, clean, np.geomspace(*map(float, ends), 5)) < 0.5


@pytest.mark.parametrize("sigma", [0.02, 0.1])
@pytest.mark.parametrize("name", ["grass", "gravel", "brick"])
def test_texture_is_not_taken_for_another_kind_of_noise(name, sigma, monkeypatch):
    clean = getattr(data, name)()[:64, :64] / 255
    g = clean + sigma * noise(clean)
    chosen = estimate_weight(g)
    monkeypatch.setattr(weight, "local_noise", lambda *_: (np.ones((1, 1, 1)), 0.0, False))
    monkeypatch.setattr(weight, "smooth_noise", lambda g: (np.zeros(1), 0.0))
    assert chosen == estimate_weight(g)


@pytest.mark.parametrize(
    "clean", [data.coffee()[:300, :300, 1] / 255, data.rocket()[100:260, :120].mean(axis=2) / 255]
)
def test_fine_grain_is_not_taken_for_noise_that_varies(clean):
    g = clean + 0.01 * noise(clean)
    assert loss(g, clean, [estimate_weight(g, channel_axis=axis(g))]) < 0.5


@pytest.mark.parametrize(
    ("picture", "sigma", "most"),
    [
        (data.page()[5:133, 35:163], 0.03, 0.5),
        (data.coffee()[250:378, 20:148, 1], 0.01, 0.5),
        (data.hubble_deep_field()[:128, :128, 1], 0.01, 1),  # it has noise of its own
    ],
    ids=["print", "wood", "stars"],
)
def test_white_noise_on_fine_detail_brings_no_warning_and_no_loss(picture, sigma, most):
    clean = picture / 255
    g = clean + sigma * noise(clean)
    assert loss(g, clean, [estimate_weight(g)]) < most


@pytest.mark.parametrize("length", [250, 600, 2000])
def test_chance_does_not_make_a_signals_white_noise_pass_for_smooth(length):
    for seed in range(10):
        g = SIGNAL[:length] + 0.05 * np.random.default_rng(seed).standard_normal(length)
        assert estimate_weight(g) > 0.05


@pytest.mark.parametrize("clean", [DISCS, SIGNAL, VOLUME, ramp(GREY), GREY, COLOUR])
def test_clean_data_are_hardly_changed(clean):
    u = rof(clean, estimate_weight(clean, channel_axis=axis(clean)), channel_axis=axis(clean)).x
    assert np.std(u - clean) < 0.015


def test_a_large_picture_is_checked_whole_but_not_copied(monkeypatch):
    monkeypatch.setattr(weight, "MEASURED", 2**12)
    g = np.random.default_rng(0).random((1500, 1500, 3), np.float32)
    g[:, ::4] += 9  # some detail, so that the search is short
    tracemalloc.start()
    estimate_weight(g, channel_axis=-1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < g.nbytes / 4
    for value in (np.nan, np.inf, -np.inf):
        g[0, 0, 0] = value
        with pytest.raises(ValueError, match="non-finite"):
            estimate_weight(g, channel_axis=-1)
    with pytest.raises(ValueError, match="masked"):
        estimate_weight(np.ma.masked_invalid(g), channel_axis=-1)
