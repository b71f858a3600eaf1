import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls

from optlib import Status, proximal_gradient, proximal_point
from optlib.proximal import L1, L2, Indicator, Quadratic, Smooth
from optlib.sets import Ball, Orthant

A, B = np.array([[2.0, 1.0], [1.0, 3.0]]), np.array([1.0, -1.0])
R = np.array([[1.0, 0.5], [0.5, 4.0]])


@pytest.mark.parametrize("step", [0.5, lambda k: 1 + k, R, lambda k: R * (1 + k % 2)])
@pytest.mark.parametrize(
    "f", [Quadratic(A, B), Smooth(lambda x: x @ A @ x / 2 - B @ x, lambda x: A @ x - B)]
)
def test_steps_are_implicit(f, step):
    result = proximal_point(f, [3, 4], step=step, trace=True)
    assert result.success and np.allclose(result.x, np.linalg.solve(A, B), atol=1e-5)
    for k, (old, new) in enumerate(zip(result.trace.x, result.trace.x[1:], strict=False)):
        assert np.allclose(
            new, old - np.dot(step(k) if callable(step) else step, A @ new - B), atol=1e-6
        )


@pytest.mark.parametrize("step", [1.0, 1e9, R])
@pytest.mark.parametrize("f", [L1(), L2()])
def test_sharp_minimum_is_reached_exactly(f, step):
    result = proximal_point(f, [100.5, -3], step=step)
    assert result.success and not result.x.any() and result.nit < 120


def test_summable_steps_stall_and_say_so():
    result = proximal_point(Quadratic([[1]]), 1.0, step=lambda k: 2.0**-k)
    assert result.status is Status.STALLED
    assert result.x == pytest.approx(1 / np.prod(1 + 2.0 ** -np.arange(60)))


def test_start_outside_the_domain():
    result = proximal_point(Indicator(Ball()), [3, 4])
    assert result.success and np.allclose(result.x, [0.6, 0.8]) and result.fun == 0


def test_unbounded():
    assert proximal_point(Quadratic([[0]], 1), 0.0).status is Status.UNBOUNDED


@pytest.mark.parametrize("step", [0, [1, 2], -R, np.eye(3), lambda k: -1])
def test_bad_step_is_named(step):
    with pytest.raises(ValueError, match="step"):
        proximal_point(L1(), [1, 2], step=step)


def misfit(seed):
    rng = np.random.default_rng(seed)
    M, b = rng.normal(size=(15, 6)), rng.normal(size=15)
    return M, b, lambda x: (np.sum((M @ x - b) ** 2) / 2, M.T @ (M @ x - b))


@given(st.integers(0, 999), st.booleans(), st.booleans())
def test_lasso_meets_its_optimality_conditions(seed, accelerate, fixed):
    M, _, both = misfit(seed)
    step = 1 / np.linalg.norm(M, 2) ** 2 if fixed else None
    result = proximal_gradient(
        both, np.ones(6), L1(2), jac=True, step=step, accelerate=accelerate, gtol=1e-10
    )
    (value, g), x = both(result.x), result.x
    assert result.success and result.fun == pytest.approx(value + 2 * np.abs(x).sum())
    assert np.allclose(g[x != 0], -2 * np.sign(x[x != 0]), atol=1e-9) and np.abs(g).max() < 2 + 1e-9


@pytest.mark.parametrize("accelerate", [False, True])
def test_indicator_with_finite_differences_gives_nnls(accelerate):
    M, b, both = misfit(1)
    result = proximal_gradient(
        lambda x: both(x)[0], -np.ones(6), Indicator(Orthant()), accelerate=accelerate
    )
    assert result.success and np.allclose(result.x, nnls(M, b)[0], atol=1e-5)


def test_too_long_a_step_diverges():
    assert (
        proximal_gradient(misfit(0)[2], np.ones(6), L1(), jac=True, step=1).status
        is Status.DIVERGED
    )
