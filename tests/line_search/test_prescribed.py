import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optlib import Status, minimize
from optlib.line_search import Armijo, BarzilaiBorwein, NonmonotoneArmijo, Schedule
from optlib.problems import quadratic, rosenbrock


def run(p, rule, **options):
    return minimize(
        p.both, p.x0, jac=True, direction="gradient", line_search=rule, trace=True, **options
    )


def test_schedule_telescopes():
    t = run(quadratic([1.0]), Schedule(lambda k: 1 / (k + 2)), max_iter=50).trace
    assert np.allclose(t.x[:, 0], 1 / np.arange(1, 52))


def test_growing_schedule_diverges():
    assert run(quadratic([1.0]), Schedule(lambda k: 3 + k)).status is Status.DIVERGED


def test_bad_parameters_are_named():
    with pytest.raises(ValueError, match=r"steps\(2\)"):
        run(quadratic([1.0]), Schedule(lambda k: 0.2 - k / 10))
    with pytest.raises(ValueError, match="memory"):
        NonmonotoneArmijo(-1)


@given(st.integers(0, 99))
def test_barzilai_borwein_is_its_formula(seed):
    result = run(quadratic([1.0, 4, 30]).rotated(seed), BarzilaiBorwein())
    s, y = np.diff(result.trace.x, axis=0)[:-1], np.diff(result.trace.jac, axis=0)[:-1]
    assert result.success
    assert np.allclose(result.trace.step[1:], np.sum(s * s, axis=1) / np.sum(s * y, axis=1))


@pytest.mark.parametrize("memory", [1, 3, 10])
def test_nonmonotone_steps_meet_their_rule(memory):
    result = run(rosenbrock(), NonmonotoneArmijo(memory, c1=0.1, first="barzilai-borwein"))
    t = result.trace
    highest = [t.fun[max(0, k - memory) : k + 1].max() for k in range(result.nit)]
    assert result.success and (np.diff(t.fun) > 0).any()
    assert (t.fun[1:] <= highest - 0.1 * t.step * t.grad_norm[:-1] ** 2 + 1e-14).all()


def test_no_memory_is_armijo():
    plain, same = (
        run(rosenbrock(), rule, max_iter=50) for rule in (Armijo(), NonmonotoneArmijo(0))
    )
    assert np.array_equal(plain.trace.x, same.trace.x)
