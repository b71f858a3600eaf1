import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse
from scipy.sparse.linalg import aslinearoperator

from optlib import minimize, problems
from optlib.directions import BFGS, LBFGS, ConjugateGradient, Gradient, newton
from optlib.directions.quasi_newton import secant_pair
from optlib.safeguards.objective import Objective

CLASSIC = [problems.rosenbrock(), problems.beale(), problems.himmelblau()]


def run(p, direction, **options):
    return minimize(p.both, p.x0, jac=True, hess=p.hess, direction=direction, trace=True, **options)


@pytest.mark.parametrize("p", CLASSIC, ids=lambda p: p.name)
@pytest.mark.parametrize("direction", ["gradient", "cg", "newton", "bfgs", "lbfgs"])
def test_agrees_with_scipy(p, direction):
    result, peer = run(p, direction), optimize.minimize(p.both, p.x0, jac=True, tol=1e-9)
    assert result.success and np.allclose(result.x, peer.x, atol=1e-5)
    assert (result.trace.cos_theta > 0).all() and (np.diff(result.trace.fun) < 0).all()


@pytest.mark.parametrize("beta", ["fletcher-reeves", "polak-ribiere", "polak-ribiere+", "powell"])
@given(st.integers(1, 6), st.integers(0, 99))
def test_cg_ends_in_n_steps_on_a_quadratic(beta, n, seed):
    p = problems.quadratic(np.arange(1.0, n + 1)).rotated(seed)
    assert run(p, ConjugateGradient(beta), line_search="cauchy").nit == n


def test_cg_restarts_on_schedule():
    t = run(problems.quadratic(np.arange(1.0, 20)), ConjugateGradient(restart=3), max_iter=7).trace
    assert list(np.isclose(t.cos_theta, 1)) == [True, False, False] * 2 + [True]


def test_gradient_in_the_hessian_metric_is_newton():
    p = problems.quadratic([1.0, 50.0, 900.0])
    assert run(p, Gradient([1, 50, 900]), line_search=1).nit == 1
    p = p.rotated()
    assert run(p, Gradient(p.hess(p.x0)), line_search=1).nit == 1


@pytest.mark.parametrize("metric", [[1, -1], [[1, 2], [2, 1]], [[1, 1], [0, 1]], [1, 2, 3]])
def test_bad_metric(metric):
    with pytest.raises(ValueError, match="metric"):
        run(problems.rosenbrock(), Gradient(metric))


def test_newton_leaves_a_maximum_for_a_minimum():
    p = problems.himmelblau()
    result = minimize(p.both, [-0.3, -0.9], jac=True, hess=p.hess, direction="newton")
    assert result.success and result.fun < 1e-12


def textbook_inverse(W, pairs):
    for s, y in pairs:
        V = np.eye(len(s)) - np.outer(y, s) / (s @ y)
        W = V.T @ W @ V + np.outer(s, s) / (s @ y)
    return W


def fed(direction, seed, count):
    """Show a direction `count` random moves on a quadratic; return the pairs and the last point."""
    p = problems.quadratic(np.arange(1.0, 7)).rotated(seed)
    objective = Objective(p.both, p.x0, jac=True)
    points = [objective.at(x) for x in np.random.default_rng(seed).normal(size=(count + 1, 6))]
    pairs = []
    for old, new in zip(points, points[1:], strict=False):
        direction.update(old, new)
        pairs.append((new.x - old.x, new.g - old.g))
    return pairs, points[-1]


@given(st.integers(0, 99), st.integers(1, 12), st.integers(1, 5))
def test_lbfgs_is_the_product_formula_on_the_last_pairs(seed, count, memory):
    direction = LBFGS(memory)
    pairs, point = fed(direction, seed, count)
    W = textbook_inverse(np.eye(6) * direction.scale, pairs[-memory:])
    assert np.allclose(direction(point), -W @ point.g)


@given(st.integers(0, 99), st.integers(1, 12))
def test_bfgs_is_the_product_formula(seed, count):
    direction = BFGS()
    pairs, point = fed(direction, seed, count)
    s, y = pairs[0]
    assert np.allclose(
        direction(point), -textbook_inverse(np.eye(6) * (s @ y) / (y @ y), pairs) @ point.g
    )


@pytest.mark.parametrize("direction", [BFGS(), LBFGS(), ConjugateGradient()])
def test_a_direction_object_can_be_reused(direction):
    first = run(CLASSIC[0], direction)
    run(problems.quadratic([1.0, 2, 3]), direction)
    assert np.array_equal(first.trace.x, run(CLASSIC[0], direction).trace.x)


@pytest.mark.parametrize("form", ["sparse", "operator", "products"])
@pytest.mark.parametrize("start", [0.3, -1.2])  # the Hessian is indefinite at the first
def test_newton_at_scale(form, start):
    p = problems.scalable("Ext. Rosenbrock", 100_000)

    def hess(x):
        u, v, zero = x[::2], x[1::2], np.zeros(x.size // 2)
        beside = np.c_[-400 * u, zero].ravel()[:-1]
        diagonal = np.c_[1200 * u**2 - 400 * v + 2, zero + 200].ravel()
        return sparse.diags_array([beside, diagonal, beside], offsets=[-1, 0, 1])

    given = {
        "sparse": {"hess": hess},
        "operator": {"hess": lambda x: aslinearoperator(hess(x))},
        "products": {"hessp": lambda x, v: hess(x) @ v},
    }
    x0 = np.resize([start, 1.0], 100_000)
    result = minimize(p.both, x0, jac=True, direction="newton", **given[form])
    assert result.success and result.nit < 100 and np.allclose(result.x, 1)


def test_newton_on_a_sparse_hessian_that_would_fill_in():
    B = sparse.random_array((3000, 3000), density=1e-3, random_state=0)
    H = B @ B.T + sparse.eye_array(3000)
    assert not newton.banded(sparse.csc_array(H))
    result = minimize(
        lambda x: (x @ H @ x / 2, H @ x),
        np.ones(3000),
        jac=True,
        hess=lambda x: H,
        direction="newton",
    )
    assert result.success and result.nit < 10


def test_corrected_pair_has_the_curvature_of_a_cubic_at_its_end():
    objective = Objective(lambda x: x**3, 1.0, jac=lambda x: 3 * x**2)
    s, y = np.empty((2, 1))
    secant_pair(objective.at(np.array([2.0])), objective.at(np.array([0.5])), s, y, True)
    assert y / s == pytest.approx(6 * 0.5)


@pytest.mark.parametrize("direction", ["cg", "bfgs", "lbfgs", "newton"])
@pytest.mark.parametrize("scale", [2.0**-100, 2.0**100, 1e-30, 1e30])
def test_the_scale_of_f_does_not_matter(direction, scale):
    p = CLASSIC[0]
    scaled = problems.Problem(
        "", lambda x: (scale * p.fun(x), scale * p.jac(x)), p.x0, lambda x: scale * p.hess(x)
    )
    plain, result = run(p, direction), run(scaled, direction, gtol=1e-6 * scale)
    assert result.success and abs(result.nfev - plain.nfev) <= 2


def test_lbfgs_holds_at_most_2m_plus_12_vectors():
    p = problems.scalable("Ext. Rosenbrock", 50_000)
    tracemalloc.start()
    result = minimize(p.both, p.x0, jac=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.success and peak <= 32 * p.x0.nbytes
