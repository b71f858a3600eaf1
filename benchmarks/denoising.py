"""ROF denoising: the time to equal energy, beside scikit-image and PyProximal."""

import math
import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import pyproximal
from skimage import data, restoration, transform

from optlib.checks import Array
from optlib.denoise import rof

from .report import publish, timed

WEIGHT = NOISE = 0.1


def chambolle(g: Array, n: int) -> Array:
    return np.asarray(restoration.denoise_tv_chambolle(g, WEIGHT, eps=0, max_num_iter=n))


def pyproximal_tv(g: Array, n: int) -> Array:
    return np.reshape(pyproximal.TV(g.shape, WEIGHT, niter=n, rtol=0).prox(g.ravel(), 1.0), g.shape)


def energy(u: Array, g: Array) -> float:
    down, right = np.diff(u, axis=0, append=u[-1:]), np.diff(u, axis=1, append=u[:, -1:])
    return float(np.sum((u - g) ** 2) / 2 + WEIGHT * np.hypot(down, right).sum())


def time_to_reach(
    peer: Callable[[Array, int], Array], g: Array, target: float, floor: float, limit: float
) -> float:
    """Return the time of a run that is still short of `target`, so a bound in the peer's favour.

    The excess over `floor` decays like a power of the iterations. That predicts the count needed,
    and the search ends within 5% of it, or on passing the time `limit`.
    """
    n, longest = 60, 0.0
    old_n, old_excess = 30, energy(peer(g, 30), g) - floor
    while True:
        seconds, u = timed(partial(peer, g, n), 3 if g.size < 1e6 and n > 60 else 1)
        excess = energy(u, g) - floor
        power = math.log(old_excess / excess) / math.log(n / old_n)
        needed = n * (excess / (target - floor)) ** (1 / power)
        if needed > n:
            longest = max(longest, seconds)
            if needed < 1.05 * n or seconds > limit:
                return longest
        old_n, old_excess, n = n, excess, int(min(0.975 * needed, 1.2 * n * limit / seconds))


def first_calls() -> list[float]:
    """Time the first compiled call of a new process, with an empty cache and then a full one."""
    code = (
        "import time, numpy, optlib; t = time.perf_counter();"
        "optlib.denoise.rof(numpy.eye(9), 0.1, backend='numba'); print(time.perf_counter() - t)"
    )
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"NUMBA_CACHE_DIR": cache}
        return [float(subprocess.check_output([sys.executable, "-c", code], env=env)) for _ in "12"]


def measure(side: int) -> list[str]:
    clean = transform.resize(data.camera(), (side, side))
    g = clean + NOISE * np.random.default_rng(0).standard_normal(clean.shape)
    floor = rof(g, WEIGHT, tol=1e-6).fun
    fast, result = timed(lambda: rof(g, WEIGHT, backend="numba"), 7)
    plain, _ = timed(lambda: rof(g, WEIGHT, backend="numpy"), 3)
    tracemalloc.start()
    rof(g, WEIGHT, backend="numpy")
    copies = tracemalloc.get_traced_memory()[1] / g.nbytes
    tracemalloc.stop()
    target = energy(result.x, g)
    first = time_to_reach(pyproximal_tv, g, target, floor, math.inf)
    second = time_to_reach(chambolle, g, target, floor, first)
    peer = min(first, second)
    ours = [f"{seconds:.3g} s, **{peer / seconds:.0f}×**" for seconds in (plain, fast)]
    return [f"{side}²", f"{first:.3g} s", f"> {second:.3g} s", *ours, f"{copies:.1f} images"]


def main() -> None:
    header = "size | PyProximal | scikit-image | `rof`, NumPy | `rof`, Numba | peak memory"
    rows = [measure(side) for side in (512, 2048)]
    publish("denoising", header, rows, "numba", "scikit-image", "pyproximal")
    times = [[f"{seconds:.1f} s" for seconds in first_calls()]]
    publish("compiling", "first call ever | first call of a later process", times, "numba")


if __name__ == "__main__":
    main()
