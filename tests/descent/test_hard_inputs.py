"""Awkward functions and arguments, under every direction and step rule."""

import math

import numpy as np
import pytest

from optlib import Status, minimize
from optlib.problems import quadratic, rosenbrock

ROSEN = rosenbrock()
DIRECTIONS = ["gradient", "cg", "newton", "bfgs", "lbfgs"]
RULES = [None, "armijo", "goldstein", "wolfe", "strong-wolfe", "more-thuente", "cauchy", "curry"]


@pytest.fixture(params=[(d, r) for d in DIRECTIONS for r in RULES], ids=str)
def method(request):
    return dict(zip(["direction", "line_search"], request.param, strict=True))


@pytest.mark.parametrize("value", [math.inf, -math.inf, math.nan])
@pytest.mark.parametrize("jac", [None, lambda x: 0 * x])
def test_non_finite_start(value, jac):
    result = minimize(lambda x: value, [1.0], jac=jac, trace=True)
    assert result.status is Status.NON_FINITE and "non-finite" in result.message


@pytest.mark.parametrize("outside", [math.nan, math.inf])
def test_step_shrinks_into_the_domain(method, outside):
    def f(x):
        return 10 * x - math.log(x) if x > 0 else outside

    result = minimize(f, 0.5, jac=lambda x: 10 - 1 / x, hess=lambda x: x**-2, **method)
    assert result.success and result.x == pytest.approx(0.1, abs=1e-7)


def test_values_lost_in_rounding(method):
    slow = method["direction"] == "gradient"
    p = quadratic([1.0, 10.0]) if slow else ROSEN
    result = minimize(lambda x: p.fun(x) + 1e12, p.x0, jac=p.jac, hess=p.hess, **method)
    assert result.success and np.allclose(result.x, p.x_star, atol=1e-5)


def test_steepest_descent_follows_a_valley_lost_in_rounding():
    result = minimize(lambda x: ROSEN.fun(x) + 1e12, ROSEN.x0, jac=ROSEN.jac, direction="gradient")
    assert result.success and np.allclose(result.x, 1, atol=1e-5)


def test_rounding_from_cancellation_is_measured():
    result = minimize(lambda x: (ROSEN.fun(x) + 1e6) - 1e6, ROSEN.x0, jac=ROSEN.jac, gtol=1e-10)
    assert result.success


@pytest.mark.parametrize(
    "f", [lambda x: ROSEN.fun(x) + 1e12, lambda x: np.float32(ROSEN.fun(x) + 1e3)]
)
def test_finite_differences_never_certify_rounding_error(f):
    result = minimize(f, ROSEN.x0, gtol=1e-6)
    assert not result.success and "jac" in result.message
    result = minimize(f, ROSEN.x0)
    assert not result.success or ("noise" in result.message and np.allclose(result.x, 1, atol=0.01))
    assert result.nfev < 2000


@pytest.mark.parametrize("offset", [0, -5, 1e9])
def test_flipped_gradient(method, offset):
    result = minimize(
        lambda x: x @ x + offset,
        [1.0, 2.0],
        jac=lambda x: -2 * x,
        hess=lambda x: 2 * np.eye(2),
        **method,
    )
    assert result.status is Status.BAD_GRADIENT and "check_gradient" in result.message
    assert np.allclose(result.x, [1, 2]) and result.nfev < 200


def test_unbounded(method):
    result = minimize(lambda x: -x, 0.0, jac=lambda x: -1.0, hess=lambda x: 0.0, **method)
    assert result.status is Status.UNBOUNDED and "unbounded" in result.message
    assert result.nfev < 100 and result.fun == -result.x


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_maximum_is_not_a_minimum(direction):
    result = minimize(
        np.cos, 0, jac=lambda x: -np.sin(x), hess=lambda x: -np.cos(x), direction=direction
    )
    assert result.status is Status.NEGATIVE_CURVATURE and not result.success
    assert "stationary" in result.message and result.x == 0


def test_saddle_is_seen_through_hessian_products():
    signs = np.r_[np.arange(1.0, 30), -1]
    result = minimize(
        lambda x: 0.0, np.zeros(30), jac=lambda x: signs * x, hessp=lambda x, v: signs * v
    )
    assert result.status is Status.NEGATIVE_CURVATURE


def test_reused_and_altered_arrays_change_nothing(method):
    buffer, options = np.empty(2), {"hess": ROSEN.hess, "max_iter": 30, "trace": True} | method

    def f(x):
        value = ROSEN.fun(x)
        x[:] = np.nan
        return value

    def jac(x):
        buffer[:] = ROSEN.jac(x)
        x *= 2
        return buffer

    x0, kept = ROSEN.x0.copy(), []
    rough = minimize(f, x0, jac=jac, callback=kept.append, **options)
    clean = minimize(ROSEN.both, x0, jac=True, **options)
    assert np.array_equal(rough.trace.x, clean.trace.x)
    assert np.array_equal(kept, clean.trace.x[1:])
    assert np.array_equal(x0, ROSEN.x0) and x0.flags.writeable


@pytest.mark.parametrize("jac", [None, lambda x: 2 * (x - 0.1)])
@pytest.mark.parametrize("x0", [3, [3, 4], 3.0, np.ones((2, 3)).T, np.ones(2, np.float32), 1e-14])
def test_any_real_start_gives_the_float64_answer(x0, jac):
    result = minimize(lambda x: np.sum((x - 0.1) ** 2), x0, jac=jac, gtol=1e-9)
    assert result.success and result.x.dtype == float
    assert result.x.shape == result.jac.shape == np.shape(x0)
    assert np.abs(result.x - 0.1).max() < 1e-9


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"jac": lambda x: np.ones(3)}, "jac has shape"),
        ({"jac": lambda x: np.ones((2, 1))}, "jac has shape"),
        ({"jac": lambda x: None}, "jac"),
        ({"jac": True}, "jac=True"),
        ({"jac": "2-point"}, "jac"),
        ({"fun": lambda x: x}, "fun must return a scalar"),
        ({"fun": ROSEN.both}, "jac=True"),
        ({"fun": lambda x: 1j}, "fun.*complex"),
        ({"fun": lambda x: None}, "fun"),
        ({"fun": 3}, "fun"),
        ({"x0": [1j, 2]}, "x0.*complex"),
        ({"x0": []}, "x0 is empty"),
        ({"x0": [np.nan, 1]}, "x0"),
        ({"x0": [[1], [1, 2]]}, "x0"),
        ({"direction": "sgd"}, "direction.*lbfgs"),
        ({"direction": "newton"}, "hess"),
        ({"direction": "newton", "hess": lambda x: np.eye(3)}, "hess has shape"),
        ({"line_search": "exact"}, "line_search.*cauchy"),
        ({"line_search": -1}, "line_search"),
        ({"gtol": -1}, "gtol"),
        ({"norm": 0}, "norm"),
        ({"max_iter": 1.5}, "max_iter"),
        ({"max_eval": 0}, "max_eval"),
        ({"resolution": [1, 2, 3]}, "resolution"),
        ({"callback": 1}, "callback"),
    ],
)
def test_wrong_argument_is_named(change, words):
    with pytest.raises((ValueError, TypeError), match=words):
        minimize(**{"fun": ROSEN.fun, "x0": ROSEN.x0, "jac": ROSEN.jac} | change)


@pytest.mark.parametrize("error", [ZeroDivisionError, StopIteration, ValueError])
def test_users_exception_passes_through(error):
    def f(x):
        if x[0] > 0:
            raise error("mine")
        return ROSEN.fun(x)

    with pytest.raises(error, match="mine"):
        minimize(f, ROSEN.x0, jac=ROSEN.jac)


def test_every_run_ends_when_gtol_is_out_of_reach(method):
    H, b = np.array([[3, 1], [1, 2.0]]) / 7, np.array([0.3, 0.77])
    result = minimize(
        lambda x: x @ H @ x / 2 - b @ x,
        [1, 1],
        jac=lambda x: H @ x - b + 1e-20,
        hess=lambda x: H,
        gtol=0,
        **method,
    )
    assert result.status is Status.STALLED and result.nit < 2000
    assert np.allclose(result.x, np.linalg.solve(H, b), atol=1e-6)


def test_a_weak_saddle_is_told_from_a_curved_valley_of_minima():
    options = {"direction": "gradient", "line_search": 0.01}
    saddle = minimize(
        lambda x: x[0] ** 2 - 1e-4 * x[1] ** 2,
        [1, 0],
        hess=lambda x: np.diag([2, -2e-4]),
        **options,
    )
    ring = minimize(
        lambda x: (x @ x - 1) ** 2,
        [0.3, 0.1],
        hess=lambda x: 4 * (x @ x - 1) * np.eye(2) + 8 * np.outer(x, x),
        **options,
    )
    assert saddle.status is Status.NEGATIVE_CURVATURE and ring.success


@pytest.mark.parametrize("direction", ["lbfgs", "bfgs", "cg"])
@pytest.mark.parametrize("gtol", [None, 0])
def test_a_gradient_that_underflows(direction, gtol):
    result = minimize(lambda x: np.exp(-x).sum(), [0, 0], direction=direction, gtol=gtol)
    assert np.isfinite(result.x).all() and 0 <= result.fun < 1e-6
