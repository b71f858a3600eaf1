import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear, nnls

from optlib import projected_gradient
from optlib.sets import Ball, Box, Orthant


def misfit(seed):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(size=(20, 8)), rng.normal(size=20)
    return A, b, lambda x: (np.sum((A @ x - b) ** 2) / 2, A.T @ (A @ x - b))


@given(st.integers(0, 999), st.booleans())
def test_agrees_with_nnls(seed, fixed):
    A, b, both = misfit(seed)
    step = 1 / np.linalg.norm(A, 2) ** 2 if fixed else None
    result = projected_gradient(both, -np.ones(8), Orthant(), jac=True, step=step, gtol=1e-10)
    assert result.success and np.allclose(result.x, nnls(A, b)[0], atol=1e-8)


@given(st.integers(0, 999))
def test_box_iterates_are_exactly_feasible(seed):
    A, b, both = misfit(seed)
    result = projected_gradient(both, np.ones(8), Box(-0.1, 0.3), jac=True, trace=True)
    assert result.trace.x.min() >= -0.1 and result.trace.x.max() <= 0.3
    assert np.allclose(result.x, lsq_linear(A, b, (-0.1, 0.3), method="bvls").x, atol=1e-5)


@pytest.mark.parametrize("project", [Ball(2), lambda x: x / max(1, np.linalg.norm(x) / 2)])
def test_linear_function_on_a_ball(project):
    c = np.array([[3.0, 0.0], [0.0, 4.0]])
    result = projected_gradient(lambda x: np.sum(c * x), np.ones((2, 2)), project)
    assert result.success and np.allclose(result.x, -2 * c / 5, atol=1e-6)


@given(st.integers(0, 999), st.sampled_from([Orthant(), Box([-1, 0, 1], 2), Ball(0.5, [1, 2, 3])]))
def test_projection_makes_an_obtuse_angle(seed, project):
    x, y = 3 * np.random.default_rng(seed).normal(size=(2, 3))
    assert (x - project(x)) @ (project(y) - project(x)) <= 1e-12


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: Box(1, 0), "lower"),
        (lambda: Box([0, 0], [1, 1, 1]), "lower"),
        (lambda: Box(0, [1, 1, 1])([0, 0]), "upper"),
        (lambda: Ball(-1), "radius"),
        (lambda: projected_gradient(sum, [1, 2], Orthant(), step=0), "step"),
        (lambda: projected_gradient(sum, [1, 2], Orthant), "instance"),
        (lambda: projected_gradient(sum, [1, 2], None), "project"),
        (lambda: projected_gradient(sum, [1, 2], lambda x: x[:1]), "project"),
    ],
)
def test_bad_parameters_are_named(make, name):
    with pytest.raises((ValueError, TypeError), match=name):
        make()
