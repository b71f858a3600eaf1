import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.special import huber, lambertw

from optlib.problems.problem import rotation
from optlib.proximal import L1, L2, Huber, Indicator, Quadratic, Smooth, envelope
from optlib.sets import Ball, Box, Orthant

Q = rotation(3, 0)
A, B = Q * [1.0, 2, 7] @ Q.T, np.array([1.0, -2, 0.5])
# Each function beside its convex conjugate, built from other operators.
PAIRS = {
    "l1": (L1(0.7), Indicator(Box(-0.7, 0.7)).prox),
    "l2": (L2(1.3), Indicator(Ball(1.3)).prox),
    "orthant": (Indicator(Orthant()), Indicator(Box(upper=0)).prox),
    "huber": (Huber(0.4, 2), lambda y, t: np.clip(y / (1 + t * 0.4 / 2), -2, 2)),
    "quadratic": (Quadratic(A, B), Quadratic(np.linalg.inv(A), -np.linalg.solve(A, B)).prox),
}
points = st.integers(0, 9999).map(lambda seed: 2 * np.random.default_rng(seed).normal(size=3))
steps = st.floats(0.01, 100)


@pytest.mark.parametrize("name", PAIRS)
@given(points, steps)
def test_moreau_identity(name, x, step):
    f, conjugate_prox = PAIRS[name]
    assert np.allclose(f.prox(x, step) + step * conjugate_prox(x / step, 1 / step), x)


@pytest.mark.parametrize("name", PAIRS)
@pytest.mark.parametrize("metric", [False, True])
@given(points, points, steps)
def test_the_step_is_a_subgradient_at_its_end(name, metric, x, other, step):
    f, R = PAIRS[name][0], step * (A if metric else np.eye(3))
    y = f.prox_in_metric(x, R) if metric else f.prox(x, step)
    g = np.linalg.solve(R, x - y)
    for z in (other, np.abs(other), y + 1e-3 * other):
        assert f(z) >= f(y) + g @ (z - y) - 1e-9


@pytest.mark.parametrize("name", PAIRS)
@given(points, st.floats(0.1, 10))
def test_envelope_gradient(name, x, step):
    f = PAIRS[name][0]
    numeric = approx_fprime(x, lambda z: envelope(z, f, step)[0])
    assert np.allclose(envelope(x, f, step)[1], numeric, atol=1e-4)


@given(points, steps)
def test_envelope_of_l1_is_huber(x, step):
    assert envelope(x, L1(), step)[0] == pytest.approx(huber(step, x).sum() / step)
    assert Huber(step)(x) == pytest.approx(huber(step, x).sum() / step)


@pytest.mark.parametrize("jac", [np.exp, None])
@given(points, st.floats(0.1, 10))
def test_inner_solve_against_lambert_w(jac, x, step):
    y = Smooth(lambda x: np.exp(x).sum(), jac).prox(x, step)
    assert np.allclose(y, x - lambertw(step * np.exp(x)).real, atol=1e-4)


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: L1(-1), "weight"),
        (lambda: Huber(0), "delta"),
        (lambda: L2().prox(B, -1), "step"),
        (lambda: Quadratic(-A), "semidefinite"),
        (lambda: Quadratic(A, [1, 2]), "b has shape"),
        (lambda: Quadratic(A).prox([1, 2], 1), "order 3"),
        (lambda: envelope(B, abs), "Proximable"),
    ],
)
def test_bad_arguments_are_named(make, name):
    with pytest.raises((ValueError, TypeError), match=name):
        make()
