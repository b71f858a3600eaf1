"""What `estimate_weight` loses against the best weight, which only the clean picture can tell."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from PIL import Image
from scipy import ndimage
from scipy.optimize import minimize_scalar
from skimage import data

from optlib.checks import Array
from optlib.denoise import estimate_weight, rof

from .report import publish, timed

GREY = ["camera", "coins", "moon", "page", "text", "clock", "brick", "grass", "gravel", "cell"]
COLOUR = ["astronaut", "chelsea", "coffee", "rocket", "immunohistochemistry", "hubble_deep_field"]
NOISES = (0.03, 0.06, 0.1, 0.2)


def losses(clean: Array, sigma: float, seed: int) -> list[float]:
    """Return the decibels lost by the estimate, and by a weight equal to the true noise level."""
    g = clean + sigma * np.random.default_rng(seed).standard_normal(clean.shape)
    axis = -1 if g.ndim == 3 else None

    def error(log_weight: float) -> float:
        u = rof(g, np.exp(log_weight), channel_axis=axis).x
        return float(10 * np.log10(np.mean((u - clean) ** 2)))

    bounds = np.log(sigma * np.array([0.03, 8]))
    best = minimize_scalar(error, bounds=bounds, options={"xatol": 0.02}).fun
    errors = [error(np.log(weight)) for weight in (estimate_weight(g, channel_axis=axis), sigma)]
    return [e - min(best, *errors) for e in errors]


def unseen() -> list[Array]:
    """Return pictures, a signal and a volume other than those that chose the constants."""
    motorcycle, retina = data.stereo_motorcycle()[0] / 255, data.retina() / 255
    return [
        motorcycle[::3, ::3, 1],
        motorcycle[40:168, 300:428],
        retina[300:1100:6, 300:1100:6],
        retina[500:660, 100:260, 1],
        data.microaneurysms() / 255,
        0.1 + 0.8 * data.shepp_logan_phantom()[::2, ::2],
        data.logo()[::4, ::4, :3] / 255,
        motorcycle[100:400:60, :, 0].ravel(),
        0.2 + 0.5 * data.binary_blobs(32, 0.4, n_dim=3, rng=1),
    ]


def spoilt(clean: Array, rng: np.random.Generator) -> Iterator[tuple[str, Array, Array]]:
    """Yield the name of each kind of noise, the noisy data, and their original."""
    colour = clean.shape[-1] == 3
    space = tuple(range(clean.ndim - colour))
    ramp = np.indices(clean.shape)[0] / len(clean)
    noise = rng.standard_normal(clean.shape)
    for photons in (2, 50):
        yield f"photon counts, {photons} for white", rng.poisson(photons * clean) / photons, clean
    yield "speckle", clean * (1 + 0.15 * noise), clean
    yield "vignette", clean + (0.02 + 0.3 * (ramp - 0.5) ** 2) * noise, clean
    yield "clipped", np.clip(clean + 0.15 * noise, 0, 1), clean
    yield "rounded to 10 steps", np.round(10 * (clean + 0.03 * noise)) / 10, clean
    g, bar = clean + 0.06 * noise, ramp[::3]
    yield "noiseless bar", np.concatenate([g, bar]), np.concatenate([clean, bar])
    for width in (0.5, 1, 2):
        blurred = ndimage.gaussian_filter(noise, width, axes=space)
        yield f"blurred over {width} px", clean + 0.06 * blurred / blurred.std(), clean
    half = tuple(np.s_[::2] for _ in space)
    factors = [2] * len(space) + [1] * colour
    large, truth = (ndimage.zoom(a[half], factors, order=1) for a in (g, clean))
    yield "enlarged twice", large, truth
    if len(space) == 2:
        Image.fromarray(np.round(255 * g.clip(0, 1)).astype("u1")).save(
            file := io.BytesIO(), "JPEG", quality=60
        )
        yield "JPEG, quality 60", np.asarray(Image.open(file)) / 255, clean
    if colour:
        yield "one noisy channel", clean + noise * np.array([0.02, 0.02, 0.12]), clean
        yield "fading alpha", np.dstack([g, ramp[..., 0]]), np.dstack([clean, ramp[..., 0]])


def outcome(g: Array, clean: Array) -> tuple[bool, float]:
    """Return whether there is a warning, and the loss: if so, of the best weight that it names."""
    axis = -1 if g.shape[-1] in (3, 4) else None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        weights = [estimate_weight(g, channel_axis=axis)]
    if caught:
        low, high = re.findall(r"from (\S+) to (\S+)", str(caught[0].message))[0]
        weights = list(np.geomspace(float(low), float(high), 5))

    def error(weight: float) -> float:
        u = rof(g, weight, channel_axis=axis, tol=1e-3).x
        return float(10 * np.log10(np.mean((u - clean) ** 2)))

    bounds = np.log(np.std(g - clean) * np.array([0.03, 30]))
    best = minimize_scalar(lambda t: error(np.exp(t)), bounds=bounds, options={"xatol": 0.05}).fun
    return bool(caught), max(min(map(error, weights)) - best, 0)


def other_noise() -> None:
    """Publish the table for noise that is not white and of one level."""
    outcomes = defaultdict(list)
    for seed, picture in enumerate(unseen()):
        for kind, g, clean in spoilt(picture, np.random.default_rng(seed)):
            outcomes[kind].append(outcome(g, clean))
    rows = []
    for kind, found in outcomes.items():
        silent, warned = ([loss for said, loss in found if said == side] for side in (False, True))
        cells = [f"{np.median(v):.2f}, {max(v):.2f}" if v else "" for v in (silent, warned)]
        rows.append([kind, cells[0], f"{len(warned)} of {len(found)}", cells[1]])
    header = "noise | loss with no warning | warned | loss after the remedy"
    publish("weight-kinds", header, rows, "scikit-image")


def main() -> None:
    other_noise()
    rows = []
    for kind, names in {"grey": GREY, "colour": COLOUR}.items():
        photographs = [getattr(data, name)() / 255 for name in names]
        for sigma in NOISES:
            lost = np.array([losses(clean, sigma, k) for k, clean in enumerate(photographs)])
            rows.append([kind, sigma, *(f"{np.median(v):.2f}, {v.max():.2f}" for v in lost.T)])
    publish(
        "weights", "pictures | noise | `estimate_weight` | weight = noise", rows, "scikit-image"
    )
    large = np.tile(data.astronaut() / 255, (6, 8, 1))
    large += 0.1 * np.random.default_rng(0).standard_normal(large.shape)
    seconds = timed(lambda: estimate_weight(large, channel_axis=-1))[0]
    solving = timed(lambda: rof(large, 0.1, channel_axis=-1))[0]
    times = [["3072 × 4096 × 3", f"{seconds:.2g} s", f"{solving:.2g} s"]]
    publish("weight-time", "size | `estimate_weight` | one `rof`", times, "numba")


if __name__ == "__main__":
    main()
