"""The promises of `minimize` hold for the other solvers that take a function and its gradient."""

import math
from functools import partial

import numpy as np
import pytest

import optlib
from optlib import Status
from optlib.problems import quadratic

BOWL = quadratic([1.0, 5.0]).rotated()
SOLVERS = {
    "relaxation": optlib.coordinate_relaxation,
    "over-relaxation": partial(optlib.coordinate_relaxation, omega=1.5),
    "proximal point": partial(optlib.proximal_point, step=10),
    "proximal gradient": partial(optlib.proximal_gradient, penalty=optlib.proximal.L1(0)),
    "fista": partial(optlib.proximal_gradient, penalty=optlib.proximal.L1(0), accelerate=True),
    "epsilon": optlib.epsilon_descent,
    "epsilon, armijo": partial(optlib.epsilon_descent, line_search="armijo", extrapolation="wynn"),
    "window": partial(optlib.epsilon_descent, extrapolation="window"),
    "projection": partial(optlib.projected_gradient, project=optlib.sets.Box(-9)),
}


@pytest.fixture(params=SOLVERS)
def solve(request):
    return SOLVERS[request.param]


def test_non_finite_start(solve):
    assert solve(lambda x: math.nan, [1.0], jac=lambda x: 0 * x).status is Status.NON_FINITE


def test_step_shrinks_into_the_domain(solve):
    result = solve(lambda x: 10 * x - np.log(x), 0.5, jac=lambda x: 10 - 1 / x)
    assert result.success and result.x == pytest.approx(0.1, abs=1e-7)


def test_values_lost_in_rounding(solve):
    result = solve(lambda x: BOWL.fun(x) + 1e12, BOWL.x0, jac=BOWL.jac)
    assert result.success and np.abs(result.x).max() < 1e-5


def test_flipped_gradient(solve):
    result = solve(lambda x: x @ x, [1.0, 2.0], jac=lambda x: -2 * x)
    assert not result.success and "check_gradient" in result.message and result.fun <= 5


def test_unbounded(solve):
    result = solve(lambda x: -x, 0.0, jac=lambda x: -1.0)
    assert result.status is Status.UNBOUNDED and result.nfev < 150


def test_shape_differences_and_budget(solve):
    result = solve(lambda x: np.sum((x - 0.1) ** 2), np.ones((2, 2), int))
    assert result.success and np.allclose(result.x, np.full((2, 2), 0.1), atol=1e-6)
    result = solve(BOWL.both, BOWL.x0, jac=True, max_eval=3)
    assert (result.status, result.nfev, result.fun) == (Status.MAX_EVAL, 3, BOWL.fun(result.x))
