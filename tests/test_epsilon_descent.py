from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optlib import epsilon_descent, minimize
from optlib.line_search import Wolfe
from optlib.problems import quadratic, rosenbrock
from optlib.problems.problem import rotation

FORMS = ["cordellier", "wynn", "window"]


def run(p, **options):
    return epsilon_descent(p.both, p.x0, jac=True, trace=True, **options)


@pytest.mark.parametrize("form", FORMS[:2])
def test_one_cycle_in_rationals(form):
    p = quadratic([3, 7])
    assert np.allclose(run(p, extrapolation=form, max_iter=1).trace.x[1], 0, atol=1e-15)
    turned = run(p.turned(np.array([[0.6, -0.8], [0.8, 0.6]])), extrapolation=form, max_iter=1)
    H, x = (
        np.array([[139, -48], [-48, 111]]) * Fraction(1, 25),
        [np.array([-1, 7]) * Fraction(1, 5)],
    )
    for alpha in [Fraction(1, 4)] * 2:
        x.append(x[-1] - alpha * (H @ x[-1]))
    r, s, t = x
    assert np.allclose(turned.trace.x[1], ((r * t - s * s) / (t - 2 * s + r)).astype(float))


def test_a_degenerate_coordinate_skips_all_or_only_itself():
    p = quadratic([1.37, 20, 137], x0=[1, 0, 1])
    whole, partial = run(p), run(p, skip="coordinate")
    rule = Wolfe(0.1, 0.9, bisect=True)
    plain = minimize(
        p.both, p.x0, jac=True, direction="gradient", line_search=rule, trace=True
    ).trace.x[::2]
    assert set(whole.trace.note) == {"skipped"} and np.array_equal(
        whole.trace.x[: len(plain)], plain
    )
    assert partial.success and partial.nit < whole.nit / 10


@pytest.mark.parametrize("form", FORMS)
@given(st.integers(0, 999))
def test_each_cycle_gains_what_the_proof_says(form, seed):
    t = run(quadratic([1, 4, 30.0]).rotated(seed), extrapolation=form, max_iter=10).trace
    assert (-np.diff(t.fun) >= 0.1 * (1 - 0.9) / 30 * t.grad_norm[:-1] ** 2).all()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rule", ["exact", "armijo", "wolfe"])
def test_solves_rosenbrock(form, rule):
    result = run(rosenbrock(), extrapolation=form, line_search=rule, gtol=1e-2)
    assert result.success and np.allclose(result.x, 1, atol=0.05)


def test_first_step_may_land_on_the_minimiser():
    result = run(quadratic([1.0, 1.0]))
    assert result.success and result.trace.note == ["one step"]


@given(st.integers(0, 999))
def test_window_does_not_depend_on_the_axes(seed):
    p, Q = quadratic(np.geomspace(1.37, 50, 12)), rotation(12, seed)
    plain, turned = (run(q, extrapolation="window", max_iter=5).trace.x for q in (p, p.turned(Q)))
    assert np.allclose(plain @ Q.T, turned, atol=1e-6)


@pytest.mark.parametrize(("kappa", "factor"), [(1e2, 5), (1e4, 50)])
def test_window_needs_far_fewer_evaluations(kappa, factor):
    p = quadratic(np.geomspace(1, kappa, 100)).rotated()
    window = epsilon_descent(p.both, p.x0, jac=True, extrapolation="window")
    thesis = epsilon_descent(p.both, p.x0, jac=True, max_eval=factor * window.nfev)
    assert window.success and not thesis.success


@pytest.mark.parametrize(
    "option", [{"extrapolation": "rho"}, {"skip": "no"}, {"window": 0}, {"line_search": "x"}]
)
def test_bad_option_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        run(rosenbrock(), **option)
