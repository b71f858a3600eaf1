import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optlib import Status, check_gradient, minimize
from optlib.directions import Direction
from optlib.line_search import StepRule, Wolfe
from optlib.problems import quadratic, rosenbrock

ROSEN = rosenbrock()


def test_trace_describes_the_run():
    result = minimize(ROSEN.fun, ROSEN.x0, jac=ROSEN.jac, trace=True)
    t, moves = result.trace, np.diff(result.trace.x, axis=0)
    assert len(t) == result.nit + 1 == len(t.step) + 1
    assert list(t.fun) == [ROSEN.fun(x) for x in t.x]
    assert np.allclose(t.grad_norm, [np.linalg.norm(ROSEN.jac(x)) for x in t.x], atol=0)
    cosines = -np.sum(moves * t.jac[:-1], axis=1) / np.linalg.norm(moves, axis=1) / t.grad_norm[:-1]
    assert np.allclose(t.cos_theta, cosines, atol=1e-5)
    assert list(np.diff(t.nfev)) == [len(trials) for trials in t.trials]
    assert (t.nfev[-1], t.njev[-1]) == (result.nfev, result.njev)


@given(st.integers(1, 30), st.booleans(), st.sampled_from([None, "armijo", "cauchy"]))
def test_budget_is_kept_and_the_best_point_returned(budget, exact, rule):
    seen = []

    def f(x):
        seen.append(ROSEN.fun(x))
        return seen[-1]

    result = minimize(
        f, ROSEN.x0, jac=ROSEN.jac if exact else None, line_search=rule, max_eval=budget
    )
    assert result.status is Status.MAX_EVAL and result.nfev == len(seen) == budget
    assert result.fun == ROSEN.fun(result.x) <= seen[0]
    if exact:
        assert result.fun == min(seen) and np.array_equal(result.jac, ROSEN.jac(result.x))


@pytest.mark.parametrize("norm", [1, 2, np.inf])
def test_stop_test_uses_the_chosen_norm(norm):
    result = minimize(
        lambda x: x @ x / 2,
        np.ones(100),
        jac=lambda x: x,
        direction="gradient",
        line_search=0.5,
        norm=norm,
    )
    assert 0.5e-6 < np.linalg.norm(result.jac, norm) <= 1e-6


def test_memory_does_not_grow_without_a_trace():
    weights = np.geomspace(1e-6, 1, 500)

    def peak(iterations):
        tracemalloc.start()
        result = minimize(
            lambda x: (x @ (weights * x) / 2, weights * x),
            np.ones(500),
            jac=True,
            gtol=0,
            max_iter=iterations,
        )
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert result.nit == iterations
        return used

    assert peak(2000) < 1.2 * peak(100)


@pytest.mark.parametrize("step", [0.51, 1.0, 1e200])
def test_divergence_ends_quickly(step):
    p = quadratic([2.0, 4.0])
    result = minimize(p.both, p.x0, jac=True, direction="gradient", line_search=step)
    assert result.status is Status.DIVERGED and result.nit < 100 and result.fun <= p.fun(p.x0)


def test_capped_steps_are_noted():
    rule = Wolfe(max_step=0.01)
    result = minimize(
        np.square, 1.0, direction="gradient", line_search=rule, max_iter=2, trace=True
    )
    assert result.trace.note == ["capped", "capped"]


def test_a_reader_adds_a_direction_and_a_rule():
    class Signs(Direction):
        def __call__(self, point):
            return list(-np.sign(point.g))

    class Thirds(StepRule):
        def __call__(self, line):
            return next(3.0**-i for i in range(99) if line.decreases(3.0**-i, 0.1))

    result = minimize(lambda x: x @ x, [0.7, 0.7], direction=Signs(), line_search=Thirds())
    assert result.success and np.abs(result.x).max() < 1e-6


@pytest.mark.parametrize("offset", [0, 1e3, 1e5])
def test_finite_differences_reach_the_true_stop_test(offset):
    result = minimize(lambda x: ROSEN.fun(x) + offset, ROSEN.x0)
    assert result.success and np.linalg.norm(ROSEN.jac(result.x)) < 2e-6


def test_check_gradient():
    assert check_gradient(ROSEN.fun, ROSEN.jac, ROSEN.x0) < 1e-8
    assert check_gradient(ROSEN.both, True, ROSEN.x0) < 1e-8
    assert check_gradient(ROSEN.fun, lambda x: -ROSEN.jac(x), ROSEN.x0) == pytest.approx(2)
    assert check_gradient(lambda x: x if x >= 0 else np.nan, lambda x: 1, 0.0) < 1e-8


def test_result_prints_for_terminal_and_notebook():
    result = minimize(ROSEN.both, ROSEN.x0, jac=True, max_iter=3)
    assert "False (MAX_ITER)" in repr(result) and "max_iter = 3" in result._repr_html_()
