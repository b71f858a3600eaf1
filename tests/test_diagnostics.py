import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import optlib
from optlib import diagnostics
from optlib.problems import quadratic, rosenbrock


def run(p, direction="gradient", **options):
    return optlib.minimize(
        p.both, p.x0, jac=True, hess=p.hess, direction=direction, trace=True, **options
    )


@pytest.mark.parametrize("norm", [2, np.inf])
def test_zoutendijk_in_closed_form(norm):
    z = diagnostics.zoutendijk(run(quadratic([2.0, 2.0]), line_search=0.25, norm=norm))
    assert np.allclose(z.terms, 8 / 4.0 ** np.arange(len(z.terms)), atol=0)
    assert z.partial_sums[-1] == pytest.approx(32 / 3) and z.constant == pytest.approx(3 / 16)


@given(st.floats(0.05, 0.99))
def test_linear_rate(rate):
    assert diagnostics.speed(3 * rate ** np.arange(30)) == pytest.approx((1, rate))


@given(st.floats(1.4, 3))
def test_order(order):
    assert diagnostics.speed(0.5 ** (order ** np.arange(6))).order == pytest.approx(order)


def test_speed_of_real_runs():
    zigzag = run(quadratic([1.0, 9.0], [9, 1]), line_search="cauchy")
    assert diagnostics.speed(zigzag, 0) == pytest.approx((1, 0.8))
    assert diagnostics.speed(zigzag.trace) == pytest.approx((1, 0.8))
    newton = optlib.minimize(
        lambda x: np.expm1(x) - x,
        9.0,
        jac=np.expm1,
        hess=np.exp,
        direction="newton",
        line_search=1,
        trace=True,
    )
    assert diagnostics.speed(newton, 0).order == pytest.approx(2, abs=0.05)


def test_unit_steps_and_dennis_more():
    p = rosenbrock()
    result = run(p, "newton", line_search="armijo")
    share, since = diagnostics.unit_steps(result)
    assert 0.5 < share < 1 and result.trace.step[since - 1] < 1 == result.trace.step[since:].min()
    assert diagnostics.dennis_more(result, p.hess(p.x_star))[-1] < 1e-2
    fixed = run(quadratic([5.0]), line_search=0.1)
    assert np.allclose(diagnostics.dennis_more(fixed, 5.0), 4)  # M = 1
    assert diagnostics.unit_steps(fixed) == (0, None)


def test_any_trace_will_do():
    p = quadratic([1.0, 3.0]).rotated()
    options = {"jac": True, "trace": True, "max_iter": 9}
    for result in [
        optlib.coordinate_relaxation(p.both, p.x0, **options),
        optlib.subgradient_method(p.both, p.x0, **options),
        optlib.projected_gradient(p.both, p.x0, optlib.sets.Ball(), step=0.1, **options),
        run(p, max_iter=0),
    ]:
        assert len(diagnostics.zoutendijk(result).terms) == result.nit
        assert len(diagnostics.dennis_more(result, p.hess(p.x0))) == result.nit


def test_errors_name_the_cause():
    with pytest.raises(ValueError, match="trace=True"):
        diagnostics.zoutendijk(optlib.minimize(np.square, 1.0))
    with pytest.raises(ValueError, match="needs 3"):
        diagnostics.speed([1, 0.5, 0, 0])
    with pytest.raises(ValueError, match="x_star"):
        diagnostics.errors(run(rosenbrock(), max_iter=1), [1, 2, 3])
