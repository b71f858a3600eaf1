import sys
import tracemalloc
from functools import partial, reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear
from skimage.restoration import denoise_tv_chambolle

from optlib import Status, check_gradient, minimize
from optlib.denoise import grid, rof, smoothed_rof, tikhonov

seeds, weights = st.integers(0, 999), st.floats(0.01, 3)
shapes = st.lists(st.integers(2, 5), min_size=1, max_size=3).map(tuple)
HALVES = np.repeat([[0] * 4 + [1] * 4], 8, axis=0)
DENOISERS = [rof, partial(rof, backend="numpy"), tikhonov, partial(tikhonov, method="gradient")]


def noise(shape, seed=0):
    return np.random.default_rng(seed).random(shape)


def matrix(shape):
    """∇ as a dense matrix, from Kronecker products."""

    def along(n):
        return np.vstack([np.diff(np.eye(n), axis=0), np.zeros(n)])

    factors = [
        [along(n) if i == a else np.eye(n) for i, n in enumerate(shape)] for a in range(len(shape))
    ]
    return np.vstack([reduce(np.kron, row) for row in factors])


def energy(u, g, weight):
    """The ROF energy, for channels last."""
    squares = sum(np.diff(u, axis=a, append=np.take(u, [-1], a)) ** 2 for a in range(u.ndim - 1))
    return np.sum((u - g) ** 2) / 2 + weight * np.sqrt(squares.sum(axis=-1)).sum()


@given(shapes, seeds)
def test_differences_adjoint_and_norm(shape, seed):
    D, u = matrix(shape), noise((1, *shape), seed)
    p = grid.gradient(u)
    assert np.allclose(p.ravel(), D @ u.ravel())
    p *= noise(p.shape, seed + 1)
    assert np.allclose(grid.add_divergence(p, np.zeros_like(u)).ravel(), -D.T @ p.ravel())
    assert grid.squared_norm(u.shape) == pytest.approx(np.linalg.norm(D, 2) ** 2)


@pytest.mark.parametrize("method", ["dct", "gradient"])
@given(shapes, seeds, weights)
def test_tikhonov_solves_its_linear_system(method, shape, seed, weight):
    D, g = matrix(shape), noise((2, *shape), seed)
    exact = np.linalg.solve(np.eye(g[0].size) + weight * D.T @ D, g.reshape(2, -1).T)
    result = tikhonov(g, weight, channel_axis=0, method=method)
    assert result.success and np.allclose(result.x.reshape(2, -1).T, exact, atol=1e-6)


def test_tikhonov_diverges_beyond_its_threshold():
    L = 1 + np.linalg.norm(matrix((6, 7)), 2) ** 2
    run = partial(tikhonov, noise((6, 7)), 1, method="gradient")
    assert run(step=1.98 / L).success and run(step=2.02 / L).status is Status.DIVERGED


@given(st.integers(2, 30), seeds, weights, st.booleans())
def test_signal_is_exact(n, seed, weight, ties):
    g, D = np.round(3 * noise(n, seed), 0 if ties else 9), np.diff(np.eye(n), axis=0)
    dual = lsq_linear(D.T, g, (-weight, weight), method="bvls", tol=1e-14).x
    result = rof(g, weight, tol=1e-12)
    assert result.success and result.nit == 0 and np.allclose(result.x, g - D.T @ dual)


@pytest.mark.parametrize("shape", [(20, 24), (6, 7, 8)])
def test_agrees_with_scikit_image(shape):
    g = noise(shape)
    peer = denoise_tv_chambolle(g, 0.1, eps=0, max_num_iter=4000)
    assert np.abs(rof(g, 0.1, tol=1e-8).x - peer).max() < 1e-3


@given(shapes, st.integers(1, 3), seeds, st.floats(0.01, 0.5))
def test_the_gap_is_a_true_certificate(shape, channels, seed, weight):
    g = noise((*shape, channels), seed)
    rough, fine = (
        rof(g, weight, channel_axis=-1, tol=tol, backend="numpy") for tol in (1e-2, 1e-5)
    )
    assert rough.success and rough.fun == pytest.approx(energy(rough.x, g, weight))
    assert rough.fun - fine.fun <= rough.gap * rough.fun + 1e-12 and rough.gap <= 1e-2
    assert np.allclose(rough.x.reshape(-1, channels).mean(0), g.reshape(-1, channels).mean(0))


@pytest.mark.parametrize("shape", [(2, 2, 1), (37, 19, 1), (16, 33, 3), (17, 2, 4)])
def test_numpy_and_numba_agree(shape):
    pytest.importorskip("numba")
    plain, fast = (rof(noise(shape), 0.1, channel_axis=-1, backend=b) for b in ("numpy", "numba"))
    assert plain.nit == fast.nit > 0 and np.abs(plain.x - fast.x).max() < 1e-12
    assert plain.gap == pytest.approx(fast.gap, abs=1e-12)


def test_without_numba(monkeypatch):
    monkeypatch.setitem(sys.modules, "optlib.denoise.compiled", None)
    assert rof(HALVES, 1).success
    with pytest.raises(ImportError, match="fast"):
        rof(HALVES, 1, backend="numba")


@pytest.mark.parametrize("weight", [1e-200, 1e-9, 0.1, 1, 1.99, 2, 5, 1e300])
@pytest.mark.parametrize("rows", [1, 8])
def test_two_halves_in_closed_form(weight, rows):
    result, shift = rof(HALVES[:rows], weight, tol=1e-10), min(weight, 2) / 4
    assert result.success and np.allclose(
        result.x, shift + (1 - 2 * shift) * HALVES[:rows], atol=1e-5
    )
    assert result.x.mean() == pytest.approx(0.5, abs=1e-14)


def test_channels_are_coupled():
    g = HALVES[..., None] * [0.6, 0.8]  # one jump of length 1, which loses 2 · w/4 of it
    assert np.allclose(
        rof(g, 1, channel_axis=2, tol=1e-9).x,
        (0.25 + 0.5 * HALVES[..., None]) * [0.6, 0.8],
        atol=1e-4,
    )


@pytest.mark.parametrize("scale", [1e-200, 1e100])
def test_units_do_not_matter(scale):
    assert np.allclose(rof(scale * noise((5, 6)), scale / 10).x / scale, rof(noise((5, 6)), 0.1).x)


def test_falling_short_is_reported(capsys):
    result = rof(noise((20, 20)), 0.2, max_iter=7, progress=True)
    assert (result.status, result.nit) == (Status.MAX_ITER, 7) and result.gap > 1e-4
    assert "gap" in result.message and "%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("shape", "axis"), [((200, 200), None), ((100, 100, 3), -1), ((30, 30, 30), None)]
)
def test_memory_stays_within_twelve_images(shape, axis):
    g = noise(shape)
    tracemalloc.start()
    rof(g, 0.1, channel_axis=axis, backend="numpy", max_iter=20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= 12 * g.nbytes


@pytest.mark.parametrize("denoise", DENOISERS)
class TestAwkwardImages:
    def test_type_and_layout_do_not_matter(self, denoise):
        g = np.round(255 * noise((6, 7)))
        locked = g.copy()
        locked.setflags(write=False)
        forms = [g.astype(np.uint8), g.astype(np.uint16), g.astype(np.float32), g.tolist()]
        for form in [*forms, np.asfortranarray(g), np.repeat(g, 2, 1)[:, ::2], locked]:
            assert np.array_equal(denoise(form, 20).x, denoise(g, 20).x)
        assert np.array_equal(g, locked)

    def test_flat_red(self, denoise):
        red = np.tile([1.0, 0, 0], (4, 4, 1))
        assert np.array_equal(denoise(red, 0.3, channel_axis=-1).x, red)
        with pytest.warns(UserWarning, match="volume"):
            assert not np.allclose(denoise(red, 0.3).x, red)

    @pytest.mark.parametrize(
        ("g", "weight"), [([[0.3]], 1), (0.3, 1), (np.full((3, 5), 0.1), 1), (noise((3, 5)), 0)]
    )
    def test_nothing_to_do(self, denoise, g, weight):
        result = denoise(g, weight)
        assert result.success and np.array_equal(result.x, g) and not np.shares_memory(result.x, g)

    def test_one_row_is_a_signal(self, denoise):
        assert np.array_equal(denoise(noise((1, 9)), 0.1).x, denoise(noise(9), 0.1).x[None])

    @pytest.mark.parametrize(
        ("change", "words"),
        [
            ({"g": [[np.nan, 1]]}, "NaN"),
            ({"g": []}, "empty"),
            ({"g": [1j]}, "complex"),
            ({"weight": -1}, "weight"),
            ({"channel_axis": 2}, "channel_axis"),
        ],
    )
    def test_errors(self, denoise, change, words):
        with pytest.raises((ValueError, TypeError), match=words):
            denoise(**{"g": HALVES, "weight": 1} | change)


@pytest.mark.parametrize("direction", ["gradient", "cg", "newton", "bfgs", "lbfgs"])
def test_smoothed_rof_is_within_its_bound_of_rof(direction):
    g = noise((5, 6, 3))
    p = smoothed_rof(g, 0.1, 0.01, channel_axis=-1)
    result = minimize(p.both, p.x0, jac=True, hessp=p.hessp, direction=direction)
    assert result.success and check_gradient(p.both, True, g) < 1e-7
    assert (
        0 < energy(result.x, g, 0.1) - rof(g, 0.1, channel_axis=-1, tol=1e-8).fun < 0.1 * 0.01 * 30
    )
    v = noise(g.shape, 1)
    assert np.allclose(p.hessp(g, v), (p.jac(g + 1e-6 * v) - p.jac(g - 1e-6 * v)) / 2e-6)


def test_overflow_and_wrong_shapes_are_named():
    assert rof(1e200 * noise((4, 6)), 1e199).status is Status.NON_FINITE
    with pytest.raises(ValueError, match="overflows"):
        tikhonov(1e200 * noise((4, 6)), 1)
    with pytest.raises(ValueError, match="shape"):
        smoothed_rof(noise((4, 6)), 0.1, 0.1).both(noise((6, 4)))
